//! Which of a source's records a period takes in, and how that widens.

use std::collections::BTreeMap;
use std::ops::Range;

use assayer_proofs::Time;
use assayer_protocols::{Protocol, RecordRow, Source};

/// How much of one source is in scope.
pub(super) struct Plan<'a> {
    /// Oldest first.
    units: Vec<Unit<'a>>,
    /// Those that touch the period.
    asked: Range<usize>,
    /// Its place in [`MARGINS`].
    margin: usize,
}

/// What is never split: a bundle, a batch, or a record that is in neither.
struct Unit<'a> {
    bundle: Option<usize>,
    rows: Vec<RecordRow<'a>>,
    span: (Time, Time),
}

impl<'a> Plan<'a> {
    /// None if nothing of the source lies in the period.
    pub(super) fn new(source: &Source, mut rows: Vec<RecordRow<'a>>, (from, to): (Time, Time)) -> Option<Self> {
        // A record without a time could belong anywhere, and a source without records has only findings.
        let is_indivisible = rows.is_empty() || rows.iter().any(|row| row.time.is_none());
        rows.sort_by_key(|row| row.time);
        let mut bundles: Vec<Vec<RecordRow<'a>>> = vec![Vec::new(); source.bundles.len()];
        let mut lanes: BTreeMap<&str, Vec<RecordRow<'a>>> = BTreeMap::new();
        for row in rows {
            match row.bundle.and_then(|at| bundles.get_mut(at)) {
                Some(bundle) => bundle.push(row),
                None => lanes.entry(row.lane).or_default().push(row),
            }
        }
        let mut units = Vec::new();
        for (at, (rows, bundle)) in bundles.into_iter().zip(&source.bundles).enumerate() {
            // An interval may end at the instant at which the next begins.
            let end = Time::parse(&bundle.to).map(|end| end - std::time::Duration::from_micros(1));
            units.push(Unit::new(Some(at), rows, &[Time::parse(&bundle.from), end]));
        }
        for lane in lanes.values() {
            let closes_batch = |row: &RecordRow<'_>| source.protocol == Protocol::Vcp && row.kind == "ANC";
            let has_batches = lane.iter().any(closes_batch);
            units.extend(
                lane.split_inclusive(|row| !has_batches || closes_batch(row))
                    .map(|rows| Unit::new(None, rows.to_vec(), &[])),
            );
        }
        units.sort_by_key(|unit| unit.span);
        let touches = |unit: &Unit<'_>| unit.span.0 <= to && unit.span.1 >= from;
        let asked = if is_indivisible {
            0..units.len()
        } else {
            units.iter().position(touches)?..units.iter().rposition(touches)? + 1
        };
        Some(Self { units, asked, margin: 0 })
    }

    fn range(&self) -> Range<usize> {
        let (before, after) = MARGINS[self.margin];
        self.asked.start.saturating_sub(before)..self.asked.end.saturating_add(after).min(self.units.len())
    }

    /// Places in the source's bundles.
    pub(super) fn bundles(&self) -> impl Iterator<Item = usize> {
        self.units[self.range()].iter().filter_map(|unit| unit.bundle)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &RecordRow<'a>> {
        self.units[self.range()].iter().flat_map(|unit| &unit.rows)
    }

    pub(super) fn is_whole(&self) -> bool {
        self.range().len() == self.units.len()
    }

    /// Moves on to the next margin that makes a difference; false if there is none.
    pub(super) fn widen(&mut self) -> bool {
        let before = self.range();
        while self.margin + 1 < MARGINS.len() && self.range() == before {
            self.margin += 1;
        }
        self.range() != before
    }
}

impl<'a> Unit<'a> {
    fn new(bundle: Option<usize>, rows: Vec<RecordRow<'a>>, interval: &[Option<Time>]) -> Self {
        let times = || rows.iter().map(|row| row.time).chain(interval.iter().copied()).flatten();
        let span = (times().min().unwrap_or(Time::MIN), times().max().unwrap_or(Time::MAX));
        Self { bundle, rows, span }
    }
}

/// How many units to take in before and after the period, in the order of trying.
const MARGINS: [(usize, usize); 7] =
    [(0, 0), (1, 0), (1, 1), (8, 8), (usize::MAX, 1), (1, usize::MAX), (usize::MAX, usize::MAX)];
