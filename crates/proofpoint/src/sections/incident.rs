//! The body of an integrity incident report (RBIP section 6.6): each chosen finding, with its record's checks.

use std::collections::BTreeMap;

use assayer_protocols::{Check, Protocol, Severity, Step, StepStatus, Verdict, counted};

use super::findings::{INDENT, band, entry};
use super::tone::Tone;
use super::{Content, MAX_LISTED, cut_note, key};
use crate::layout::{Column, Flow, Style, Table, Text};

pub(super) fn write(flow: &mut Flow<'_>, content: &Content<'_>, chosen: &BTreeMap<usize, Vec<Step>>) {
    let report = content.report;
    flow.heading("The incident");
    key(flow, BASIS);
    let found = chosen.iter().filter_map(|(&at, steps)| Some((at, report.findings.get(at)?, steps)));
    for (number, (at, finding, steps)) in (1..).zip(found.take(MAX_FINDINGS)) {
        band(flow, number, finding);
        flow.block(entry(flow, content, &number.to_string(), (at, finding)));
        if steps.is_empty() {
            continue;
        }
        let source = finding.source.and_then(|at| report.sources.get(at));
        let is_rbip = source.is_some_and(|source| source.protocol == Protocol::Rbip);
        let columns =
            [Column::text("Check of this record", 150.0), Column::text("Result", 70.0), Column::rest("Detail")];
        let rows = steps.iter().take(MAX_LISTED).map(|step| {
            let number =
                rbip_step(step.check).filter(|_| is_rbip).map(|number| Style::NOTE.text(format!("  step {number}")));
            let detail = Style::SMALL.text(step.detail.as_deref().unwrap_or_default());
            [Style::SMALL.text(&step.title).and(number.unwrap_or_default()), result(step.status), detail]
        });
        flow.space(4.0);
        Table { indent: INDENT, columns }.place(flow, rows);
    }
    flow.block(cut_note(flow, MAX_FINDINGS, chosen.len(), "chosen findings"));

    let others = report.findings.iter().enumerate().filter(|(at, _)| !chosen.contains_key(at));
    let of = |severity| others.clone().filter(|(_, finding)| finding.severity == severity).count();
    let [failures, gaps, warnings] =
        [(Severity::Failure, "failure"), (Severity::Gap, "gap"), (Severity::Warning, "warning")]
            .map(|(severity, noun)| counted(of(severity), noun));
    flow.space(8.0);
    flow.paragraph(&Style::BODY.bold().text("Other findings in this scope: ").and(Style::BODY.text(format!(
        "{failures}, {gaps} and {warnings}. The verdict counts them, and the attached report holds them."
    ))));
}

fn result(status: StepStatus) -> Text {
    let tone = match status {
        StepStatus::Passed => Tone { word: "Passed", ..Tone::of_verdict(Verdict::Verified) },
        StepStatus::Failed => Tone::of_verdict(Verdict::Failed),
        StepStatus::Gap => Tone::of_severity(Severity::Gap),
        StepStatus::Warning => Tone::of_severity(Severity::Warning),
        StepStatus::NotRun => Tone { word: "Not run", sign: "○", ..Tone::of_severity(Severity::Warning) },
    };
    tone.label(Style::SMALL)
}

/// Which of the section's six steps a check is part of.
fn rbip_step(check: Check) -> Option<u8> {
    Some(match check {
        Check::Tlpa => 1,
        Check::Archive => 2,
        Check::Anchor => 3,
        Check::Merkle | Check::Digest => 4,
        Check::Chain => 5,
        Check::Signature | Check::Bundle => 6,
        _ => return None,
    })
}

const BASIS: &str = "Section 6.6 of RBIP verifies a record in six steps, and has the failure of any of them reported \
    to the institution's regulator as a potential integrity incident. A finding says what the evidence shows, not who \
    caused it or why.";
const MAX_FINDINGS: usize = 500;
