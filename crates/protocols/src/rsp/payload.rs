//! Hashes a package's payload, which may be a model of many gigabytes: one pass, and a thread for each hash.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};

use assayer_proofs::digest::{Algorithm, Hasher};

use super::package::Package;
use super::trees::Window;
use crate::files::Files;
use crate::payloads::Payloads;
use crate::sheet::{Note, Sheet};
use crate::{Check, Code, Need};

/// What a package's file name adds to its payload's.
pub(super) const SUFFIXES: [&str; 2] = [".rsp.json", ".rsp.cbor"];

/// Gives, for each stated digest that could be computed, whether it held.
pub(super) fn check(package: &Package, payloads: &mut Payloads<'_>, sheet: &mut Sheet) -> BTreeMap<&'static str, bool> {
    let mut files = payloads.beside(package.place.file, &SUFFIXES);
    if files.is_empty() {
        files.extend(
            package.digest(Algorithm::Sha256).and_then(|digest| payloads.with_digest(Algorithm::Sha256, digest)),
        );
    }
    if files.is_empty() {
        let note = Note::new(
            Code::PayloadAbsent,
            "The artifact itself was not supplied, so only its description was checked.",
        );
        let address = package.cid.clone().zip(package.digest(Algorithm::Sha256).map(hex::encode));
        sheet.note(Check::Digest, note.needing(address.map(|(cid, sha256)| Need::Payload { cid, sha256 })));
    }
    let mut held = BTreeMap::new();
    for (name, holds) in files.into_iter().flat_map(|file| check_file(package, file, payloads, sheet)) {
        *held.entry(name).or_insert(true) &= holds;
    }
    held
}

fn check_file(
    package: &Package,
    file: u32,
    payloads: &mut Payloads<'_>,
    sheet: &mut Sheet,
) -> BTreeMap<&'static str, bool> {
    let name = payloads.name(file);
    let algorithms: Vec<Algorithm> = package.digests.iter().map(|(_, algorithm, _)| *algorithm).collect();
    let windows = package.roots.iter().map(|root| root.windows.as_slice()).find(|windows| !windows.is_empty());
    let hashed = match hash(payloads.files, file, &algorithms, windows.unwrap_or_default()) {
        Ok(hashed) => hashed,
        Err(cause) => {
            sheet.note(Check::Digest, Note::new(Code::FileUnreadable, format!("{name} cannot be read: {cause}.")));
            return BTreeMap::new();
        }
    };
    let compared = || package.digests.iter().zip(&hashed.digests);
    if let Some((_, sha256)) = compared().find(|((_, algorithm, _), _)| *algorithm == Algorithm::Sha256) {
        payloads.remember(file, hashed.size, sha256);
    }
    let differs = |what: String| Note::new(Code::DigestMismatch, format!("{name} {what}."));
    let result =
        match (compared().find(|((.., stated), found)| stated != *found), hashed.first_bad_window, package.size) {
            (Some(((_, algorithm, stated), found)), ..) => Err(payloads.mismatch(file, *algorithm, stated, found)),
            (_, Some(window), _) => Err(differs(format!("differs from the stream's window at byte {}", window.offset))),
            (.., Some(size)) if size != hashed.size => {
                Err(differs("is not of the stated size".to_owned()).comparing(size, hashed.size))
            }
            _ => Ok(()),
        };
    if !algorithms.is_empty() {
        sheet.judge(Check::Digest, result);
    }
    compared().map(|((name, _, stated), found)| (*name, stated == found)).collect()
}

struct Hashed {
    size: u64,
    digests: Vec<Vec<u8>>,
    first_bad_window: Option<Window>,
}

type Chunks = Receiver<Arc<[u8]>>;

fn hash(files: &dyn Files, file: u32, algorithms: &[Algorithm], windows: &[Window]) -> Result<Hashed, String> {
    std::thread::scope(|scope| {
        let mut senders = Vec::new();
        // The slowest hash holds the reader back, which bounds the memory to a few chunks.
        let mut feed = || {
            let (sender, chunks) = sync_channel::<Arc<[u8]>>(4);
            senders.push(sender);
            chunks
        };
        let spawn = |algorithm: &Algorithm| {
            let (chunks, mut hasher) = (feed(), algorithm.hasher());
            scope.spawn(move || {
                chunks.iter().for_each(|chunk| hasher.update(&chunk));
                hasher.finish()
            })
        };
        let hashers: Vec<_> = algorithms.iter().map(spawn).collect();
        let chunks = feed();
        let window_checker = scope.spawn(move || first_bad_window(&chunks, windows));
        let mut size = 0;
        let read = files.stream(file, &mut |chunk| {
            size += chunk.len() as u64;
            let chunk: Arc<[u8]> = chunk.into();
            // A receiver that has its answer hangs up.
            senders.iter().for_each(|sender| drop(sender.send(chunk.clone())));
        });
        drop(senders);
        read?;
        let digests = hashers.into_iter().map(|hasher| hasher.join().expect("hashing does not panic")).collect();
        Ok(Hashed { size, digests, first_bad_window: window_checker.join().expect("hashing does not panic") })
    })
}

/// `windows` are in order, and do not overlap.
fn first_bad_window(chunks: &Chunks, windows: &[Window]) -> Option<Window> {
    let (mut chunk, mut chunk_start): (Arc<[u8]>, u64) = (Arc::new([]), 0);
    let mut holds = |window: &Window| {
        let mut hasher: Hasher = Algorithm::Sha3_512.hasher();
        loop {
            let within = |offset: u64| offset.saturating_sub(chunk_start).min(chunk.len() as u64) as usize;
            hasher.update(&chunk[within(window.offset)..within(window.end)]);
            if window.end <= chunk_start + chunk.len() as u64 {
                return hasher.finish() == window.digest;
            }
            chunk_start += chunk.len() as u64;
            let Ok(next) = chunks.recv() else { return false };
            chunk = next;
        }
    };
    windows.iter().copied().find(|window| !holds(window))
}
