//! All sources' records and findings over time.

use assayer_protocols::Totals;
use serde::Serialize;
use ts_rs::TS;

use super::axis::{Axis, Tick};
use super::{count, extent};
use crate::Run;
use crate::case::{Link, micros};
use crate::views::ViewError;
use crate::views::overview::FindingCounts;

/// Records at the times that they claim, and each finding at its record's or its bundle's.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Activity {
    /// The start of each column, then the end of the last.
    edges: Vec<String>,
    /// A column's length in words.
    step: String,
    ticks: Vec<Tick>,
    columns: Vec<ActivityColumn>,
    /// Those with no time to be drawn at.
    undated_records: usize,
    undated_findings: usize,
}

#[derive(Clone, Debug, Default, Serialize, TS)]
struct ActivityColumn {
    totals: Totals,
    findings: FindingCounts,
}

/// None if nothing has a time.
pub fn activity(run: &Run) -> Result<Option<Activity>, ViewError> {
    let report = run.report();
    let extents = report.sources.iter().filter_map(extent);
    let Some((first, last)) = extents.reduce(|all, own| (all.0.min(own.0), all.1.max(own.1))) else { return Ok(None) };
    let (axis, records) = (Axis::covering(first, last), run.records()?);
    let (mut columns, mut undated_records, mut undated_findings) =
        (vec![ActivityColumn::default(); axis.columns()], 0, 0);
    for record in records.all() {
        match record.micros.and_then(|time| axis.holding(time)) {
            Some(column) => count(&mut columns[column].totals, record.verdict),
            None => undated_records += 1,
        }
    }
    for (place, finding) in report.findings.iter().enumerate() {
        let time = run.link(place).and_then(|link| match link {
            Link::Record(source, index) => records.get(crate::RecordKey { source, index })?.micros,
            Link::Bundle(source, index) => {
                crate::Time::parse(&report.sources.get(source)?.bundles.get(index)?.from).map(micros)
            }
        });
        match time.and_then(|time| axis.holding(time)) {
            Some(column) => columns[column].findings.add(finding.severity),
            None => undated_findings += 1,
        }
    }
    let (edges, step, ticks) = (axis.edges(), axis.step_in_words(), axis.ticks());
    Ok(Some(Activity { edges, step, ticks, columns, undated_records, undated_findings }))
}
