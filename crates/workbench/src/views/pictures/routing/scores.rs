//! One intent class's confidence scores over time, against its threshold.

use std::collections::{BTreeMap, BTreeSet};

use assayer_proofs::Time;
use assayer_protocols::explain::RoutingPath;
use assayer_protocols::{Protocol, Severity, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::super::source_of;
use super::changes;
use super::ledger::Ledger;
use crate::Run;
use crate::views::{Page, Subject, ViewError};

/// A plot. Places run from 0 to 1: `x` over the source's period, and `y` over the scores.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Scores {
    decisions: usize,
    /// Those with no readable time or score.
    undrawn: usize,
    /// Decisions that fall on one spot of the grid are one dot.
    clouds: Vec<Cloud>,
    /// The failed ones that can be opened; all of them are in the clouds.
    faults: Page<Fault>,
    thresholds: Vec<ThresholdRun>,
    /// The lowest that the traces state.
    lowest_threshold: Option<f64>,
    changes: Vec<ChangeMark>,
    ticks: Vec<(f64, String)>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct Cloud {
    /// None for failed traces, whatever their path.
    path: Option<RoutingPath>,
    dots: Vec<(f64, f64)>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct Fault {
    subject: Subject,
    id: String,
    recorded: RoutingPath,
    x: f64,
    y: f64,
}

/// A stretch over which traces state one threshold.
#[derive(Clone, Debug, Serialize, TS)]
struct ThresholdRun {
    from: f64,
    to: f64,
    value: f64,
}

#[derive(Clone, Debug, Serialize, TS)]
struct ChangeMark {
    x: f64,
    label: String,
    failed: bool,
}

/// The plot of one class, or of all.
pub fn scores(run: &Run, source: usize, class: Option<&str>) -> Result<Scores, ViewError> {
    let (ledger, period) = (Ledger::of(run, source)?, source_of(run, source, Protocol::Omp)?);
    let [first, last] =
        [&period.from, &period.to].map(|time| time.as_deref().and_then(Time::parse).map_or(0, Time::unix));
    let length = (last - first).max(1);
    let across = |time: Time| (time.unix() - first) as f64 / length as f64;
    let snap = |share: f64, steps: f64| (share.clamp(0.0, 1.0) * steps).round() as u16;

    let mut clouds: BTreeMap<Option<RoutingPath>, BTreeSet<(u16, u16)>> = BTreeMap::new();
    let mut stated: BTreeMap<u16, BTreeSet<u16>> = BTreeMap::new();
    let (mut decisions, mut undrawn, mut faults) = (0, 0, Vec::new());
    let of_class = run.records()?.of(source).filter(|record| class.is_none_or(|class| record.kind == class));
    for (record, entry) in ledger.join(of_class) {
        decisions += 1;
        let (Some(time), Some(gates)) = (record.time, entry.gates) else {
            undrawn += 1;
            continue;
        };
        let spot = (snap(across(time), COLUMNS), snap(gates.score, ROWS));
        let is_failed = record.verdict == Verdict::Failed;
        clouds.entry((!is_failed).then_some(entry.recorded)).or_default().insert(spot);
        let thresholds = stated.entry(spot.0).or_default();
        if thresholds.len() < MOST_THRESHOLDS {
            thresholds.insert(snap(gates.threshold, THRESHOLD_STEPS));
        }
        faults.extend(is_failed.then_some((record, entry.recorded, spot)));
    }

    let place = |(x, y): (u16, u16)| (f64::from(x) / COLUMNS, f64::from(y) / ROWS);
    let mark = |change: changes::ChangeView| {
        let x = Some(across(change.at?)).filter(|x| (0.0..=1.0).contains(x))?;
        let is_own = class.zip(change.class.as_deref()).is_none_or(|(shown, own)| shown == own);
        let label = format!("{}: {} to {}", change.title, change.from, change.to);
        is_own.then_some(ChangeMark { x, label, failed: change.severity == Some(Severity::Failure) })
    };
    Ok(Scores {
        decisions,
        undrawn,
        // Failed traces come last, and so lie on top.
        clouds: (clouds.into_iter().rev())
            .map(|(path, spots)| Cloud { path, dots: spots.into_iter().map(place).collect() })
            .collect(),
        faults: Page::of(faults.into_iter(), 0, MOST_MARKS).map(|(record, recorded, spot)| {
            let (x, y) = place(spot);
            Fault { subject: Subject::record(record.key), id: record.id.to_owned(), recorded, x, y }
        }),
        lowest_threshold: stated.values().flatten().min().map(|&lowest| f64::from(lowest) / THRESHOLD_STEPS),
        // Classes have thresholds of their own, which would only cross one another.
        thresholds: if class.is_some() { runs(&stated) } else { Vec::new() },
        changes: changes::all(run, source)?.into_iter().filter_map(mark).take(MOST_MARKS).collect(),
        ticks: ticks(first, length),
    })
}

/// Each threshold holds until a column in which traces state only others.
fn runs(stated: &BTreeMap<u16, BTreeSet<u16>>) -> Vec<ThresholdRun> {
    let (mut runs, mut open) = (Vec::<ThresholdRun>::new(), BTreeMap::<u16, usize>::new());
    for (&column, values) in stated {
        let x = f64::from(column) / COLUMNS;
        open.values().for_each(|&run| runs[run].to = x);
        open.retain(|value, _| values.contains(value));
        for &value in values {
            open.entry(value).or_insert_with(|| {
                runs.push(ThresholdRun { from: x, to: x, value: f64::from(value) / THRESHOLD_STEPS });
                runs.len() - 1
            });
        }
    }
    runs
}

fn ticks(first: i64, length: i64) -> Vec<(f64, String)> {
    const DAY: i64 = 86_400;
    let format = match length {
        ..3_600 => "%H:%M:%S",
        _ if length < 5 * DAY => "%-d %b %H:%M",
        _ if length < 300 * DAY => "%-d %b",
        _ => "%-d %b %Y",
    };
    let tick = |quarter: i32| {
        let time = jiff::Timestamp::from_second(first + length * i64::from(quarter) / 4).ok()?;
        Some((f64::from(quarter) / 4.0, time.strftime(format).to_string()))
    };
    (0..=4).filter_map(tick).collect()
}

const COLUMNS: f64 = 200.0;
const ROWS: f64 = 200.0;
const THRESHOLD_STEPS: f64 = 10_000.0;
/// In one column.
const MOST_THRESHOLDS: usize = 8;
const MOST_MARKS: usize = 50;
