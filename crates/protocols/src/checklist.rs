//! How each check of a record ended, in a form that can be stored and shown step by step later.

use assayer_proofs::Time;
use serde::{Deserialize, Serialize};

use crate::sheet::Marks;
use crate::{BundleSummary, Check, Finding, Report, Severity, Step, StepStatus};

/// A record's checks, without their findings. Most records of a source have equal ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checklist {
    required: Vec<Check>,
    passed: Vec<Check>,
    failed: Vec<Check>,
    gaps: Vec<Check>,
}

impl Checklist {
    pub(crate) fn new(required: &[Check], marks: Marks) -> Self {
        let those = |holds: fn(Marks, Check) -> bool| ALL.into_iter().filter(|&check| holds(marks, check)).collect();
        Self {
            required: required.to_vec(),
            passed: those(Marks::passed),
            failed: those(Marks::failed),
            gaps: those(Marks::has_gap),
        }
    }

    /// How a check ended, warnings aside.
    pub fn status(&self, check: Check) -> StepStatus {
        match check {
            _ if self.failed.contains(&check) => StepStatus::Failed,
            _ if self.gaps.contains(&check) => StepStatus::Gap,
            _ if self.is_open(check) => StepStatus::NotRun,
            _ => StepStatus::Passed,
        }
    }

    /// Whether its bundle's anchor witnesses the record as it now stands.
    pub fn is_anchored(&self) -> bool {
        self.passed.contains(&Check::Anchor) && self.failed.is_empty()
    }

    /// The steps of the record with this id, in the bundle at this place of the report's `source`.
    pub fn steps(
        &self,
        report: &Report,
        source: usize,
        id: &str,
        bundle: Option<usize>,
        proven: Option<Time>,
    ) -> Vec<Step> {
        let bundle = bundle.and_then(|bundle| report.sources.get(source)?.bundles.get(bundle));
        let concerns = |finding: &Finding, check: Check| match finding.record.as_deref() {
            Some(named) => named == id || bundle.is_some_and(|bundle| bundle.id == named),
            None => finding.severity != Severity::Warning && self.is_open(check),
        };
        let own: Vec<(usize, Check, Severity)> = (report.findings.iter().enumerate())
            .filter(|(_, finding)| finding.source == Some(source))
            .filter_map(|(index, finding)| {
                finding.check.filter(|&check| concerns(finding, check)).map(|check| (index, check, finding.severity))
            })
            .collect();
        let mut checks = self.required.clone();
        let digest = self.passed.contains(&Check::Digest).then_some(Check::Digest);
        for check in own.iter().map(|(_, check, _)| *check).chain(digest) {
            if !checks.contains(&check) {
                checks.push(check);
            }
        }
        let step = |check: Check| {
            let found = own.iter().filter(|(_, of, _)| *of == check);
            let status = match (found.clone().map(|(.., severity)| *severity).min(), self.status(check)) {
                (Some(Severity::Failure), _) | (_, StepStatus::Failed) => StepStatus::Failed,
                (Some(Severity::Gap), _) => StepStatus::Gap,
                (Some(Severity::Warning), StepStatus::Passed) => StepStatus::Warning,
                (_, status) => status,
            };
            let detail = match status {
                StepStatus::NotRun => Some("It depends on something that is missing or at fault.".to_owned()),
                _ if self.passed.contains(&check) => established(check, bundle, proven),
                _ => None,
            };
            let findings = found.map(|(at, ..)| *at).collect();
            Step { check, title: check.title().to_owned(), status, detail, findings }
        };
        checks.into_iter().map(step).collect()
    }

    fn is_open(&self, check: Check) -> bool {
        self.required.contains(&check) && !self.passed.contains(&check)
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

const ALL: [Check; 21] = {
    use Check::*;
    [
        Form,
        Digest,
        Signature,
        Chain,
        Merkle,
        Bundle,
        Anchor,
        Archive,
        Tlpa,
        Token,
        Time,
        Score,
        Routing,
        Accountability,
        ChangeControl,
        Attestor,
        Original,
        Cpo,
        Revocation,
        Witness,
        Rules,
    ]
};
