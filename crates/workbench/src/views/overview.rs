//! The verdict and the sources, without the lists that grow with the evidence.

use std::collections::BTreeMap;

use assayer_proofs::Time;
use assayer_protocols::{EvidenceFile, Protocol, Severity, Source, Totals, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::timeline::lanes_in_order;
use super::{Page, TABLE_ROWS, ViewError};
use crate::Run;

/// The first thing that an examiner sees.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Overview {
    verdict: Verdict,
    summary: String,
    practice: bool,
    audit_time: String,
    /// The earliest and the latest time that a record claims.
    from: Option<String>,
    to: Option<String>,
    totals: Totals,
    findings: FindingCounts,
    bundles: usize,
    sources: Vec<SourceView>,
    next: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, TS)]
pub(super) struct FindingCounts {
    failure: usize,
    gap: usize,
    warning: usize,
}

impl FindingCounts {
    pub(super) fn add(&mut self, severity: Severity) {
        match severity {
            Severity::Failure => self.failure += 1,
            Severity::Gap => self.gap += 1,
            Severity::Warning => self.warning += 1,
        }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
struct SourceView {
    id: String,
    kind: Protocol,
    /// The protocol's name, as people see it.
    protocol: &'static str,
    verdict: Verdict,
    totals: Totals,
    from: Option<String>,
    to: Option<String>,
    lanes: Vec<String>,
    proved: Vec<String>,
    not_proved: Vec<String>,
    readings: BTreeMap<String, String>,
    heads: Vec<crate::Head>,
}

/// The overview of a run.
pub fn overview(run: &Run) -> Result<Overview, ViewError> {
    let report = run.report();
    let times = || report.sources.iter().flat_map(|s| s.from.iter().chain(&s.to)).filter_map(|text| Time::parse(text));
    let mut findings = FindingCounts::default();
    report.findings.iter().for_each(|finding| findings.add(finding.severity));
    Ok(Overview {
        verdict: report.verdict,
        summary: report.summary.clone(),
        practice: report.practice,
        audit_time: report.audit_time.clone(),
        from: times().min().map(|time| time.to_string()),
        to: times().max().map(|time| time.to_string()),
        totals: report.totals,
        findings,
        bundles: report.sources.iter().map(|source| source.bundles.len()).sum(),
        sources: report.sources.iter().enumerate().map(|(place, source)| SourceView::new(run, place, source)).collect(),
        next: report.next.clone(),
    })
}

/// A page of the files that held evidence.
pub fn files(run: &Run, offset: usize) -> Result<Page<EvidenceFile>, ViewError> {
    Ok(Page::of(run.files()?.iter(), offset, TABLE_ROWS).map(Clone::clone))
}

impl SourceView {
    fn new(run: &Run, place: usize, source: &Source) -> Self {
        let lanes = lanes_in_order(run, place).into_iter().map(|(_, name)| name.to_owned()).collect();
        Self {
            id: source.id.clone(),
            kind: source.protocol,
            protocol: source.protocol.title(),
            verdict: source.verdict,
            totals: source.totals,
            from: source.from.clone(),
            to: source.to.clone(),
            lanes,
            proved: source.proved.clone(),
            not_proved: source.not_proved.clone(),
            readings: source.readings.clone(),
            heads: source.heads.clone(),
        }
    }
}
