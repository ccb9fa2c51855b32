//! Bundles, with the state of their archive copy and their anchor.

use assayer_protocols::{BundleSummary, Finding, Report, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::{FINDING_ROWS, Page, Subject, SubjectKind, TABLE_ROWS, ViewError};
use crate::Examination;

/// A bundle in a list.
#[derive(Clone, Debug, Serialize, TS)]
pub struct BundleView {
    subject: Subject,
    bundle: BundleSummary,
    /// Its block and confirmations, in a few words.
    witness: String,
}

/// A bundle with the findings that name it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct BundleDetail {
    #[serde(flatten)]
    view: BundleView,
    findings: Page<Finding>,
}

/// A page of every source's bundles.
pub fn bundles(examination: &Examination, offset: usize) -> Page<BundleView> {
    Page::of(all(examination.report()), offset, TABLE_ROWS).map(|(subject, bundle)| BundleView::new(subject, bundle))
}

/// One bundle, for the inspector.
pub fn bundle(examination: &Examination, subject: Subject) -> Result<BundleDetail, ViewError> {
    let report = examination.report();
    let view = BundleView::find(report, subject).ok_or(ViewError::Unknown)?;
    let names_it = |f: &&Finding| f.source == Some(subject.source) && f.record.as_ref() == Some(&view.bundle.id);
    let findings = Page::of(report.findings.iter().filter(names_it), 0, FINDING_ROWS).map(Clone::clone);
    Ok(BundleDetail { view, findings })
}

impl BundleView {
    pub(super) fn find(report: &Report, subject: Subject) -> Option<Self> {
        let bundle = report.sources.get(subject.source)?.bundles.get(subject.index)?;
        (subject.kind == SubjectKind::Bundle).then(|| Self::new(subject, bundle))
    }

    fn new(subject: Subject, bundle: &BundleSummary) -> Self {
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
