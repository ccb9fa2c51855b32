//! The findings, grouped by cause, gravest first.

use std::collections::BTreeMap;

use assayer_protocols::{Code, Finding, Report, Severity, grouped};

use super::tone::{Tone, shade};
use super::{cut_note, fact};
use crate::layout::{Column, Flow, HAIRLINE, MUTED, Mark, Paper, Strip, Style, Table, Text};

pub(super) fn write(flow: &mut Flow<'_>, report: &Report) {
    flow.heading("Findings");
    if report.findings.is_empty() {
        return flow.paragraph(&Style::BODY.text("There are no findings."));
    }
    let mut causes: BTreeMap<(Severity, Code), Vec<&Finding>> = BTreeMap::new();
    for finding in &report.findings {
        causes.entry((finding.severity, finding.code)).or_default().push(finding);
    }
    let key = "A failure is evidence that contradicts itself, its witnesses or a rule on decisions. A gap is something \
               that a check needs and did not have. A warning never changes the verdict.";
    flow.lead(flow.set(&Style::NOTE.text(key), 0.0, 0.0));
    flow.space(4.0);
    let columns = [
        Column::text("No.", 20.0),
        Column::text("Kind", 62.0),
        Column::rest("Cause"),
        Column::text("Code", 130.0),
        Column::number("Findings", 50.0),
    ];
    let rows = (1..).zip(&causes).map(|(number, ((severity, code), findings))| {
        [
            Style::NOTE.text(grouped(number)),
            Tone::of_severity(*severity).label(Style::SMALL),
            Style::SMALL.text(&findings[0].title),
            Style::MONO.coloured(MUTED).text(code.as_str()),
            Style::SMALL.text(grouped(findings.len())),
        ]
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    for (number, findings) in (1..).zip(causes.values()) {
        cause(flow, report, number, findings);
    }
}

/// One cause's findings, of which there is at least one.
fn cause(flow: &mut Flow<'_>, report: &Report, number: usize, findings: &[&Finding]) {
    let first = findings[0];
    let tone = Tone::of_severity(first.severity);
    let title = Style::BODY.bold().sized(10.5).text(format!("{number}. {}    ", first.title));
    let title = title.and(tone.label(Style::SMALL)).and(Style::MONO.coloured(MUTED).text(format!("  {}", first.code)));
    let mut band = vec![Strip::blank(6.0)];
    band.extend(flow.set(&title, INDENT, INDENT));
    band.push(Strip::blank(2.0));
    band.extend(advice(flow, first));
    band.push(Strip::blank(4.0));
    shade(&mut band, tone, flow.paper.measure());
    flow.space(12.0);
    flow.lead(band);

    for (place, finding) in (1..).zip(findings.iter().take(MAX_PER_CAUSE)) {
        let mut strips = entry(flow, report, &format!("{number}.{place}"), finding);
        if (&finding.meaning, &finding.action) != (&first.meaning, &first.action) {
            strips.extend(advice(flow, finding));
        }
        strips.push(Strip { height: 4.0, marks: vec![Mark::rule(Paper::LEFT, 4.0, flow.paper.right(), HAIRLINE)] });
        flow.block(strips);
        if place == 1 {
            flow.repeat(flow.set(&Style::NOTE.bold().text(format!("{number}. {}, continued", first.title)), 0.0, 0.0));
        }
    }
    flow.repeat(Vec::new());
    flow.space(4.0);
    flow.block(cut_note(flow, MAX_PER_CAUSE, findings.len(), "findings with this cause"));
}

fn advice(flow: &Flow<'_>, finding: &Finding) -> Vec<Strip> {
    let lines = [("What it means", &finding.meaning), ("What to do", &finding.action)];
    lines.into_iter().flat_map(|(label, text)| fact(flow, INDENT, label, Style::SMALL.text(text))).collect()
}

fn entry(flow: &Flow<'_>, report: &Report, number: &str, finding: &Finding) -> Vec<Strip> {
    let mut strips = vec![Strip::blank(6.0)];
    strips.extend(fact(flow, INDENT, &format!("Finding {number}"), Style::BODY.text(&finding.message)));
    let source = finding.source.and_then(|place| report.sources.get(place)).map(|source| source.id.as_str());
    let place: Vec<&str> = [source, finding.location.as_deref()].into_iter().flatten().collect();
    let place = (!place.is_empty()).then(|| place.join("  ·  "));
    let details = [
        ("Record", &finding.record, Style::MONO),
        ("Where", &place, Style::SMALL),
        ("Expected", &finding.expected, Style::MONO),
        ("Found", &finding.found, Style::MONO),
    ];
    for (label, value, style) in details {
        strips.extend(value.iter().flat_map(|value| fact(flow, INDENT, label, style.text(value))));
    }
    if finding.changes.is_empty() {
        return strips;
    }
    let columns = [Column::rest("Changed field"), Column::text("As signed", 120.0), Column::text("Now", 120.0)];
    let table = Table { indent: 94.0, columns };
    let value = |value: &Option<String>, style: Style| -> Text {
        value.as_ref().map_or_else(|| Style::NOTE.text("absent"), |value| style.text(value))
    };
    let now = Style::MONO.coloured(Tone::of_severity(finding.severity).ink);
    strips.extend(table.titles(flow));
    for change in finding.changes.iter().take(MAX_CHANGES) {
        let cells = [Style::MONO.text(&change.field), value(&change.signed, Style::MONO), value(&change.now, now)];
        strips.push(Strip::blank(2.5));
        strips.extend(table.row(flow, &cells));
    }
    strips.extend(cut_note(flow, MAX_CHANGES, finding.changes.len(), "changed fields"));
    strips
}

const INDENT: f32 = 11.0;
const MAX_PER_CAUSE: usize = 100;
const MAX_CHANGES: usize = 25;
