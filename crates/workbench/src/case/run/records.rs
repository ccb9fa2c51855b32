//! A run's records, as rows of a fixed size. Numbers are little-endian.

use std::ops::Range;
use std::time::Duration;

use assayer_protocols::{Place, RecordKey, RecordRow, Report, Verdict};
use memchr::memmem;

use crate::Time;

/// The time (8 bytes), where the id ends (8), kind, lane, bundle and checklist (4 each), and the verdict (1).
const ROW: usize = 33;
/// The file (4 bytes), the line (4), the offset (8) and the proven time (8).
const SPOT: usize = 24;
const VERDICTS: [Verdict; 3] = [Verdict::Failed, Verdict::Incomplete, Verdict::Verified];

/// Every record of a run, source by source.
pub struct Records {
    rows: Vec<u8>,
    /// All the ids, back to back.
    ids: String,
    labels: Vec<String>,
    /// The number of each source's first record, and then the count of all.
    starts: Vec<usize>,
}

/// A record, in brief.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StoredRecord<'a> {
    /// Its key.
    pub key: RecordKey,
    /// The id that it gives itself.
    pub id: &'a str,
    /// Its event type, intent class or kind of proof.
    pub kind: &'a str,
    /// Its module, routing path or actor.
    pub lane: &'a str,
    /// The time that it claims.
    pub time: Option<Time>,
    /// The verdict on it.
    pub verdict: Verdict,
    /// Its bundle's place in its source's bundles.
    pub bundle: Option<usize>,
    /// Its place among all the run's records.
    pub(crate) number: usize,
    pub(crate) lane_number: usize,
    pub(crate) checklist: usize,
    /// `time`, in microseconds since 1970.
    pub(crate) micros: Option<i64>,
}

impl Records {
    /// Every record.
    pub fn all(&self) -> impl Iterator<Item = StoredRecord<'_>> {
        (0..self.starts.len() - 1).flat_map(|source| self.of(source))
    }

    /// One source's records, in the order of reading.
    pub fn of(&self, source: usize) -> impl Iterator<Item = StoredRecord<'_>> {
        self.numbers(source).map(move |number| self.at(source, number))
    }

    /// One record.
    pub fn get(&self, key: RecordKey) -> Option<StoredRecord<'_>> {
        self.numbers(key.source).nth(key.index).map(|number| self.at(key.source, number))
    }

    /// The first record of a source with this id.
    pub fn find(&self, source: usize, id: &str) -> Option<RecordKey> {
        self.of(source).find(|record| record.id == id).map(|record| record.key)
    }

    /// None unless the rows are as many as the report has records.
    pub(super) fn read(rows: Vec<u8>, ids: Vec<u8>, report: &Report, labels: &[String]) -> Option<Self> {
        let mut starts = vec![0_usize];
        for source in &report.sources {
            starts.push(starts.last()?.checked_add(source.totals.records)?);
        }
        let ids = String::from_utf8(ids).ok().filter(|_| starts.last() == Some(&(rows.len() / ROW)))?;
        Some(Self { rows, ids, labels: labels.to_vec(), starts })
    }

    pub(crate) fn count(&self) -> usize {
        self.rows.len() / ROW
    }

    /// The record at this place among all.
    pub(crate) fn numbered(&self, number: usize) -> Option<StoredRecord<'_>> {
        (number < self.count()).then(|| self.at(self.starts.partition_point(|&start| start <= number) - 1, number))
    }

    /// Hands over the number of each record whose id holds `lowered`, without regard to ASCII case.
    pub(super) fn each_with_id_holding(&self, lowered: &str, mut take: impl FnMut(usize)) {
        const AT_ONCE: usize = 2048;
        let (finder, mut text) = (memmem::Finder::new(lowered), Vec::new());
        for first in (0..self.count()).step_by(AT_ONCE) {
            let (mut number, last) = (first, (first + AT_ONCE).min(self.count()) - 1);
            let base = self.id_range(first).start;
            text.clear();
            let ids = self.ids.as_bytes().get(base..self.id_range(last).end).unwrap_or_default();
            text.extend(ids.iter().map(u8::to_ascii_lowercase));
            let mut from = 0;
            while let Some(at) = text.get(from..).and_then(|rest| finder.find(rest)).map(|at| from + at) {
                while number < last && self.id_range(number).end <= base + at {
                    number += 1;
                }
                // A match that runs into the next id is none, and leaves no room for one in this.
                let end = self.id_range(number).end.saturating_sub(base);
                if at + lowered.len() <= end {
                    take(number);
                }
                from = end.max(at + 1);
            }
        }
    }

    fn numbers(&self, source: usize) -> Range<usize> {
        match self.starts.get(source..) {
            Some([start, end, ..]) => *start..*end,
            _ => 0..0,
        }
    }

    #[inline]
    fn id_range(&self, number: usize) -> Range<usize> {
        let end = |number: usize| u64::from_le_bytes(field(&self.rows, number * ROW + 8)) as usize;
        number.checked_sub(1).map_or(0, end)..end(number)
    }

    #[inline]
    fn at(&self, source: usize, number: usize) -> StoredRecord<'_> {
        let row: [u8; ROW] = field(&self.rows, number * ROW);
        let small = |at| u32::from_le_bytes(field(&row, at)) as usize;
        let label = |at| self.labels.get(small(at)).map_or("", String::as_str);
        let micros = Some(i64::from_le_bytes(field(&row, 0))).filter(|&micros| micros != i64::MIN);
        StoredRecord {
            key: RecordKey { source, index: number - self.starts[source] },
            id: self.ids.get(self.id_range(number)).unwrap_or_default(),
            kind: label(16),
            lane: label(20),
            time: micros.map(from_micros),
            verdict: VERDICTS.get(usize::from(row[32])).copied().unwrap_or(Verdict::Incomplete),
            bundle: small(24).checked_sub(1),
            number,
            lane_number: small(20),
            checklist: small(28),
            micros,
        }
    }
}

/// Where each record was read, and when it is proven to have existed.
pub(super) struct Whereabouts(pub(super) Vec<u8>);

impl Whereabouts {
    pub(super) fn place(&self, number: usize) -> Place {
        let small = |at| u32::from_le_bytes(field(&self.0, number * SPOT + at));
        Place::new(small(0), small(4), u64::from_le_bytes(field(&self.0, number * SPOT + 8)))
    }

    pub(super) fn proven(&self, number: usize) -> Option<Time> {
        let bytes = self.0.get(number * SPOT + 16..)?.first_chunk()?;
        Some(i64::from_le_bytes(*bytes)).filter(|&micros| micros != i64::MIN).map(from_micros)
    }
}

/// The three parts, as they are written.
#[derive(Default)]
pub(super) struct Packed {
    pub(super) rows: Vec<u8>,
    pub(super) ids: String,
    pub(super) whereabouts: Vec<u8>,
}

impl Packed {
    pub(super) fn push(&mut self, record: &RecordRow<'_>, [kind, lane, checklist]: [u32; 3], proven: Option<Time>) {
        let time = |time: Option<Time>| time.map_or(i64::MIN, micros).to_le_bytes();
        self.ids.push_str(record.id);
        self.rows.extend(time(record.time));
        self.rows.extend((self.ids.len() as u64).to_le_bytes());
        let bundle = record.bundle.map_or(0, |bundle| bundle as u32 + 1);
        self.rows.extend([kind, lane, bundle, checklist].map(u32::to_le_bytes).as_flattened());
        self.rows.extend(VERDICTS.iter().position(|verdict| *verdict == record.verdict).map(|place| place as u8));
        self.whereabouts.extend([record.place.file, record.place.line].map(u32::to_le_bytes).as_flattened());
        self.whereabouts.extend([record.place.offset.to_le_bytes(), time(proven)].as_flattened());
    }
}

#[inline]
fn field<const SIZE: usize>(bytes: &[u8], at: usize) -> [u8; SIZE] {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; SIZE])
}

/// Microseconds since 1970.
pub(crate) fn micros(time: Time) -> i64 {
    let whole = time.unix();
    whole.saturating_mul(1_000_000).saturating_add(time.since(Time::from_unix(whole)).subsec_micros().into())
}

#[inline]
pub(crate) fn from_micros(micros: i64) -> Time {
    Time::from_unix(micros.div_euclid(1_000_000)) + Duration::from_micros(micros.rem_euclid(1_000_000).cast_unsigned())
}
