//! The index from words to the records and bundles that hold them.
//!
//! It is written in segments of bounded size, by sorting, which costs a fraction of what verifying does. A segment is
//! a directory of 256 ends, and then that many buckets; a bucket is its sorted entries, each as a LEB128 step up from
//! the last. An entry is 36 bits of a word's hash above 28 bits of a document's number: records first, then bundles.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;

use super::{Run, words};
use crate::CaseError;

const BUCKETS: usize = 256;
const DOCUMENT_BITS: u32 = 28;
const DOCUMENT_MASK: u64 = (1 << DOCUMENT_BITS) - 1;

/// The documents that match a search, by their numbers.
#[derive(Clone)]
pub(crate) struct Matches {
    /// Those whose id holds the text.
    pub(crate) by_id: Vec<bool>,
    /// Those whose values hold every word of it.
    pub(crate) by_content: Vec<bool>,
}

/// Gathers one segment.
pub(super) struct Segment {
    buckets: Vec<Vec<u64>>,
    entries: usize,
}

impl Segment {
    pub(super) fn new() -> Self {
        Self { buckets: vec![Vec::new(); BUCKETS], entries: 0 }
    }

    pub(super) fn add(&mut self, word: u64, document: usize) {
        self.buckets[word as usize % BUCKETS].push(word & !DOCUMENT_MASK | document as u64 & DOCUMENT_MASK);
        self.entries += 1;
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries >= 8 << 20
    }

    /// Its bytes. It is then empty again.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        let encode = |mut entries: Vec<u64>| {
            entries.sort_unstable();
            entries.dedup();
            let (mut bytes, mut last) = (Vec::new(), 0);
            for entry in entries {
                let mut step = entry - std::mem::replace(&mut last, entry);
                while step >= 0x80 {
                    bytes.push(step as u8 | 0x80);
                    step >>= 7;
                }
                bytes.push(step as u8);
            }
            bytes
        };
        let buckets: Vec<Vec<u8>> = std::mem::replace(self, Self::new()).buckets.into_par_iter().map(encode).collect();
        let ends = buckets.iter().scan(0, |end, bucket| {
            *end += bucket.len() as u64;
            Some(end.to_le_bytes())
        });
        let mut bytes: Vec<u8> = ends.flatten().collect();
        buckets.iter().for_each(|bucket| bytes.extend_from_slice(bucket));
        bytes
    }
}

pub(super) fn segment_name(number: usize) -> String {
    format!("words/{number}")
}

impl Run {
    /// What matches `lowered`. The last answer is kept, since scrolling asks again and again.
    pub(crate) fn matches(&self, lowered: &str) -> Result<Arc<Matches>, CaseError> {
        const MOST_WORDS: usize = 24;
        let last = || self.last_search.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = last().as_ref().filter(|(text, _)| text == lowered) {
            return Ok(known.clone());
        }
        let records = self.records()?;
        let documents = records.count() + self.report.sources.iter().map(|source| source.bundles.len()).sum::<usize>();
        let mut by_id = vec![false; documents];
        records.each_with_id_holding(lowered, |number| by_id[number] = true);

        let sought = words::of_query(lowered);
        let mut by_content = vec![!sought.is_empty(); documents];
        for word in sought.iter().take(MOST_WORDS) {
            let mut holders = self.holders(word.whole, documents)?;
            if let Some(start) = word.start.filter(|_| !holders.contains(&true)) {
                holders = self.holders(start, documents)?;
            }
            by_content.iter_mut().zip(holders).for_each(|(all, this)| *all &= this);
        }
        let matches = Arc::new(Matches { by_id, by_content });
        *last() = Some((lowered.to_owned(), matches.clone()));
        Ok(matches)
    }

    fn holders(&self, word: u64, documents: usize) -> Result<Vec<bool>, CaseError> {
        let mut holders = vec![false; documents];
        for name in (0..self.outline.segments).map(segment_name) {
            let mut segment = self.case.file().reader(&self.part(&name)?);
            let bucket = read_bucket(&mut segment, word as usize % BUCKETS).map_err(|_| self.unreadable(&name))?;
            let (mut entry, mut shift) = (0_u64, 0);
            for byte in bucket {
                entry = entry.wrapping_add(u64::from(byte & 0x7f).wrapping_shl(shift));
                shift = if byte < 0x80 { 0 } else { shift.wrapping_add(7) };
                if shift == 0
                    && entry & !DOCUMENT_MASK == word & !DOCUMENT_MASK
                    && let Some(holder) = holders.get_mut((entry & DOCUMENT_MASK) as usize)
                {
                    *holder = true;
                }
            }
        }
        Ok(holders)
    }
}

fn read_bucket(segment: &mut (impl Read + Seek), bucket: usize) -> io::Result<Vec<u8>> {
    let mut ends = [[0; 8]; BUCKETS];
    segment.read_exact(ends.as_flattened_mut())?;
    let start = bucket.checked_sub(1).map_or(0, |before| u64::from_le_bytes(ends[before]));
    segment.seek(SeekFrom::Current(start.cast_signed()))?;
    let mut bytes = Vec::new();
    segment.take(u64::from_le_bytes(ends[bucket]).saturating_sub(start)).read_to_end(&mut bytes)?;
    Ok(bytes)
}
