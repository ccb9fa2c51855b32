//! One source over time: a lane of counts per module or path, and the bundles beneath.

mod axis;

use std::collections::BTreeMap;
use std::time::Duration;

use assayer_proofs::Time;
use assayer_protocols::{BundleSummary, Protocol, RecordRow, Source, Totals, Verdict};
use serde::Serialize;
use ts_rs::TS;

use self::axis::{Axis, Tick};
use super::{Subject, bundles};
use crate::Examination;

/// A picture whose size does not depend on the number of records.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Timeline {
    /// The start of each column, then the end of the last.
    edges: Vec<String>,
    /// A column's length in words.
    step: String,
    ticks: Vec<Tick>,
    lanes: Vec<Lane>,
    bundles: Vec<BundleSpan>,
    /// Records with no time or no lane to be drawn at.
    undrawn: usize,
}

#[derive(Clone, Debug, Serialize, TS)]
struct Lane {
    name: String,
    records: usize,
    cells: Vec<Cell>,
}

#[derive(Clone, Debug, Default, Serialize, TS)]
struct Cell {
    #[ts(type = "number")]
    column: i64,
    totals: Totals,
    /// Its first failed record.
    fault: Option<Subject>,
}

/// The bundles that start in one column.
#[derive(Clone, Debug, Serialize, TS)]
struct BundleSpan {
    #[ts(type = "number")]
    start: i64,
    #[ts(type = "number")]
    end: i64,
    count: usize,
    verdict: Aspect,
    archive: Aspect,
    anchor: Aspect,
}

/// The bundle of a span that fared worst in one respect.
#[derive(Clone, Debug, Serialize, TS)]
struct Aspect {
    verdict: Verdict,
    subject: Subject,
    note: String,
}

/// The timeline of the source at this place in the report; none if it has nothing to draw.
pub fn timeline(examination: &Examination, place: usize) -> Option<Timeline> {
    let source = examination.report().sources.get(place).filter(|source| source.protocol != Protocol::Timestamp)?;
    let claimed = source.from.iter().chain(&source.to).filter_map(|text| Time::parse(text));
    let sealed = source.bundles.iter().filter_map(interval).flat_map(|(from, to)| [from, from.max(to - SECOND)]);
    let times = claimed.chain(sealed);
    let axis = Axis::covering(times.clone().min()?, times.max()?);

    let mut lanes: BTreeMap<&str, BTreeMap<i64, Cell>> = BTreeMap::new();
    let mut undrawn = 0;
    for row in examination.records().filter(|row| row.key.source == place) {
        let has_lane = !row.lane.is_empty() && (lanes.len() < MOST_LANES || lanes.contains_key(row.lane));
        match row.time.map(|time| axis.column(time)).filter(|column| has_lane && axis.holds(*column)) {
            Some(column) => {
                let cells = lanes.entry(row.lane).or_default();
                cells.entry(column).or_insert_with(|| Cell { column, ..Cell::default() }).add(&row);
            }
            None => undrawn += 1,
        }
    }
    let mut lanes: Vec<Lane> = lanes.into_iter().map(|(name, cells)| Lane::new(name, cells)).collect();
    lanes.sort_by_key(|lane| lane_rank(&lane.name));

    let bundles = spans(source, place, &axis);
    Some(Timeline { edges: axis.edges(), step: axis.step_in_words(), ticks: axis.ticks(), lanes, bundles, undrawn })
}

impl Lane {
    fn new(name: &str, cells: BTreeMap<i64, Cell>) -> Self {
        let records = cells.values().map(|cell| cell.totals.records).sum();
        Self { name: name.to_owned(), records, cells: cells.into_values().collect() }
    }
}

impl Cell {
    fn add(&mut self, row: &RecordRow<'_>) {
        self.totals.records += 1;
        match row.verdict {
            Verdict::Verified => self.totals.verified += 1,
            Verdict::Incomplete => self.totals.incomplete += 1,
            Verdict::Failed => {
                self.totals.failed += 1;
                self.fault.get_or_insert(Subject::record(row.key));
            }
        }
    }
}

impl BundleSpan {
    fn new(subject: Subject, bundle: &BundleSummary, start: i64, end: i64) -> Self {
        let aspect = |verdict, note| Aspect { verdict, subject, note };
        Self {
            start,
            end: end.max(start + 1),
            count: 1,
            verdict: aspect(bundle.verdict, bundle.id.clone()),
            archive: aspect(bundle.archive, bundle.doi.clone().unwrap_or_else(|| "No DOI".to_owned())),
            anchor: aspect(bundle.anchor, bundles::witness(bundle)),
        }
    }

    fn absorb(&mut self, other: Self) {
        self.end = self.end.max(other.end);
        self.count += other.count;
        let kept = [&mut self.verdict, &mut self.archive, &mut self.anchor];
        for (kept, offered) in kept.into_iter().zip([other.verdict, other.archive, other.anchor]) {
            if offered.verdict < kept.verdict {
                *kept = offered;
            }
        }
    }
}

/// Spans never overlap, so that a sound bundle cannot be drawn over a failed one.
fn spans(source: &Source, place: usize, axis: &Axis) -> Vec<BundleSpan> {
    let mut by_start: BTreeMap<i64, BundleSpan> = BTreeMap::new();
    for (index, bundle) in source.bundles.iter().enumerate() {
        let Some((from, to)) = interval(bundle) else { continue };
        // An interval may end at midnight or at 23:59:59; both reach the next day's edge.
        let span = BundleSpan::new(Subject::bundle(place, index), bundle, axis.column(from), axis.column(to + SECOND));
        match by_start.get_mut(&span.start) {
            Some(earlier) => earlier.absorb(span),
            None => drop(by_start.insert(span.start, span)),
        }
    }
    let mut spans: Vec<BundleSpan> = by_start.into_values().collect();
    let mut next_start = i64::MAX;
    for span in spans.iter_mut().rev() {
        span.end = span.end.min(next_start);
        next_start = span.start;
    }
    spans
}

fn interval(bundle: &BundleSummary) -> Option<(Time, Time)> {
    Time::parse(&bundle.from).zip(Time::parse(&bundle.to))
}

/// Sorts lanes as their protocols list them, with any others last.
pub(super) fn lane_rank(name: &str) -> usize {
    const ORDER: [&str; 6] = ["PRL", "LOC", "KAL", "AUTONOMOUS", "ASSISTED", "ESCALATED"];
    ORDER.iter().position(|known| known.eq_ignore_ascii_case(name)).unwrap_or(ORDER.len())
}

/// Lane names come from the evidence, which could give each record its own.
pub(super) const MOST_LANES: usize = 12;
const SECOND: Duration = Duration::from_secs(1);
