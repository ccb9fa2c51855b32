//! The report, and behind it each record with its checks.

use assayer_proofs::Time;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::dossier::Dossier;
use crate::{BundleSummary, Check, Finding, Place, Report, RspReport, Severity, Verdict, rsp};

/// The result of a verification.
pub struct Outcome {
    report: Report,
    dossiers: Vec<Dossier>,
}

/// Names a record within one [`Outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
pub struct RecordKey {
    /// Its source's place in [`Report::sources`].
    pub source: usize,
    /// Its place among that source's records, in the order of reading.
    pub index: usize,
}

/// A record, in brief.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RecordRow<'a> {
    /// Its key.
    pub key: RecordKey,
    /// The id that it gives itself.
    pub id: &'a str,
    /// Its event type, intent class or kind of proof.
    pub kind: &'a str,
    /// Its module or routing path.
    pub lane: &'a str,
    /// The time that it claims.
    pub time: Option<Time>,
    /// The verdict on it.
    pub verdict: Verdict,
    /// Its bundle's place in its source's bundles.
    pub bundle: Option<usize>,
    /// Where it was read.
    pub place: Place,
}

/// One check of one record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Step {
    /// The check.
    pub check: Check,
    /// Its name.
    pub title: String,
    /// How it ended.
    pub status: StepStatus,
    /// What it established, or why it did not run.
    pub detail: Option<String>,
    /// Its findings' places in [`Report::findings`].
    pub findings: Vec<usize>,
}

/// How a check ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum StepStatus {
    /// It held.
    Passed,
    /// It found a fault, in the record or in its bundle.
    Failed,
    /// It lacked something.
    Gap,
    /// It held, with a remark.
    Warning,
    /// A fault or gap elsewhere kept it from running.
    NotRun,
}

impl Outcome {
    pub(crate) fn new(report: Report, dossiers: Vec<Dossier>) -> Self {
        Self { report, dossiers }
    }

    /// The report.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The RSP draft's Verification Report on each package.
    pub fn rsp_reports(&self) -> Vec<RspReport> {
        rsp::reports(&self.report, &self.dossiers)
    }

    /// Every record, source by source.
    pub fn records(&self) -> impl Iterator<Item = RecordRow<'_>> {
        let keys = |(source, dossier): (usize, &Dossier)| {
            (0..dossier.rows.len()).map(move |index| RecordKey { source, index })
        };
        self.dossiers.iter().enumerate().flat_map(keys).filter_map(|key| self.record(key))
    }

    /// One record.
    pub fn record(&self, key: RecordKey) -> Option<RecordRow<'_>> {
        let dossier = self.dossiers.get(key.source)?;
        let row = dossier.rows.get(key.index)?;
        Some(RecordRow {
            key,
            id: dossier.ids.get(row.id),
            kind: dossier.labels.get(row.kind),
            lane: dossier.labels.get(row.lane),
            time: row.time(),
            verdict: row.marks.verdict(dossier.required),
            bundle: row.bundle.map(|bundle| bundle as usize),
            place: row.place,
        })
    }

    /// The first record of a source with this id.
    pub fn find(&self, source: usize, id: &str) -> Option<RecordKey> {
        let dossier = self.dossiers.get(source)?;
        Some(RecordKey { source, index: dossier.first_row(dossier.ids.find(id)?)? })
    }

    /// A record's checks, step by step; none for a key that is not of this outcome.
    pub fn steps(&self, key: RecordKey) -> Vec<Step> {
        let Some(record) = self.record(key) else { return Vec::new() };
        let dossier = &self.dossiers[key.source];
        let marks = dossier.rows[key.index].marks;
        let bundle = record.bundle.map(|bundle| &self.report.sources[key.source].bundles[bundle]);
        let concerns = |finding: &Finding, check: Check| match finding.record.as_deref() {
            Some(id) => id == record.id || bundle.is_some_and(|bundle| bundle.id == id),
            None => {
                finding.severity != Severity::Warning
                    && !marks.passed(check)
                    && !marks.failed(check)
                    && dossier.required.contains(&check)
            }
        };
        let own: Vec<(usize, Check, Severity)> = (self.report.findings.iter().enumerate())
            .filter(|(_, finding)| finding.source == Some(key.source))
            .filter_map(|(index, finding)| {
                finding.check.filter(|&check| concerns(finding, check)).map(|check| (index, check, finding.severity))
            })
            .collect();
        let mut checks = dossier.required.to_vec();
        for check in own.iter().map(|(_, check, _)| *check).chain(marks.passed(Check::Digest).then_some(Check::Digest))
        {
            if !checks.contains(&check) {
                checks.push(check);
            }
        }
        let step = |check: Check| {
            let found = own.iter().filter(|(_, of, _)| *of == check);
            let status = match found.clone().map(|(.., severity)| *severity).min() {
                worst if worst == Some(Severity::Failure) || marks.failed(check) => StepStatus::Failed,
                worst if worst == Some(Severity::Gap) || marks.has_gap(check) => StepStatus::Gap,
                _ if !marks.passed(check) && dossier.required.contains(&check) => StepStatus::NotRun,
                Some(_) => StepStatus::Warning,
                None => StepStatus::Passed,
            };
            let detail = match status {
                StepStatus::NotRun => Some("It depends on something that is missing or at fault.".to_owned()),
                _ if marks.passed(check) => {
                    established(check, bundle, dossier.proven_times.get(key.index).copied().flatten())
                }
                _ => None,
            };
            Step {
                check,
                title: check.title().to_owned(),
                status,
                detail,
                findings: found.map(|(at, ..)| *at).collect(),
            }
        };
        checks.into_iter().map(step).collect()
    }
}

/// What a passed check showed, where its title does not say it all.
fn established(check: Check, bundle: Option<&BundleSummary>, proven: Option<Time>) -> Option<String> {
    Some(match (check, bundle) {
        (Check::Archive, Some(bundle)) => format!("DOI {}", bundle.doi.as_ref()?),
        (Check::Anchor, Some(BundleSummary { block_height: Some(height), proven_time: Some(time), .. })) => {
            format!("Block {height}: it existed by {time}")
        }
        (Check::Anchor, Some(bundle)) => format!("It existed by {}", bundle.proven_time.as_ref()?),
        (Check::Anchor | Check::Token | Check::Witness, _) => format!("It existed by {}", proven?),
        (Check::Tlpa, _) => "Its third layer dates the specification, and proves nothing about this bundle.".to_owned(),
        _ => return None,
    })
}
