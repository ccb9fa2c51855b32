//! Puts fetched files in the trust folder and the evidence: whole or not at all, never over another file, and with a
//! record of where and when each came from.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write as _};
use std::path::{Path, PathBuf};

use sha2::{Digest as _, Sha256};

use super::{Entry, KitError, at, now, unusable};
use crate::{Case, Monitor};

/// Where witnesses and proofs go.
#[derive(Clone)]
#[non_exhaustive]
pub enum Destination {
    /// Plain folders.
    Folders {
        /// The trust folder.
        trust: PathBuf,
        /// The folder of evidence. It is needed only for upgraded proofs and payloads.
        evidence: Option<PathBuf>,
    },
    /// A case, which must then be verified again.
    Case(Case),
}

impl Destination {
    /// Runs `work` on a shelf. A case takes what is on it afterwards, even if the work stopped halfway.
    pub(crate) fn fill<T, E: From<KitError>>(
        &self,
        origin: &str,
        work: impl FnOnce(&mut Shelf) -> Result<T, E>,
    ) -> Result<T, E> {
        let case = match self {
            Self::Folders { trust, evidence } => return work(&mut Shelf::new(trust, evidence.as_deref())),
            Self::Case(case) => case,
        };
        let beside = case.path().parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new("."));
        let folder = tempfile::Builder::new().prefix(".assayer-").tempdir_in(beside).map_err(at(beside))?;
        let (trust, evidence) = (folder.path().join("trust"), folder.path().join("evidence"));
        let outcome = work(&mut Shelf::new(&trust, Some(&evidence)));
        if trust.join(LOGS).is_dir() {
            case.trust(&trust, Some(origin)).map_err(KitError::from)?;
        }
        if evidence.is_dir() {
            // The case only links to a very large file, which must therefore outlive this call.
            if case.add(&[evidence], Some(origin), &Monitor::default()).map_err(KitError::from)?.linked > 0 {
                let _ = folder.keep();
            }
        }
        outcome
    }
}

pub(crate) struct Shelf {
    trust: PathBuf,
    evidence: Option<PathBuf>,
    started: String,
    /// The fingerprint of the kit that brings the files.
    pub(super) kit: Option<String>,
    /// How many files were new.
    pub(crate) added: usize,
}

impl Shelf {
    pub(crate) fn new(trust: &Path, evidence: Option<&Path>) -> Self {
        Self { trust: trust.to_owned(), evidence: evidence.map(Path::to_owned), started: now(), kit: None, added: 0 }
    }

    #[cfg(feature = "remote")]
    pub(crate) fn takes_evidence(&self) -> bool {
        self.evidence.is_some()
    }

    /// Where a file with this path in a kit belongs.
    pub(crate) fn place(&self, path: &str) -> Result<PathBuf, KitError> {
        let Some(rest) = path.strip_prefix("evidence/") else {
            return Ok(path.split('/').skip(1).fold(self.trust.clone(), |place, part| place.join(part)));
        };
        let mut place = self.evidence.clone().ok_or(KitError::NoEvidenceFolder)?;
        for part in rest.split('/') {
            place.push(part);
            // The producer made that folder, and could point a link in it at the trust folder.
            if place.is_symlink() {
                return Err(unusable(
                    &place,
                    "is a link, so nothing is written there; remove it, or name another folder",
                ));
            }
        }
        Ok(place)
    }

    /// Puts one file, or the files of one snapshot, in place. `copy` writes the content of the entry at an index.
    pub(super) fn put(
        &mut self,
        unit: &[Entry],
        mut copy: impl FnMut(usize, &mut File) -> io::Result<()>,
    ) -> Result<(), KitError> {
        let Some(name) = unit.first().map(Entry::unit) else { return Ok(()) };
        let within = |root: &Path, entry: &Entry| {
            entry.path[name.len()..].split('/').skip(1).fold(root.to_owned(), |at, part| at.join(part))
        };
        let is_there =
            |root: &Path, entry: &Entry| measure_file(&within(root, entry)).is_ok_and(|(_, hash)| hash == entry.sha256);
        let (mut own, mut version) = (name.to_owned(), 1);
        while self.place(&own)?.symlink_metadata().is_ok() {
            if unit.iter().all(|entry| self.place(&own).is_ok_and(|place| is_there(&place, entry))) {
                return Ok(());
            }
            version += 1;
            own = name.rsplit_once('/').map(|(folder, last)| format!("{folder}/{version}-{last}")).unwrap_or_default();
        }
        let target = self.place(&own)?;
        let folder = target.parent().unwrap_or(&self.trust);
        fs::create_dir_all(folder).map_err(at(folder))?;
        let staging = tempfile::Builder::new().prefix(".assayer-").tempdir_in(folder).map_err(at(folder))?;
        let staged = staging.path().join("unit");
        for (index, entry) in unit.iter().enumerate() {
            let path = within(&staged, entry);
            let mut write = || {
                path.parent().map(fs::create_dir_all).transpose()?;
                let mut file = File::create_new(&path)?;
                copy(index, &mut file).and_then(|()| file.sync_all())
            };
            write().map_err(at(&target))?;
            if !is_there(&staged, entry) {
                return Err(unusable(&target, "changed while it was being copied, and was not saved; try again"));
            }
        }
        fs::rename(&staged, &target).map_err(at(&target))?;
        self.added += unit.len();
        self.record(unit.iter().map(|entry| Entry { path: entry.path.replacen(name, &own, 1), ..entry.clone() }))
    }

    fn record(&self, entries: impl Iterator<Item = Entry>) -> Result<(), KitError> {
        let line = |entry: Entry| {
            let mut line = serde_json::json!(entry);
            line["version"] = 1.into();
            if let Some(kit) = &self.kit {
                line["kit"] = kit.as_str().into();
            }
            format!("{line}\n")
        };
        let path =
            self.trust.join(LOGS).join(format!("{}-{}.jsonl", self.started.replace(':', ""), std::process::id()));
        let log = fs::create_dir_all(self.trust.join(LOGS))
            .and_then(|()| OpenOptions::new().create(true).append(true).open(&path));
        log.and_then(|mut log| log.write_all(entries.map(line).collect::<String>().as_bytes())).map_err(at(&path))
    }
}

/// A file that was just fetched.
#[cfg(feature = "remote")]
pub(crate) struct Piece {
    entry: Entry,
    content: Box<dyn assayer_intake::Content>,
}

#[cfg(feature = "remote")]
impl Piece {
    /// `path` is given the first digits of the content's SHA-256.
    pub(crate) fn new(
        mut content: impl assayer_intake::Content + 'static,
        from: &str,
        path: impl FnOnce(&str) -> String,
    ) -> io::Result<Self> {
        let (bytes, sha256) = measure(&mut content)?;
        let entry =
            Entry { path: path(&sha256[..12]), bytes, sha256, from: from.to_owned(), at: now(), need: String::new() };
        Ok(Self { entry, content: Box::new(content) })
    }
}

#[cfg(feature = "remote")]
impl Shelf {
    /// A folder on the same disk, for downloads under way. Verification passes over it.
    pub(crate) fn scratch(&self) -> &Path {
        &self.trust
    }

    pub(crate) fn put_pieces(&mut self, need: &str, mut pieces: Vec<Piece>) -> Result<Vec<Entry>, KitError> {
        let entries: Vec<Entry> =
            pieces.iter().map(|piece| Entry { need: need.to_owned(), ..piece.entry.clone() }).collect();
        let mut first = 0;
        for unit in entries.chunk_by(|a, b| a.unit() == b.unit()) {
            self.put(unit, |index, file| {
                let content = &mut pieces[first + index].content;
                content.rewind().and_then(|()| io::copy(content, file)).map(drop)
            })?;
            first += unit.len();
        }
        Ok(entries)
    }

    /// What earlier runs put here, and is still whole.
    pub(crate) fn earlier(&self) -> Vec<Entry> {
        let logs = fs::read_dir(self.trust.join(LOGS)).into_iter().flatten().flatten();
        let text: String = logs.filter_map(|log| fs::read_to_string(log.path()).ok()).map(|text| text + "\n").collect();
        let mut entries: Vec<Entry> = text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        let is_whole = |entry: &Entry| {
            entry.is_allowed()
                && self
                    .place(&entry.path)
                    .is_ok_and(|place| measure_file(&place).is_ok_and(|(_, hash)| hash == entry.sha256))
        };
        let broken: Vec<String> =
            entries.iter().filter(|entry| !is_whole(entry)).map(|entry| entry.need.clone()).collect();
        entries.retain(|entry| !broken.contains(&entry.need));
        entries
    }
}

/// What is plain in somebody else's name for a thing, to be joined to something that makes it unique.
#[cfg(feature = "remote")]
pub(crate) fn plain_name(name: &str) -> String {
    let plain = |letter: char| {
        if letter.is_ascii_alphanumeric() || "-.".contains(letter) { letter.to_ascii_lowercase() } else { '_' }
    };
    let letters: Vec<char> = name.chars().map(plain).collect();
    letters[letters.len().saturating_sub(80)..].iter().collect::<String>().trim_matches('.').to_owned()
}

/// The size and the SHA-256.
pub(super) fn measure(content: &mut dyn Read) -> io::Result<(u64, String)> {
    let (mut hasher, mut buffer, mut size) = (Sha256::new(), vec![0; 1 << 16], 0);
    loop {
        match content.read(&mut buffer)? {
            0 => return Ok((size, hex::encode(hasher.finalize()))),
            length => {
                hasher.update(&buffer[..length]);
                size += length as u64;
            }
        }
    }
}

fn measure_file(path: &Path) -> io::Result<(u64, String)> {
    if path.is_file() { measure(&mut File::open(path)?) } else { Err(io::ErrorKind::NotFound.into()) }
}

const LOGS: &str = "fetched";
