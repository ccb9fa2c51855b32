//! One source over time: a lane of counts per module or path, and the bundles beneath.

mod activity;
mod axis;
mod stretch;

use std::collections::{BTreeMap, HashSet};

use assayer_proofs::Time;
use assayer_protocols::{BundleSummary, Check, Code, Protocol, RecordKey, Source, StepStatus, Totals, Verdict};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use self::activity::{Activity, activity};
pub use self::axis::Tick;
use self::axis::{Axis, SECOND};
pub use self::stretch::bundles_within;
use super::{RecordView, Subject, ViewError, bundles, instant};
use crate::case::{Link, from_micros, micros};
use crate::{Run, StoredRecord};

/// A stretch of time, in RFC 3339.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Span {
    from: String,
    before: String,
}

/// A picture whose size does not depend on the number of records.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Timeline {
    /// The start of each column, then the end of the last.
    pub edges: Vec<String>,
    /// A column's length in words.
    step: String,
    /// The axis's labels.
    pub ticks: Vec<Tick>,
    /// The records.
    pub lanes: Vec<Lane>,
    /// The bundles.
    pub bundles: Vec<BundleSpan>,
    /// All that can be drawn.
    whole: Span,
    /// Records with no time or no lane to be drawn at, however far it is zoomed out.
    pub undrawn: usize,
}

/// The records of one module or path.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Lane {
    /// Its name.
    pub name: String,
    records: usize,
    /// The columns that have any.
    pub cells: Vec<Cell>,
}

/// A lane's records in one column.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Cell {
    /// Its place on the axis.
    #[ts(type = "number")]
    pub column: i64,
    /// How they fared.
    pub totals: Totals,
    /// Its first failed record.
    pub fault: Option<Subject>,
    /// How many of its records do not follow the one before, and the first.
    pub breaks: usize,
    /// The first that does not.
    pub broken: Option<Subject>,
    /// How many follow something that is not in the evidence, and the first.
    pub gaps: usize,
    /// The first that does.
    pub gap: Option<Subject>,
    /// Its record, if it has just one.
    only: Option<RecordView>,
}

/// The bundles that start in one column.
#[derive(Clone, Debug, Serialize, TS)]
pub struct BundleSpan {
    /// That column.
    #[ts(type = "number")]
    pub start: i64,
    /// The column after their last.
    #[ts(type = "number")]
    pub end: i64,
    /// How many they are.
    pub count: usize,
    /// The worst of their own seals.
    pub verdict: Aspect,
    /// The worst of their archive copies.
    pub archive: Aspect,
    /// The worst of their anchors.
    pub anchor: Aspect,
}

/// The bundle of a span that fared worst in one respect.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Aspect {
    /// How it fared.
    pub verdict: Verdict,
    /// The way to inspect it.
    pub subject: Subject,
    /// Its id, DOI or block.
    pub note: String,
}

/// The timeline of the source at this place in the report, whole or zoomed; none if it has nothing to draw.
pub fn timeline(run: &Run, place: usize, span: Option<&Span>) -> Result<Option<Timeline>, ViewError> {
    let source = run.report().sources.get(place).filter(|source| source.protocol != Protocol::Timestamp);
    let Some((source, (first, last))) = source.and_then(|source| Some((source, extent(source)?))) else {
        return Ok(None);
    };
    let whole = Axis::covering(first, last);
    let axis = match span.map(|span| (instant(&span.from), instant(&span.before))) {
        Some((from, before)) => from.and_then(|from| Ok(Axis::covering(from, from.max(before? - 1))))?,
        None => Axis::covering(first, last),
    };

    let (records, names, links) = (run.records()?, lanes_in_order(run, place), ChainLinks::of(run, place));
    let mut cells = vec![vec![Cell::default(); axis.columns()]; names.len()];
    let mut undrawn = 0;
    let mut last_is_sound = vec![true; names.len()];
    for record in records.of(place) {
        let lane = names.iter().position(|(number, _)| *number == record.lane_number);
        let link = lane.map_or(StepStatus::NotRun, |lane| links.status(&record, &mut last_is_sound[lane]));
        match lane.zip(record.micros) {
            Some((lane, time)) if let Some(column) = axis.holding(time) => cells[lane][column].add(&record, link),
            Some((_, time)) if whole.holding(time).is_some() => {}
            _ => undrawn += 1,
        }
    }
    let lanes = names.into_iter().zip(cells).map(|((_, name), cells)| Lane::new(name, cells)).collect();
    Ok(Some(Timeline {
        edges: axis.edges(),
        step: axis.step_in_words(),
        ticks: axis.ticks(),
        lanes,
        bundles: spans(source, place, &axis),
        whole: Span { from: from_micros(first).to_string(), before: from_micros(last + 1).to_string() },
        undrawn,
    }))
}

impl Lane {
    fn new(name: &str, cells: Vec<Cell>) -> Self {
        let filled = cells.into_iter().zip(0..).filter(|(cell, _)| cell.totals.records > 0);
        let cells: Vec<Cell> = filled.map(|(cell, column)| Cell { column, ..cell }).collect();
        Self { name: name.to_owned(), records: cells.iter().map(|cell| cell.totals.records).sum(), cells }
    }
}

impl Cell {
    fn add(&mut self, record: &StoredRecord<'_>, link: StepStatus) {
        count(&mut self.totals, record.verdict);
        if self.totals.records <= 2 {
            self.only = (self.totals.records == 1).then(|| RecordView::new(record));
        }
        let subject = Subject::record(record.key);
        if record.verdict == Verdict::Failed {
            self.fault.get_or_insert(subject);
        }
        match link {
            StepStatus::Failed => (self.breaks, self.broken) = (self.breaks + 1, self.broken.or(Some(subject))),
            StepStatus::Gap => (self.gaps, self.gap) = (self.gaps + 1, self.gap.or(Some(subject))),
            _ => {}
        }
    }
}

/// How each of a source's records stands to the one before it.
struct ChainLinks {
    by_checklist: Vec<StepStatus>,
    /// A chain that starts midway passes its check, with a warning.
    midway: HashSet<RecordKey>,
    lacks_records: bool,
}

impl ChainLinks {
    fn of(run: &Run, place: usize) -> Self {
        let findings = run.report().findings.iter().enumerate().filter(|(_, own)| own.code == Code::StartsMidway);
        let midway = findings.filter_map(|(finding, _)| match run.link(finding)? {
            Link::Record(source, index) if source == place => Some(RecordKey { source, index }),
            _ => None,
        });
        Self {
            by_checklist: run.checklists().iter().map(|own| own.status(Check::Chain)).collect(),
            midway: midway.collect(),
            lacks_records: run
                .report()
                .findings
                .iter()
                .any(|own| own.code == Code::ItemMissing && own.source == Some(place)),
        }
    }

    /// A link that could not be checked is a gap, unless a fault in the lane's last record explains it.
    fn status(&self, record: &StoredRecord<'_>, last_is_sound: &mut bool) -> StepStatus {
        let status = self.by_checklist.get(record.checklist).copied().unwrap_or(StepStatus::NotRun);
        let is_sound = record.verdict != Verdict::Failed;
        let follows_sound = std::mem::replace(last_is_sound, is_sound);
        match status {
            StepStatus::Passed if self.midway.contains(&record.key) => StepStatus::Gap,
            StepStatus::NotRun if self.lacks_records && is_sound && follows_sound => StepStatus::Gap,
            status => status,
        }
    }
}

fn count(totals: &mut Totals, verdict: Verdict) {
    totals.records += 1;
    match verdict {
        Verdict::Verified => totals.verified += 1,
        Verdict::Incomplete => totals.incomplete += 1,
        Verdict::Failed => totals.failed += 1,
    }
}

/// The first and the last instant of a source's records and bundles.
fn extent(source: &Source) -> Option<(i64, i64)> {
    let claimed = source.from.iter().chain(&source.to).filter_map(|text| Time::parse(text)).map(micros);
    let sealed = source.bundles.iter().filter_map(interval).flat_map(|(from, to)| [from, from.max(to - SECOND)]);
    let times = claimed.chain(sealed);
    times.clone().min().zip(times.max())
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
        let edge = if (to + SECOND) % (60 * SECOND) == 0 { to + SECOND } else { to };
        let (start, end, columns) = (axis.column(from), axis.column(edge), axis.columns() as i64);
        if start >= columns || end.max(start + 1) <= 0 {
            continue;
        }
        let span = BundleSpan::new(Subject::bundle(place, index), bundle, start.max(0), end.min(columns));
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

fn interval(bundle: &BundleSummary) -> Option<(i64, i64)> {
    Time::parse(&bundle.from).map(micros).zip(Time::parse(&bundle.to).map(micros))
}

/// A source's lanes as their protocols list them, with any others last, by name.
pub(super) fn lanes_in_order(run: &Run, source: usize) -> Vec<(usize, &str)> {
    const ORDER: [&str; 6] = ["PRL", "LOC", "KAL", "AUTONOMOUS", "ASSISTED", "ESCALATED"];
    let rank = |name: &str| ORDER.iter().position(|known| known.eq_ignore_ascii_case(name)).unwrap_or(ORDER.len());
    let mut lanes: Vec<_> = run.lanes(source).collect();
    lanes.sort_by_key(|&(_, name)| (rank(name), name));
    lanes
}
