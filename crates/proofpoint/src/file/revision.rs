//! A file as a series of revisions: each some objects, then a table that lists exactly those.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use lopdf::{Dictionary, Object, Stream};

use super::Flaw;
use super::syntax::{Cursor, MALFORMED, digits};

/// The first writing of a file, or one incremental update.
pub(crate) struct Revision {
    pub(crate) objects: BTreeMap<u32, Object>,
    /// Where each object that has `Contents` in hex has it: the gap that a signature leaves out.
    pub(crate) gaps: BTreeMap<u32, Range<usize>>,
    pub(crate) trailer: Dictionary,
    /// Where its cross-reference table starts.
    pub(crate) table: usize,
    /// Its end, without and with a last line break.
    pub(crate) end: RangeInclusive<usize>,
}

/// As much of a file as can be read.
pub(crate) struct Revisions {
    pub(crate) sound: Vec<Revision>,
    /// Why the bytes after those cannot be.
    pub(crate) flaw: Option<Flaw>,
}

impl Revisions {
    pub(crate) fn read(bytes: &[u8]) -> Self {
        let (mut cursor, mut sound) = (Cursor::new(bytes), Vec::<Revision>::new());
        if !bytes.starts_with(b"%PDF-") {
            return Self { sound, flaw: Some("it does not start as a PDF does") };
        }
        while !cursor.rest().is_empty() {
            if sound.len() == MOST_REVISIONS {
                return Self { sound, flaw: Some("it was added to too many times") };
            }
            match Revision::read(&mut cursor, sound.last()) {
                Ok(revision) => sound.push(revision),
                Err(flaw) => return Self { sound, flaw: Some(flaw) },
            }
        }
        Self { sound, flaw: None }
    }
}

impl Revision {
    fn read(cursor: &mut Cursor<'_>, previous: Option<&Self>) -> Result<Self, Flaw> {
        let (mut objects, mut gaps, mut offsets) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let table = loop {
            cursor.skip_space_and_comments();
            let start = cursor.at;
            if cursor.keyword("xref") {
                break start;
            }
            let id = cursor.unsigned().filter(|id| (1..MOST_OBJECTS).contains(id)).ok_or(MALFORMED)?;
            if offsets.insert(id, start).is_some() {
                return Err("it defines one object twice");
            }
            objects.insert(id as u32, object(cursor)?);
            gaps.extend(cursor.contents.take().map(|gap| (id as u32, gap)));
        };
        if listed_offsets(cursor)? != offsets {
            return Err("its cross-reference table does not list its objects as they stand");
        }
        let Object::Dictionary(trailer) = cursor.value(1)? else { return Err(MALFORMED) };
        let follows = trailer.get(b"Prev").ok().cloned() == previous.map(|own| Object::Integer(own.table as i64));
        let is_plain = trailer.iter().all(|(key, _)| TRAILER_KEYS.iter().any(|known| known.as_bytes() == key));
        // A viewer ignores the objects from `Size` on.
        let size = trailer.get(b"Size").and_then(Object::as_i64).unwrap_or(0);
        let least = objects.keys().next_back().map_or(0, |id| id + 1).max(previous.map_or(1, Self::size));
        let counts_all = (i64::from(least)..=MOST_OBJECTS as i64).contains(&size);
        if !(follows && is_plain && counts_all && cursor.keyword("startxref") && cursor.unsigned() == Some(table)) {
            return Err("its trailer does not lead to its own cross-reference tables");
        }
        cursor.skip_space();
        let end = if cursor.eat("%%EOF") { cursor.at } else { return Err(MALFORMED) };
        cursor.eat_line_end();
        Ok(Self { objects, gaps, trailer, table, end: end..=cursor.at })
    }

    /// One more than the highest object number so far.
    pub(crate) fn size(&self) -> u32 {
        self.trailer.get(b"Size").and_then(Object::as_i64).map_or(0, |size| size as u32)
    }
}

/// What follows an object's number.
fn object(cursor: &mut Cursor<'_>) -> Result<Object, Flaw> {
    if cursor.unsigned() != Some(0) || !cursor.keyword("obj") {
        return Err(MALFORMED);
    }
    cursor.contents = None;
    let object = match cursor.value(0)? {
        Object::Dictionary(entries) if cursor.keyword("stream") => {
            let length = entries.get(b"Length").and_then(Object::as_i64).ok().and_then(|length| length.try_into().ok());
            let length = length.filter(|_| cursor.eat("\r\n") || cursor.eat("\n")).ok_or(MALFORMED)?;
            let content = cursor.take(length)?.to_vec();
            cursor.keyword("endstream").then(|| Stream::new(entries, content).into()).ok_or(MALFORMED)?
        }
        Object::Reference(_) => return Err(MALFORMED),
        other => other,
    };
    if cursor.keyword("endobj") { Ok(object) } else { Err(MALFORMED) }
}

/// Reads a table and the word `trailer`. Only object 0 may be free: freeing any other would delete it.
fn listed_offsets(cursor: &mut Cursor<'_>) -> Result<BTreeMap<usize, usize>, Flaw> {
    let mut offsets = BTreeMap::new();
    while !cursor.keyword("trailer") {
        let (first, count) = cursor.unsigned().zip(cursor.unsigned()).ok_or(MALFORMED)?;
        cursor.skip_space();
        for id in first..first.saturating_add(count) {
            let (offset, rest) = cursor.take(20)?.split_at(10);
            let (offset, (kind, line_end)) = (digits(offset).ok_or(MALFORMED)?, rest.split_at(8));
            let is_sound = match kind {
                b" 65535 f" => id == 0,
                b" 00000 n" => offsets.insert(id, offset).is_none(),
                _ => false,
            };
            if !is_sound || !matches!(line_end, b" \n" | b" \r" | b"\r\n") {
                return Err("its cross-reference table deletes or repeats an object");
            }
        }
    }
    Ok(offsets)
}

const TRAILER_KEYS: [&str; 5] = ["Size", "Root", "Info", "ID", "Prev"];
const MOST_REVISIONS: usize = 24;
const MOST_OBJECTS: usize = 200_000;
