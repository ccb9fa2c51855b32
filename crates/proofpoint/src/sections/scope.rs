//! Exactly what was examined: each source with its readings and head, and each file with its digest.

use assayer_protocols::{Report, Source, grouped};

use super::tone::Tone;
use super::{MAX_SOURCES, cut_note, fact, gravest_first, period, source_title};
use crate::layout::{Column, Flow, MUTED, Strip, Style, Table, Text};

pub(super) fn sources(flow: &mut Flow<'_>, report: &Report) {
    if !report.sources.is_empty() {
        flow.heading("Scope, readings and chain heads");
        let key = "Periods are the times that the records claim. Where a protocol leaves a point open, a reading names \
                   how it was resolved. A chain head is the chain's newest value: record it under [[heads]] \
                   in policy.toml, and the next examination is held to it.";
        flow.lead(flow.set(&Style::NOTE.text(key), 0.0, 0.0));
    }
    for source in gravest_first(report).into_iter().take(MAX_SOURCES) {
        flow.subheading(&source_title(source));
        flow.block(describe(flow, source));
    }
    flow.block(cut_note(flow, MAX_SOURCES, report.sources.len(), "sources, the gravest first"));
}

pub(super) fn files(flow: &mut Flow<'_>, report: &Report) {
    flow.heading("Evidence files");
    if report.files.is_empty() {
        return flow.paragraph(&Style::BODY.text("No file held evidence."));
    }
    let columns = [Column::rest("File"), Column::number("Bytes", 56.0), Column::text("SHA-256", 252.0)];
    let small = Style::SMALL.sized(7.5);
    let rows = report.files.iter().take(MAX_FILES).map(|file| {
        [
            small.text(&file.name),
            small.text(grouped(usize::try_from(file.bytes).unwrap_or(usize::MAX))),
            Style::MONO.sized(6.5).text(&file.sha256),
        ]
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    flow.block(cut_note(flow, MAX_FILES, report.files.len(), "files"));
}

fn describe(flow: &Flow<'_>, source: &Source) -> Vec<Strip> {
    let totals = source.totals;
    let [records, verified, failed, incomplete] =
        [totals.records, totals.verified, totals.failed, totals.incomplete].map(grouped);
    let mut facts: Vec<(&str, Text)> = vec![
        ("Verdict", Tone::of_verdict(source.verdict).label(Style::SMALL)),
        ("Period", Style::SMALL.text(period([source]))),
        (
            "Records",
            Style::SMALL.text(format!("{records}: {verified} verified, {failed} failed, {incomplete} incomplete")),
        ),
    ];
    if !source.bundles.is_empty() {
        facts.push(("Bundles", Style::SMALL.text(grouped(source.bundles.len()))));
    }
    for (place, (point, reading)) in source.readings.iter().enumerate() {
        let text = Style::MONO.coloured(MUTED).text(format!("{point} = ")).and(Style::MONO.text(reading));
        facts.push((if place == 0 { "Readings" } else { "" }, text));
    }
    for (place, hash) in source.heads.iter().flat_map(|head| head.hash.iter().enumerate()) {
        facts.push((if place == 0 { "Chain head" } else { "or" }, Style::MONO.text(hash)));
    }
    facts.into_iter().flat_map(|(label, value)| fact(flow, 0.0, label, value)).collect()
}

const MAX_FILES: usize = 1_000;
