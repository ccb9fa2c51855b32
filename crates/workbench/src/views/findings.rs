//! Findings, grouped by cause, each with the way to its record or bundle.

use std::collections::BTreeMap;

use assayer_protocols::{Code, Finding, RecordKey, Severity};
use serde::Serialize;
use ts_rs::TS;

use super::{FINDING_ROWS, Page, Subject, bundles};
use crate::Examination;

/// The findings that share a code.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Cause {
    code: Code,
    severity: Severity,
    title: &'static str,
    count: usize,
}

/// A finding, and what it names if that is among the evidence.
#[derive(Clone, Debug, Serialize, TS)]
pub struct FindingView {
    finding: Finding,
    subject: Option<Subject>,
}

/// Every cause that has a finding, the gravest first.
pub fn causes(examination: &Examination) -> Vec<Cause> {
    let mut counts = BTreeMap::new();
    for finding in &examination.report().findings {
        *counts.entry((finding.severity, finding.code)).or_default() += 1;
    }
    counts.into_iter().map(|((severity, code), count)| Cause { code, severity, title: code.title(), count }).collect()
}

/// A page of one cause's findings.
pub fn findings(examination: &Examination, code: Code, offset: usize) -> Page<FindingView> {
    let report = examination.report();
    let page = Page::of(report.findings.iter().enumerate().filter(|(_, f)| f.code == code), offset, FINDING_ROWS);

    // One pass over the records serves the whole page.
    let mut named: BTreeMap<(usize, &str), Vec<RecordKey>> =
        page.rows.iter().filter_map(|(_, finding)| Some((name(finding)?, Vec::new()))).collect();
    if !named.is_empty() {
        for row in examination.records() {
            if let Some(keys) = named.get_mut(&(row.key.source, row.id)) {
                keys.push(row.key);
            }
        }
    }

    page.map(|(place, finding)| {
        let subject = name(finding).and_then(|name| {
            // Two versions of a record share an id: the one whose checks made the finding is meant.
            let keys = named.get(&name)?;
            let made_it = |key: &&RecordKey| examination.steps(**key).iter().any(|s| s.findings.contains(&place));
            let record = keys.iter().find(made_it).or(keys.first()).map(|key| Subject::record(*key));
            record.or_else(|| bundles::all(report).find(|(at, b)| (at.source, b.id.as_str()) == name).map(|(at, _)| at))
        });
        FindingView { finding: finding.clone(), subject }
    })
}

fn name(finding: &Finding) -> Option<(usize, &str)> {
    finding.source.zip(finding.record.as_deref())
}
