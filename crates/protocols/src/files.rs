//! The supplied files as verification sees them: names, digests on request, and what could not be read.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use assayer_proofs::digest::{Algorithm, Hash};

use crate::log::{Log, Subject};
use crate::sheet::Note;
use crate::wording::counted;
use crate::{Code, EvidenceFile};

/// Where something stands in the evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's place in [`Files::list`].
    pub file: u32,
    /// The line, from 1; 0 where lines mean nothing.
    pub line: u32,
    /// The offset in the file's content, after unpacking and decoding to UTF-8.
    pub offset: u64,
}

impl Place {
    /// A place within a file.
    pub fn new(file: u32, line: u32, offset: u64) -> Self {
        Self { file, line, offset }
    }

    /// A whole file.
    pub fn file(file: u32) -> Self {
        Self::new(file, 0, 0)
    }
}

/// What is known of a supplied file after reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FileFacts {
    /// Its path from the folder that was given, with `/` between the parts.
    pub name: String,
    /// The ZIP or gzip file that it came out of.
    pub container: Option<u32>,
    /// Whether other files came out of it.
    pub is_container: bool,
    /// Whether its extension or its first bytes are those of evidence.
    pub looks_like_evidence: bool,
}

/// How a file's line ends are converted before hashing, to explain a mismatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineEnds {
    /// As they are.
    Kept,
    /// To LF.
    Unix,
    /// To CRLF.
    Windows,
}

/// The supplied files. Payloads can be very large, so they are read only on request.
pub trait Files: Sync {
    /// Every file, in the order of reading.
    fn list(&self) -> &[FileFacts];

    /// A file's digests, in one pass over it; or why it cannot be read.
    fn digests(&self, file: u32, algorithms: &[Algorithm], line_ends: LineEnds) -> Result<Vec<Vec<u8>>, String>;

    /// A file's size and SHA-256, as they were when it was read.
    fn measure(&self, file: u32) -> Option<(u64, Hash)>;
}

/// Finds the files that records describe, and remembers which served.
pub(crate) struct Payloads<'f> {
    pub(crate) files: &'f dyn Files,
    by_name: HashMap<&'f str, u32>,
    by_digest: HashMap<Algorithm, HashMap<Vec<u8>, u32>>,
    used: BTreeSet<u32>,
}

impl<'f> Payloads<'f> {
    pub(crate) fn new(files: &'f dyn Files) -> Self {
        let by_name = files.list().iter().zip(0..).map(|(facts, file)| (facts.name.as_str(), file)).collect();
        Self { files, by_name, by_digest: HashMap::new(), used: BTreeSet::new() }
    }

    pub(crate) fn name(&self, file: u32) -> &'f str {
        &self.files.list()[file as usize].name
    }

    /// The file whose name is that of `file` without one of the suffixes, in any case.
    pub(crate) fn beside(&mut self, file: u32, suffixes: &[&str]) -> Option<u32> {
        let name = self.name(file);
        let stem = suffixes.iter().find_map(|suffix| {
            let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
            end.eq_ignore_ascii_case(suffix).then_some(stem)
        })?;
        let found = *self.by_name.get(stem)?;
        self.used.insert(found);
        Some(found)
    }

    /// Any file with this digest. Every file is hashed once for each function that is asked for.
    pub(crate) fn with_digest(&mut self, algorithm: Algorithm, digest: &[u8]) -> Option<u32> {
        let files = self.files;
        let index = self.by_digest.entry(algorithm).or_insert_with(|| {
            let digest_of = |file| Some((files.digests(file, &[algorithm], LineEnds::Kept).ok()?.pop()?, file));
            (0..files.list().len() as u32).rev().filter_map(digest_of).collect()
        });
        let found = *index.get(digest)?;
        self.used.insert(found);
        Some(found)
    }

    /// The finding for a payload that is not the one described.
    pub(crate) fn mismatch(&self, file: u32, algorithm: Algorithm, expected: &[u8], found: &[u8]) -> Note {
        let fits = |ends| self.files.digests(file, &[algorithm], ends).is_ok_and(|digests| digests[0] == expected);
        let name = self.name(file);
        let message = if fits(LineEnds::Unix) || fits(LineEnds::Windows) {
            format!("{name} differs from the sealed file only in its line ends, which copying or saving can convert.")
        } else {
            format!("{name} is not the file that was sealed: its {} digest differs.", algorithm.name())
        };
        Note::new(Code::DigestMismatch, message).comparing(hex::encode(expected), hex::encode(found))
    }

    /// Whether the file served as a payload, or came out of one.
    fn covers(&self, file: u32) -> bool {
        let mut containers = std::iter::successors(Some(file), |&file| self.files.list()[file as usize].container);
        containers.any(|file| self.used.contains(&file))
    }
}

/// What each file yielded.
#[derive(Default)]
pub(crate) struct Yields(BTreeMap<u32, Yield>);

#[derive(Default)]
struct Yield {
    has_evidence: bool,
    is_damaged: bool,
    /// The first entries that are not records, and what is wrong with each.
    strays: Vec<(Place, String)>,
    stray_count: usize,
    ambiguity: Option<(Place, Note)>,
}

impl Yields {
    pub(crate) fn evidence(&mut self, file: u32) {
        self.0.entry(file).or_default().has_evidence = true;
    }

    /// Notes an entry that is not a record; `damage` is why it could not even be parsed.
    pub(crate) fn stray(&mut self, place: Place, damage: Option<String>) {
        const MOST_LISTED: usize = 20;
        let own = self.0.entry(place.file).or_default();
        own.stray_count += 1;
        let is_first_damage = damage.is_some() && !std::mem::replace(&mut own.is_damaged, true);
        if is_first_damage || own.strays.len() < MOST_LISTED {
            let cause = damage.unwrap_or_else(|| "it is not a record of any protocol that Assayer reads".to_owned());
            let at = if is_first_damage { 0 } else { own.strays.len() };
            own.strays.insert(at, (place, cause));
        }
    }

    /// Notes a repeated member in an object that wraps records.
    pub(crate) fn ambiguous(&mut self, place: Place, note: Note) {
        self.0.entry(place.file).or_default().ambiguity.get_or_insert((place, note));
    }

    /// Reports on the files, and lists those that counted.
    pub(crate) fn report(mut self, payloads: &Payloads<'_>, log: &mut Log) -> Vec<EvidenceFile> {
        let mut listed = Vec::new();
        for (facts, file) in payloads.files.list().iter().zip(0..) {
            let own = self.0.remove(&file).unwrap_or_default();
            let name = &facts.name;
            let is_unreadable = own.is_damaged && facts.looks_like_evidence && !payloads.covers(file);
            if let Some((place, note)) = own.ambiguity.filter(|_| own.has_evidence || !payloads.covers(file)) {
                log.add(Subject::at(place), None, note);
            }
            if own.has_evidence || is_unreadable {
                let shown = if own.has_evidence { own.strays.len() } else { 1 };
                for (place, cause) in &own.strays[..shown] {
                    let part = if place.line > 0 { format!("Line {} of ", place.line) } else { String::new() };
                    let note = Note::new(Code::FileUnreadable, format!("{part}{name} cannot be read: {cause}."));
                    log.add(Subject::at(*place), None, note);
                }
                if own.has_evidence && own.stray_count > shown {
                    let message =
                        format!("{name} has {} that cannot be read.", counted(own.stray_count - shown, "more part"));
                    log.add(Subject::at(Place::file(file)), None, Note::new(Code::FileUnreadable, message));
                }
            } else if !facts.is_container && !payloads.covers(file) {
                let note =
                    Note::new(Code::FileIgnored, format!("{name} is not evidence of a kind that Assayer reads."));
                log.add(Subject::at(Place::file(file)), None, note);
            }
            if own.has_evidence || is_unreadable || payloads.used.contains(&file) {
                let content = payloads.files.measure(file);
                listed.extend(content.map(|(bytes, hash)| EvidenceFile {
                    name: name.clone(),
                    bytes,
                    sha256: hex::encode(hash),
                }));
            }
        }
        listed
    }
}
