//! Bundles, with the state of their archive copy and their anchor.

use assayer_protocols::{BundleSummary, Finding, Report, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::findings::Findings;
use super::{FindingView, Page, Subject, SubjectKind, TABLE_ROWS, ViewError};
use crate::Run;

/// A bundle in a list.
#[derive(Clone, Debug, Serialize, TS)]
pub struct BundleView {
    subject: Subject,
    /// What the report says of it.
    pub bundle: BundleSummary,
    /// Its block and confirmations, in a few words.
    pub witness: String,
}

/// A bundle with the findings that name it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct BundleDetail {
    /// The bundle.
    #[serde(flatten)]
    pub view: BundleView,
    /// The first of them.
    pub findings: Page<FindingView>,
}

/// A page of every source's bundles.
pub fn bundles(run: &Run, offset: usize) -> Result<Page<BundleView>, ViewError> {
    Ok(Page::of(all(run.report()), offset, TABLE_ROWS).map(|(subject, bundle)| BundleView::new(subject, bundle)))
}

/// One bundle, for the inspector.
pub fn bundle(run: &Run, subject: Subject) -> Result<BundleDetail, ViewError> {
    let report = run.report();
    let view = BundleView::find(report, subject).ok_or(ViewError::Unknown)?;
    let names_it = |own: &Finding| own.source == Some(subject.source) && own.record.as_ref() == Some(&view.bundle.id);
    let concerns_it = |&at: &usize| names_it(&report.findings[at]) || run.link(at).map(Subject::from) == Some(subject);
    let findings = Findings::of(run)?.first_of((0..report.findings.len()).filter(concerns_it));
    Ok(BundleDetail { view, findings })
}

impl BundleView {
    pub(super) fn find(report: &Report, subject: Subject) -> Option<Self> {
        let bundle = report.sources.get(subject.source)?.bundles.get(subject.index)?;
        (subject.kind == SubjectKind::Bundle).then(|| Self::new(subject, bundle))
    }

    pub(super) fn new(subject: Subject, bundle: &BundleSummary) -> Self {
        Self { subject, bundle: bundle.clone(), witness: witness(bundle) }
    }
}

pub(super) fn all(report: &Report) -> impl Iterator<Item = (Subject, &BundleSummary)> {
    report.sources.iter().enumerate().flat_map(|(source, each)| {
        each.bundles.iter().enumerate().map(move |(index, bundle)| (Subject::bundle(source, index), bundle))
    })
}

pub(super) fn witness(bundle: &BundleSummary) -> String {
    let required = bundle.confirmations_required;
    match (bundle.block_height, bundle.confirmations) {
        (Some(height), Some(seen)) if seen < required => format!("Block {height}, {seen} of {required} confirmations"),
        (Some(height), _) => format!("Block {height}"),
        (None, _) if bundle.anchor == Verdict::Verified => "A time stamp".to_owned(),
        (None, _) => "No block confirmed".to_owned(),
    }
}
