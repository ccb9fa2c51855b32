//! The findings, grouped by cause, gravest first.

use std::collections::BTreeMap;

use assayer_protocols::{Code, Finding, Severity, grouped};

use super::tone::{Tone, shade};
use super::{Content, MAX_LISTED, cut_note, fact, key, when};
use crate::layout::{ACCENT, Column, Flow, HAIRLINE, MUTED, Mark, Paper, Strip, Style, Table, Text};

pub(super) fn write(flow: &mut Flow<'_>, content: &Content<'_>) {
    let report = content.report;
    flow.heading("Findings");
    if report.findings.is_empty() {
        return flow.paragraph(&Style::BODY.text("There are no findings."));
    }
    let mut causes: BTreeMap<(Severity, Code), Vec<(usize, &Finding)>> = BTreeMap::new();
    for (place, finding) in report.findings.iter().enumerate() {
        causes.entry((finding.severity, finding.code)).or_default().push((place, finding));
    }
    // What the examiner wrote on is never what a cut leaves out.
    for findings in causes.values_mut().filter(|findings| findings.len() > MAX_PER_CAUSE) {
        findings.sort_by_key(|(place, _)| !content.details.notes.contains_key(place));
    }
    let kinds = "A failure is evidence that contradicts itself, its witnesses or a rule on decisions. A gap is something \
               that a check needs and did not have. A warning never changes the verdict.";
    key(flow, kinds);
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
            Style::SMALL.text(&findings[0].1.title),
            Style::MONO.coloured(MUTED).text(code.as_str()),
            Style::SMALL.text(grouped(findings.len())),
        ]
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    for (number, findings) in (1..).zip(causes.values()) {
        cause(flow, content, number, findings);
    }
}

/// One cause's findings, of which there is at least one.
fn cause(flow: &mut Flow<'_>, content: &Content<'_>, number: usize, findings: &[(usize, &Finding)]) {
    let first = findings[0].1;
    band(flow, number, first);
    for (count, &(place, finding)) in (1..).zip(findings.iter().take(MAX_PER_CAUSE)) {
        let mut strips = entry(flow, content, &format!("{number}.{count}"), (place, finding));
        if (&finding.meaning, &finding.action) != (&first.meaning, &first.action) {
            strips.extend(advice(flow, finding));
        }
        strips.push(Strip { height: 4.0, marks: vec![Mark::rule(Paper::LEFT, 4.0, flow.paper.right(), HAIRLINE)] });
        flow.block(strips);
        if count == 1 {
            let mut continued =
                flow.set(&Style::NOTE.bold().text(format!("{number}. {}, continued", first.title)), 0.0, 0.0);
            continued.truncate(1);
            flow.repeat(continued);
        }
    }
    flow.repeat(Vec::new());
    flow.space(4.0);
    flow.block(cut_note(flow, MAX_PER_CAUSE, findings.len(), "findings with this cause"));
}

/// Opens a cause: what it is called, what it means and what to do.
pub(super) fn band(flow: &mut Flow<'_>, number: usize, first: &Finding) {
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
}

fn advice(flow: &Flow<'_>, finding: &Finding) -> Vec<Strip> {
    let lines = [("What it means", &finding.meaning), ("What to do", &finding.action)];
    lines.into_iter().flat_map(|(label, text)| fact(flow, INDENT, label, Style::SMALL.text(text))).collect()
}

/// One finding, given with its place in the report.
pub(super) fn entry(
    flow: &Flow<'_>,
    content: &Content<'_>,
    number: &str,
    (at, finding): (usize, &Finding),
) -> Vec<Strip> {
    let report = content.report;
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
    strips.extend(changes(flow, finding));
    if let Some(note) = content.details.notes.get(&at) {
        let head = Style::SMALL
            .bold()
            .coloured(ACCENT)
            .text(&note.status)
            .and(Style::NOTE.text(format!(", {}", when(&note.time))));
        strips.push(Strip::blank(3.0));
        strips.extend(fact(flow, INDENT, "Examiner's note", head));
        let lines: Vec<&str> = note.text.lines().filter(|line| !line.trim().is_empty()).collect();
        strips.extend(lines.iter().take(MAX_LISTED).flat_map(|line| fact(flow, INDENT, "", Style::BODY.text(line))));
        strips.extend(cut_note(flow, MAX_LISTED, lines.len(), "lines of the note"));
    }
    strips
}

fn changes(flow: &Flow<'_>, finding: &Finding) -> Vec<Strip> {
    if finding.changes.is_empty() {
        return Vec::new();
    }
    let columns = [Column::rest("Changed field"), Column::text("As signed", 120.0), Column::text("Now", 120.0)];
    let table = Table { indent: 94.0, columns };
    let value = |value: &Option<String>, style: Style| -> Text {
        value.as_ref().map_or_else(|| Style::NOTE.text("absent"), |value| style.text(value))
    };
    let now = Style::MONO.coloured(Tone::of_severity(finding.severity).ink);
    let mut strips = table.titles(flow);
    for change in finding.changes.iter().take(MAX_CHANGES) {
        let cells = [Style::MONO.text(&change.field), value(&change.signed, Style::MONO), value(&change.now, now)];
        strips.push(Strip::blank(2.5));
        strips.extend(table.row(flow, &cells));
    }
    strips.extend(cut_note(flow, MAX_CHANGES, finding.changes.len(), "changed fields"));
    strips
}

pub(super) const INDENT: f32 = 11.0;
const MAX_PER_CAUSE: usize = 100;
const MAX_CHANGES: usize = 25;
