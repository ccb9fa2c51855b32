//! The list of records, and one record's checks step by step.

use assayer_proofs::Time;
use assayer_protocols::{Check, Finding, RecordRow, StepStatus, Verdict};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::search::Needle;
use super::{BundleView, FINDING_ROWS, Page, Subject, TABLE_ROWS, ViewError};
use crate::Examination;

/// Which records to list. Each part that is given must hold.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[ts(optional_fields)]
pub struct RecordFilter {
    source: Option<usize>,
    lane: Option<String>,
    verdict: Option<Verdict>,
    /// A place among the source's bundles.
    bundle: Option<usize>,
    /// Claimed times from this one, and before the next.
    from: Option<String>,
    before: Option<String>,
    /// A part of the id or the kind.
    text: Option<String>,
}

/// A record in a list.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RecordView {
    subject: Subject,
    id: String,
    kind: String,
    lane: String,
    time: Option<String>,
    verdict: Verdict,
}

/// A record with its checks.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RecordDetail {
    record: RecordView,
    bundle: Option<BundleView>,
    steps: Vec<StepView>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct StepView {
    check: Check,
    title: String,
    standing: StepStatus,
    detail: Option<String>,
    findings: Page<Finding>,
}

/// A page of the records that pass the filter.
pub fn records(examination: &Examination, filter: &RecordFilter, offset: usize) -> Page<RecordView> {
    let [from, before] = [&filter.from, &filter.before].map(|text| text.as_deref().and_then(Time::parse));
    let needle = filter.text.as_deref().and_then(Needle::new);
    let passing = examination.records().filter(|row| {
        filter.source.is_none_or(|source| row.key.source == source)
            && filter.verdict.is_none_or(|verdict| row.verdict == verdict)
            && filter.bundle.is_none_or(|bundle| row.bundle == Some(bundle))
            && filter.lane.as_deref().is_none_or(|lane| row.lane == lane)
            && from.is_none_or(|from| row.time.is_some_and(|time| time >= from))
            && before.is_none_or(|before| row.time.is_some_and(|time| time < before))
            && needle.as_ref().is_none_or(|needle| needle.is_in(row.id) || needle.is_in(row.kind))
    });
    Page::of(passing, offset, TABLE_ROWS).map(|row| RecordView::new(&row))
}

/// One record, for the inspector.
pub fn record(examination: &Examination, subject: Subject) -> Result<RecordDetail, ViewError> {
    let report = examination.report();
    let row = examination.record(subject.key()?).ok_or(ViewError::Unknown)?;
    let steps = examination.steps(row.key).into_iter().map(|step| {
        let findings = step.findings.iter().filter_map(|place| report.findings.get(*place));
        StepView {
            check: step.check,
            title: step.title,
            standing: step.status,
            findings: Page::of(findings, 0, FINDING_ROWS).map(Clone::clone),
            detail: step.detail,
        }
    });
    Ok(RecordDetail {
        record: RecordView::new(&row),
        bundle: row.bundle.and_then(|index| BundleView::find(report, Subject::bundle(row.key.source, index))),
        steps: steps.collect(),
    })
}

impl RecordView {
    fn new(row: &RecordRow<'_>) -> Self {
        Self {
            subject: Subject::record(row.key),
            id: row.id.to_owned(),
            kind: row.kind.to_owned(),
            lane: row.lane.to_owned(),
            time: row.time.map(|time| time.to_string()),
            verdict: row.verdict,
        }
    }
}
