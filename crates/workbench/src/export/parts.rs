//! The evidence files of a Proof-Point, whole or cut, and the ZIP that carries them.

use std::collections::{HashMap, HashSet};
use std::io::{self, Cursor, Write};
use std::sync::Arc;

use assayer_intake::{InputFile, Inputs, Monitor, Store};
use assayer_proofpoint::{Entry, MOST_EVIDENCE_BYTES, ProofPointError};
use assayer_proofs::Time;
use assayer_protocols::{Files, Outcome, Report, Trust};
use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::ExportError;
use crate::examine::verify_inputs;

/// One file of a [`Store`], or what is kept of it.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) entry: Entry,
    pub(crate) file: u32,
    /// None if it is the whole file.
    pub(crate) cut: Option<Arc<[u8]>>,
}

impl Part {
    /// The files that played a part in a report, out of any archives. Others that lay among them are not disclosed.
    pub(crate) fn all(report: &Report, store: &Store) -> Vec<Self> {
        let mut by_name: HashMap<&str, Vec<u32>> = HashMap::new();
        store.list().iter().zip(0..).for_each(|(facts, file)| by_name.entry(&facts.name).or_default().push(file));
        let (mut parts, mut taken, mut names) = (Vec::new(), HashSet::new(), HashSet::new());
        for listed in &report.files {
            let namesakes = by_name.get(listed.name.as_str()).map_or(&[][..], Vec::as_slice);
            let is_it = |file: &&u32| {
                namesakes.len() == 1
                    || store.measure(**file).is_some_and(|(_, hash)| hex::encode(hash) == listed.sha256)
            };
            let Some(&file) = namesakes.iter().find(is_it) else { continue };
            // An archive that counted in itself is attached as it is, with what it holds.
            let mut lineage = std::iter::successors(Some(file), |&file| store.list()[file as usize].container);
            if lineage.any(|own| taken.contains(&own)) {
                continue;
            }
            taken.insert(file);
            let mut name = harmless(&listed.name);
            while !names.insert(name.clone()) {
                name.insert_str(0, "again/");
            }
            parts.push(Self { entry: Entry::new(name, listed.bytes, listed.sha256.clone()), file, cut: None });
        }
        parts
    }

    pub(crate) fn bytes(&self, store: &Store) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.stream(store, &mut |chunk| bytes.extend_from_slice(chunk))?;
        Ok(bytes)
    }

    /// Hands over its content, and fails if that is not what was verified.
    fn stream(&self, store: &Store, sink: &mut dyn FnMut(&[u8])) -> Result<(), String> {
        if let Some(cut) = &self.cut {
            sink(cut);
            return Ok(());
        }
        let mut hasher = Sha256::new();
        let read = store.stream(self.file, &mut |chunk| {
            hasher.update(chunk);
            sink(chunk);
        });
        let is_same = hex::encode(hasher.finalize()) == self.entry.sha256;
        let read =
            read.and_then(|()| if is_same { Ok(()) } else { Err("it has changed since it was verified".into()) });
        read.map_err(|cause| format!("{} cannot be read again: {cause}", self.entry.name))
    }
}

/// Verifies parts on their own, under their entries' names. There is no outcome if none of them is evidence.
pub(crate) fn verify_parts(
    parts: &[Part],
    store: &Store,
    (trust, at): (&Trust, Time),
    monitor: &Monitor,
) -> Result<(Option<Outcome>, Store), ExportError> {
    let loose: HashMap<&str, &InputFile> = store.inputs().iter().map(|input| (input.name(), input)).collect();
    let input = |part: &Part| {
        let (facts, name) = (&store.list()[part.file as usize], &part.entry.name);
        Ok(match (&part.cut, loose.get(facts.name.as_str()).filter(|_| facts.container.is_none())) {
            (Some(cut), _) => InputFile::in_memory(name, cut.clone()),
            // A payload may be far larger than the memory.
            (None, Some(&whole)) => {
                let whole = whole.clone();
                InputFile::held(name, whole.size(), move || whole.open())
            }
            (None, None) => InputFile::in_memory(name, part.bytes(store).map_err(ExportError::Evidence)?),
        })
    };
    let inputs = parts.iter().map(input).collect::<Result<_, ExportError>>()?;
    verify_inputs(Inputs::new(inputs), trust, at, monitor).map_err(|_| ExportError::Cancelled)
}

/// A ZIP whose bytes depend on the parts alone.
pub(super) fn archive(parts: &[Part], store: &Store, monitor: &Monitor) -> Result<Vec<u8>, ExportError> {
    let too_large = || ExportError::Document(ProofPointError::TooLarge("the evidence"));
    let total: u64 = parts.iter().map(|part| part.entry.bytes).sum();
    if total > 8 * MOST_EVIDENCE_BYTES as u64 {
        return Err(too_large());
    }
    let failed = |cause: io::Error| ExportError::Evidence(format!("it cannot be packed: {cause}"));
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(if total > QUICK_FROM { 1 } else { 6 }))
        .last_modified_time(DateTime::default())
        .system(System::Unix);
    let mut zip = ZipWriter::new(Bounded(Cursor::new(Vec::new())));
    for part in parts {
        monitor.proceed().map_err(|_| ExportError::Cancelled)?;
        let mut written = zip.start_file(&part.entry.name, options).map_err(io::Error::from);
        let mut write = |chunk: &[u8]| {
            if written.is_ok() {
                written = zip.write_all(chunk);
            }
        };
        part.stream(store, &mut write).map_err(ExportError::Evidence)?;
        written
            .map_err(|cause| if cause.kind() == io::ErrorKind::FileTooLarge { too_large() } else { failed(cause) })?;
    }
    Ok(zip.finish().map_err(|cause| failed(cause.into()))?.0.into_inner())
}

/// Stops taking bytes once there are more than a Proof-Point may carry, so that the memory is not filled first.
struct Bounded(Cursor<Vec<u8>>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Closing the archive writes only small pieces, and must still succeed.
        if self.0.get_ref().len() > MOST_EVIDENCE_BYTES && bytes.len() > 4096 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl io::Seek for Bounded {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// The producer chose the names within its archives, and a reader may unpack ours with any program.
fn harmless(name: &str) -> String {
    let parts = name.split(['/', '\\']).map(|part| if matches!(part, "" | "." | "..") { "_" } else { part });
    parts.collect::<Vec<_>>().join("/")
}

/// From this many bytes on, speed matters more than size.
const QUICK_FROM: u64 = 16 << 20;
