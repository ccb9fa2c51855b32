//! The verdict and the sources, without the lists that grow with the evidence.

use std::collections::{BTreeMap, BTreeSet};

use assayer_proofs::Time;
use assayer_protocols::{EvidenceFile, Severity, Source, Totals, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::timeline::{MOST_LANES, lane_rank};
use super::{Page, TABLE_ROWS};
use crate::Examination;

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

#[derive(Clone, Debug, Serialize, TS)]
struct FindingCounts {
    failure: usize,
    gap: usize,
    warning: usize,
}

#[derive(Clone, Debug, Serialize, TS)]
struct SourceView {
    id: String,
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

/// The overview of an examination.
pub fn overview(examination: &Examination) -> Overview {
    let report = examination.report();
    let mut lanes = vec![BTreeSet::new(); report.sources.len()];
    for row in examination.records().filter(|row| !row.lane.is_empty()) {
        if let Some(names) = lanes.get_mut(row.key.source).filter(|names| names.len() < MOST_LANES) {
            names.insert(row.lane);
        }
    }
    let times = || report.sources.iter().flat_map(|s| s.from.iter().chain(&s.to)).filter_map(|text| Time::parse(text));
    let count = |severity| report.findings.iter().filter(|finding| finding.severity == severity).count();
    Overview {
        verdict: report.verdict,
        summary: report.summary.clone(),
        practice: report.practice,
        audit_time: report.audit_time.clone(),
        from: times().min().map(|time| time.to_string()),
        to: times().max().map(|time| time.to_string()),
        totals: report.totals,
        findings: FindingCounts {
            failure: count(Severity::Failure),
            gap: count(Severity::Gap),
            warning: count(Severity::Warning),
        },
        bundles: report.sources.iter().map(|source| source.bundles.len()).sum(),
        sources: report.sources.iter().zip(lanes).map(|(source, lanes)| SourceView::new(source, lanes)).collect(),
        next: report.next.clone(),
    }
}

/// A page of the files that held evidence.
pub fn files(examination: &Examination, offset: usize) -> Page<EvidenceFile> {
    Page::of(examination.report().files.iter(), offset, TABLE_ROWS).map(Clone::clone)
}

impl SourceView {
    fn new(source: &Source, lanes: BTreeSet<&str>) -> Self {
        let mut lanes: Vec<String> = lanes.into_iter().map(str::to_owned).collect();
        lanes.sort_by_key(|name| lane_rank(name));
        Self {
            id: source.id.clone(),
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
