//! The supplied files as verification sees them: names, digests on request, and what could not be read.

use std::collections::{BTreeMap, BTreeSet};

use assayer_proofs::digest::{Algorithm, Hash};

use crate::log::{Log, Subject};
use crate::payloads::Payloads;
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

    /// Hands over a file's content in chunks; or says why it cannot be read.
    fn stream(&self, file: u32, sink: &mut dyn FnMut(&[u8])) -> Result<(), String>;

    /// A file's size and SHA-256, as they were when it was read.
    fn measure(&self, file: u32) -> Option<(u64, Hash)>;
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
        // What came out of a payload, such as a stamped document in ZIP form, is no evidence, unless evidence came with it.
        let with_evidence = self.0.iter().filter(|(_, own)| own.has_evidence).map(|(file, _)| *file);
        let holders: BTreeSet<u32> = with_evidence.flat_map(|file| payloads.lineage(file)).collect();
        let is_payload = |file| payloads.lineage(file).any(|own| payloads.is_used(own) && !holders.contains(&own));
        let mut listed = Vec::new();
        for (facts, file) in payloads.files.list().iter().zip(0..) {
            let own = self.0.remove(&file).unwrap_or_default();
            let name = &facts.name;
            let is_unreadable = own.is_damaged && facts.looks_like_evidence && !is_payload(file);
            if let Some((place, note)) = own.ambiguity.filter(|_| own.has_evidence || !is_payload(file)) {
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
            } else if !facts.is_container && !is_payload(file) {
                let note =
                    Note::new(Code::FileIgnored, format!("{name} is not evidence of a kind that Assayer reads."));
                log.add(Subject::at(Place::file(file)), None, note);
            }
            if own.has_evidence || is_unreadable || payloads.is_used(file) {
                let content = payloads.measure(file);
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
