//! Finds the files that records describe, and remembers which served.

use std::collections::{BTreeMap, HashMap};

use assayer_proofs::digest::{Algorithm, Hash};

use crate::sheet::Note;
use crate::{Code, Files, LineEnds};

pub(crate) struct Payloads<'f> {
    pub(crate) files: &'f dyn Files,
    /// Two files can have one name, such as `a` and the content of `a.gz`.
    by_name: HashMap<&'f str, Vec<u32>>,
    by_digest: HashMap<Algorithm, HashMap<Vec<u8>, u32>>,
    /// With the size and SHA-256 of those that have been hashed already.
    used: BTreeMap<u32, Option<(u64, Hash)>>,
}

impl<'f> Payloads<'f> {
    pub(crate) fn new(files: &'f dyn Files) -> Self {
        let mut by_name: HashMap<&str, Vec<u32>> = HashMap::new();
        files.list().iter().zip(0..).for_each(|(facts, file)| by_name.entry(&facts.name).or_default().push(file));
        Self { files, by_name, by_digest: HashMap::new(), used: BTreeMap::new() }
    }

    pub(crate) fn name(&self, file: u32) -> &'f str {
        &self.files.list()[file as usize].name
    }

    /// The files whose name is that of `file` without one of the suffixes, in any case.
    pub(crate) fn beside(&mut self, file: u32, suffixes: &[&str]) -> Vec<u32> {
        let name = self.name(file);
        let stem = suffixes.iter().find_map(|suffix| {
            let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
            end.eq_ignore_ascii_case(suffix).then_some(stem)
        });
        let found = stem.and_then(|stem| self.by_name.get(stem)).cloned().unwrap_or_default();
        for &file in &found {
            self.used.entry(file).or_default();
        }
        found
    }

    /// The files that `path` names, from the folder of `file`. It finds only what was supplied, wherever it points.
    pub(crate) fn relative_to(&self, file: u32, path: &str) -> &[u32] {
        let mut parts: Vec<&str> = folder_of(self.name(file)).split('/').filter(|part| !part.is_empty()).collect();
        for part in path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")) {
            if part != ".." || parts.pop().is_none() {
                parts.push(part);
            }
        }
        self.by_name.get(parts.join("/").as_str()).map_or(&[], Vec::as_slice)
    }

    /// Any file with this digest. Every file is hashed once for each function that is asked for.
    pub(crate) fn with_digest(&mut self, algorithm: Algorithm, digest: &[u8]) -> Option<u32> {
        let files = self.files;
        let index = self.by_digest.entry(algorithm).or_insert_with(|| {
            let digest_of = |file| Some((files.digests(file, &[algorithm], LineEnds::Kept).ok()?.pop()?, file));
            (0..files.list().len() as u32).rev().filter_map(digest_of).collect()
        });
        let found = *index.get(digest)?;
        self.used.entry(found).or_default();
        Some(found)
    }

    /// A file's bytes, if it has no more than `most`.
    pub(crate) fn content(&self, file: u32, most: usize) -> Option<Vec<u8>> {
        let mut bytes = Some(Vec::new());
        let mut append = |chunk: &[u8]| {
            bytes = bytes.take().filter(|bytes| bytes.len() + chunk.len() <= most);
            bytes.iter_mut().for_each(|bytes| bytes.extend_from_slice(chunk));
        };
        self.files.stream(file, &mut append).ok().and(bytes)
    }

    /// Saves reading a large payload a second time for the report's list of files.
    pub(crate) fn remember(&mut self, file: u32, size: u64, sha256: &[u8]) {
        self.used.insert(file, sha256.try_into().ok().map(|hash| (size, hash)));
    }

    pub(crate) fn measure(&self, file: u32) -> Option<(u64, Hash)> {
        self.used.get(&file).copied().flatten().or_else(|| self.files.measure(file))
    }

    pub(crate) fn is_used(&self, file: u32) -> bool {
        self.used.contains_key(&file)
    }

    /// The file, then each container that it came out of.
    pub(crate) fn lineage(&self, file: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(file), |&file| self.files.list()[file as usize].container)
    }

    /// The finding for a payload that is not the one described.
    pub(crate) fn mismatch(&self, file: u32, algorithm: Algorithm, expected: &[u8], found: &[u8]) -> Note {
        let fits = |ends| self.files.digests(file, &[algorithm], ends).is_ok_and(|digests| digests[0] == expected);
        // Converting means reading it twice more, which a model of many gigabytes, being no text, is spared.
        let may_be_text = self.used.get(&file).copied().flatten().is_none_or(|(size, _)| size <= 256 << 20);
        let name = self.name(file);
        let message = if may_be_text && (fits(LineEnds::Unix) || fits(LineEnds::Windows)) {
            format!("{name} differs from the sealed file only in its line ends, which copying or saving can convert.")
        } else if [".json", ".jsonl", ".csv", ".txt"].iter().any(|ending| name.to_lowercase().ends_with(ending)) {
            format!("{name} is not the file that was sealed. Saving it again in an editor is enough to cause that.")
        } else {
            format!("{name} is not the file that was sealed: its {} digest differs.", algorithm.name())
        };
        Note::new(Code::DigestMismatch, message).comparing(hex::encode(expected), hex::encode(found))
    }
}

pub(crate) fn folder_of(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(folder, _)| folder)
}
