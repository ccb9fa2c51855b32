//! The opening: the verdict, the counts, what was examined and who signed.

use assayer_protocols::{Report, Severity, Verdict, counted, grouped};

use super::tone::{Tone, emblem, shade};
use super::{fact, gravest_first, period, utc, when};
use crate::layout::{ACCENT, Flow, HAIRLINE, MUTED, Mark, Paper, Strip, Style, Text};
use crate::pades::Signatory;

pub(super) fn write(flow: &mut Flow<'_>, report: &Report, signatory: Option<&Signatory>) {
    flow.block(flow.set(&Style::BODY.bold().sized(26.0).coloured(ACCENT).text("Proof-Point"), 0.0, 0.0));
    flow.paragraph(
        &Style::BODY.coloured(MUTED).text("The result of checking sealed records without trusting their producer"),
    );
    flow.space(9.0);
    verdict(flow, report);
    flow.space(12.0);
    counts(flow, report);
    flow.space(12.0);

    let signed = match signatory {
        Some(signatory) => {
            Style::BODY.bold().text(&signatory.name).and(Style::BODY.text(format!(", {}", utc(signatory.time))))
        }
        None => Style::BODY
            .bold()
            .text("Nobody. ")
            .and(Style::BODY.text("This copy could have been made or changed by anyone.")),
    };
    let mut facts = sources(report);
    facts.extend([
        ("Period", Style::BODY.text(period(&report.sources))),
        ("Audit time", Style::BODY.text(when(&report.audit_time))),
        ("Findings", Style::BODY.text(findings(report))),
        ("Signed by", signed),
    ]);
    if report.practice {
        facts.push((
            "Practice data",
            Style::BODY.text("This is an exercise. It says nothing about any real institution."),
        ));
    }
    for (label, value) in facts {
        flow.block(fact(flow, 0.0, label, value));
    }
}

fn verdict(flow: &mut Flow<'_>, report: &Report) {
    let tone = Tone::of_verdict(report.verdict);
    // The summary opens with the word that stands above it.
    let summary = report.summary.strip_prefix(&format!("{}. ", tone.word)).unwrap_or(&report.summary);
    let mut strips = vec![Strip { height: 11.0, marks: emblem(report.verdict, Paper::LEFT + 36.0, 35.0, 18.0) }];
    strips.extend(flow.set(&Style::BODY.bold().sized(20.0).coloured(tone.ink).text(tone.word), 68.0, 16.0));
    strips.extend(flow.set(&Style::BODY.sized(11.0).text(summary), 68.0, 16.0));
    strips.push(Strip::blank(15.0));
    shade(&mut strips, tone, flow.paper.measure());
    flow.block(strips);
}

fn counts(flow: &mut Flow<'_>, report: &Report) {
    let totals = report.totals;
    let tiles = [
        (totals.records, None),
        (totals.verified, Some(Verdict::Verified)),
        (totals.failed, Some(Verdict::Failed)),
        (totals.incomplete, Some(Verdict::Incomplete)),
    ];
    let mut strip = Strip::blank(46.0);
    strip.marks.push(Mark::rule(Paper::LEFT, 46.0, flow.paper.right(), HAIRLINE));
    for (place, (count, verdict)) in (0u8..).zip(tiles) {
        let x = Paper::LEFT + f32::from(place) * flow.paper.measure() / 4.0;
        let label = match verdict.map(Tone::of_verdict) {
            Some(tone) if count > 0 => tone.label(Style::SMALL),
            Some(tone) => Tone { ink: MUTED, ..tone }.label(Style::SMALL),
            None => Style::NOTE.bold().text("Records"),
        };
        strip.marks.extend(Style::BODY.bold().sized(17.0).text(grouped(count)).line(flow.fonts).at(x, 19.0));
        strip.marks.extend(label.line(flow.fonts).at(x, 34.0));
    }
    flow.block(vec![strip]);
}

/// A line for each of the gravest few.
fn sources(report: &Report) -> Vec<(&'static str, Text)> {
    const NAMED: usize = 4;
    let mut lines: Vec<Text> = gravest_first(report)
        .into_iter()
        .take(NAMED)
        .map(|source| {
            Style::BODY.bold().text(&source.id).and(Style::BODY.text(format!(", {}", source.protocol.title())))
        })
        .collect();
    match report.sources.len() {
        0 => lines.push(Style::BODY.text("No source was recognised")),
        1..=NAMED => {}
        all => lines.push(Style::BODY.text(format!("and {} more", grouped(all - NAMED)))),
    }
    std::iter::once("Evidence from").chain(std::iter::repeat("")).zip(lines).collect()
}

fn findings(report: &Report) -> String {
    let counts = [Severity::Failure, Severity::Gap, Severity::Warning].map(|severity| {
        let word = Tone::of_severity(severity).word.to_lowercase();
        counted(report.findings.iter().filter(|finding| finding.severity == severity).count(), &word)
    });
    counts.join(", ")
}
