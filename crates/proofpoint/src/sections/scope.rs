//! Exactly what was examined: each source with its readings and heads, what was trusted, and each file with its digest.

use assayer_protocols::{Report, Source, grouped};

use super::tone::Tone;
use super::{Content, MAX_LISTED, MAX_SOURCES, cut_note, fact, gravest_first, key, period, source_title};
use crate::layout::{Column, Flow, MUTED, Strip, Style, Table, Text};

pub(super) fn sources(flow: &mut Flow<'_>, content: &Content<'_>) {
    let report = content.report;
    if !report.sources.is_empty() {
        flow.heading("Readings and chain heads");
        key(
            flow,
            "Periods are the times that the records claim. Where a protocol leaves a point open, a reading names how \
             it was resolved. A chain head is the chain's newest value: take it into a case, or record it under \
             [[heads]] in policy.toml, and the next examination is held to it.",
        );
    }
    for source in gravest_first(report).into_iter().take(MAX_SOURCES) {
        flow.subheading(&source_title(source));
        flow.block(describe(flow, source));
    }
    flow.block(cut_note(flow, MAX_SOURCES, report.sources.len(), "sources, the gravest first"));
}

pub(super) fn trust(flow: &mut Flow<'_>, content: &Content<'_>) {
    flow.heading("Trust anchors");
    let anchors = &content.details.trust;
    if anchors.is_empty() {
        return flow.paragraph(&Style::BODY.text("No key or certificate was trusted."));
    }
    key(flow, "The keys and certificates that this verification took on trust. A reader verifies under their own.");
    let columns = [Column::text("Folder", 44.0), Column::rest("Subject"), Column::text("SHA-256 fingerprint", 252.0)];
    let small = Style::SMALL.sized(7.5);
    let rows = anchors.iter().take(MAX_ANCHORS).map(|anchor| {
        let subject = small.text(anchor.subject.as_deref().unwrap_or("A key without a certificate"));
        let limit = anchor.source.as_ref().map(|source| small.coloured(MUTED).text(format!(" for {source} alone")));
        [
            small.text(&anchor.role),
            subject.and(limit.unwrap_or_default()),
            Style::MONO.sized(6.5).text(&anchor.fingerprint),
        ]
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    flow.block(cut_note(flow, MAX_ANCHORS, anchors.len(), "trust anchors"));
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
    facts.extend(source.conformance.iter().map(|level| ("Conformance", Style::SMALL.text(level))));
    for (place, (point, reading)) in source.readings.iter().take(MAX_LISTED).enumerate() {
        let text = Style::MONO.coloured(MUTED).text(format!("{point} = ")).and(Style::MONO.text(reading));
        facts.push((if place == 0 { "Readings" } else { "" }, text));
    }
    let values = || source.heads.iter().flat_map(|head| head.hash.iter().enumerate().map(move |value| (head, value)));
    for (head, (place, hash)) in values().take(MAX_LISTED) {
        let chain = (place == 0 && source.heads.len() > 1).then(|| Style::NOTE.text(format!(" {}", head.chain)));
        facts.push((
            if place == 0 { "Chain head" } else { "or" },
            Style::MONO.text(hash).and(chain.unwrap_or_default()),
        ));
    }
    let mut strips: Vec<Strip> = facts.into_iter().flat_map(|(label, value)| fact(flow, 0.0, label, value)).collect();
    strips.extend(cut_note(flow, MAX_LISTED, source.readings.len(), "readings"));
    strips.extend(cut_note(flow, MAX_LISTED, values().count(), "chain heads"));
    strips
}

const MAX_FILES: usize = 1_000;
const MAX_ANCHORS: usize = 200;
