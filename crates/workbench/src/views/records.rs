//! The list of records, and one record's checks step by step.

use assayer_protocols::{Check, StepStatus, Verdict};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::findings::Findings;
use super::search::sought;
use super::{BundleView, FindingView, Page, Subject, ViewError, instant};
use crate::{Run, StoredRecord};

/// Which records to list. Each part that is given must hold.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[ts(optional_fields)]
pub struct RecordFilter {
    /// A place among the report's sources.
    pub source: Option<usize>,
    /// A module, a path or the like.
    pub lane: Option<String>,
    kind: Option<String>,
    /// Its verdict.
    pub verdict: Option<Verdict>,
    /// A place among the source's bundles.
    bundle: Option<usize>,
    /// Claimed times from this one, and before the next.
    pub from: Option<String>,
    /// The end of those times.
    pub before: Option<String>,
    /// A part of the id, or words or a hash among the record's values.
    pub text: Option<String>,
}

/// A record in a list.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RecordView {
    /// The way to inspect it.
    pub subject: Subject,
    /// Its id.
    pub id: String,
    /// Its type of event.
    pub kind: String,
    lane: String,
    /// The time that it claims.
    pub time: Option<String>,
    /// Its verdict.
    pub verdict: Verdict,
}

/// A record with its checks.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RecordDetail {
    /// The record.
    pub record: RecordView,
    /// The time by which a witness shows that it existed.
    proven_time: Option<String>,
    /// Its file, and its line where it has one.
    pub location: String,
    bundle: Option<BundleView>,
    /// Its checks, in order.
    pub steps: Vec<StepView>,
}

/// One check of a record.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StepView {
    check: Check,
    /// Its name.
    pub title: String,
    /// How it ended.
    pub standing: StepStatus,
    /// What it established, or why it did not run.
    pub detail: Option<String>,
    /// The first of its findings.
    pub findings: Page<FindingView>,
}

/// A page of the records that pass the filter.
pub fn records(run: &Run, filter: &RecordFilter, offset: usize, limit: usize) -> Result<Page<RecordView>, ViewError> {
    Ok(Page::of(filter.passing(run)?, offset, limit).map(|record| RecordView::new(&record)))
}

/// One record, for the inspector.
pub fn record(run: &Run, subject: Subject) -> Result<RecordDetail, ViewError> {
    let record = run.records()?.get(subject.key()?).ok_or(ViewError::Unknown)?;
    let findings = Findings::of(run)?;
    let steps = run.steps(record.key)?.into_iter().map(|step| StepView {
        check: step.check,
        title: step.title,
        standing: step.status,
        findings: findings.first_of(step.findings.into_iter()),
        detail: step.detail,
    });
    Ok(RecordDetail {
        record: RecordView::new(&record),
        proven_time: run.proven_time(record.key)?.map(|time| time.to_string()),
        location: run.location(record.key)?,
        bundle: record
            .bundle
            .and_then(|index| BundleView::find(run.report(), Subject::bundle(record.key.source, index))),
        steps: steps.collect(),
    })
}

impl RecordFilter {
    pub(super) fn passing<'r>(&self, run: &'r Run) -> Result<impl Iterator<Item = StoredRecord<'r>>, ViewError> {
        let (from, before) =
            (self.from.as_deref().map(instant).transpose()?, self.before.as_deref().map(instant).transpose()?);
        let text = self.text.as_deref().and_then(sought);
        let matches = text.as_deref().map(|text| run.matches(text)).transpose()?;
        // Kinds are few and come in runs, so the last answer mostly serves.
        let mut last_kind = ("", false);
        let mut kind_holds = move |kind: &'r str| {
            if !std::ptr::eq(last_kind.0, kind) {
                let holds = |text: &String| {
                    kind.as_bytes().windows(text.len()).any(|part| part.eq_ignore_ascii_case(text.as_bytes()))
                };
                last_kind = (kind, text.as_ref().is_some_and(holds));
            }
            last_kind.1
        };
        let passes = move |record: &StoredRecord<'r>| {
            self.verdict.is_none_or(|verdict| record.verdict == verdict)
                && self.bundle.is_none_or(|bundle| record.bundle == Some(bundle))
                && from.is_none_or(|from| record.micros.is_some_and(|time| time >= from))
                && before.is_none_or(|before| record.micros.is_some_and(|time| time < before))
                && self.lane.as_deref().is_none_or(|lane| record.lane == lane)
                && self.kind.as_deref().is_none_or(|kind| record.kind == kind)
                && matches.as_ref().is_none_or(|own| {
                    own.by_id[record.number] || own.by_content[record.number] || kind_holds(record.kind)
                })
        };
        let records = run.records()?;
        let sources = (0..run.report().sources.len()).filter(|&source| self.source.is_none_or(|own| own == source));
        Ok(sources.flat_map(|source| records.of(source)).filter(passes))
    }
}

impl RecordView {
    pub(super) fn new(record: &StoredRecord<'_>) -> Self {
        Self {
            subject: Subject::record(record.key),
            id: record.id.to_owned(),
            kind: record.kind.to_owned(),
            lane: record.lane.to_owned(),
            time: record.time.map(|time| time.to_string()),
            verdict: record.verdict,
        }
    }
}
