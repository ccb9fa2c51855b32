//! Page one, for a board member: the verdict, whose evidence, what was and was not proved, and who signed.
//!
//! It never runs over, since the signatures' blocks are at its foot. What is shortened here is whole on later pages.

use assayer_protocols::{Report, Severity, Source, Verdict, counted, grouped};

use super::tone::{Tone, emblem, shade};
use super::{Content, fact, gravest_first, period, when};
use crate::Scope;
use crate::layout::{ACCENT, Flow, HAIRLINE, MUTED, Mark, Paper, Strip, Style, Text, height};

pub(super) fn write(flow: &mut Flow<'_>, content: &Content<'_>) {
    let report = content.report;
    flow.bookmark("Summary");
    flow.block(flow.set(&Style::BODY.bold().sized(24.0).coloured(ACCENT).text(content.title()), 0.0, 0.0));
    let purpose = match &content.details.incident {
        Some(chosen) => {
            format!("To the regulator, on {} of {}", grouped(chosen.len()), counted(report.findings.len(), "finding"))
        }
        None => "The result of checking sealed records without trusting their producer".to_owned(),
    };
    flow.paragraph(&Style::BODY.coloured(MUTED).text(purpose));
    flow.space(5.0);
    verdict(flow, report);
    flow.space(8.0);
    counts(flow, report);
    flow.space(8.0);

    let (foot, foot_top) = foot(flow, content);
    let facts = facts(flow, content);
    flow.block(facts);
    flow.space(8.0);
    proof(flow, content, foot_top - 8.0 - flow.depth());
    flow.close_page(foot);
}

fn verdict(flow: &mut Flow<'_>, report: &Report) {
    let tone = Tone::of_verdict(report.verdict);
    // The summary opens with the word that stands above it.
    let summary = report.summary.strip_prefix(&format!("{}. ", tone.word)).unwrap_or(&report.summary);
    let mut strips = vec![Strip { height: 11.0, marks: emblem(report.verdict, Paper::LEFT + 36.0, 35.0, 18.0) }];
    strips.extend(flow.set(&Style::BODY.bold().sized(20.0).coloured(tone.ink).text(tone.word), 68.0, 16.0));
    strips.extend(flow.set(&Style::BODY.sized(11.0).text(shortened(summary, 330)), 68.0, 16.0).into_iter().take(5));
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

fn facts(flow: &Flow<'_>, content: &Content<'_>) -> Vec<Strip> {
    const NAMED: usize = 4;
    let report = content.report;
    let mut strips = Vec::new();
    for (place, source) in gravest_first(report).into_iter().take(NAMED).enumerate() {
        let label = if place == 0 { "Evidence from" } else { "" };
        let mut line = fact(flow, 0.0, label, Style::BODY.text(" "));
        let about = format!("{}, {}   ", source.protocol.title(), grouped(source.totals.records));
        let about = Style::NOTE.text(about).and(Tone::of_verdict(source.verdict).label(Style::SMALL)).line(flow.fonts);
        let name = Style::BODY.bold().text(&source.id).clipped(flow.fonts, flow.paper.measure() - 104.0 - about.width);
        let baseline = Strip::for_text(Style::BODY.size).1;
        line[0]
            .marks
            .extend(name.at(Paper::LEFT + 94.0, baseline).chain(about.ending_at(flow.paper.right(), baseline)));
        strips.extend(line);
    }
    let mut facts = match report.sources.len() {
        0 => vec![("Evidence from", "No source was recognised".to_owned())],
        1..=NAMED => Vec::new(),
        all => vec![("", format!("and {}, each of which has its part below", counted(all - NAMED, "more source")))],
    };
    facts.push(("Period", period(&report.sources)));
    facts.extend(content.details.scope.iter().map(|scope| ("Scope", scope_in_words(scope))));
    facts.extend([("Audit time", when(&report.audit_time)), ("Findings", findings(report))]);
    if report.practice {
        facts.push(("Practice data", "This is an exercise. It says nothing about any real institution.".to_owned()));
    }
    for (label, value) in facts {
        strips.extend(fact(flow, 0.0, label, Style::BODY.text(shortened(&value, 260))).into_iter().take(4));
    }
    strips
}

fn scope_in_words(scope: &Scope) -> String {
    let asked = match (scope.from.as_deref().map(when), scope.to.as_deref().map(when)) {
        (Some(from), Some(to)) => format!("Asked for {from} to {to}. "),
        (Some(from), None) => format!("Asked for {from} onwards. "),
        (None, Some(to)) => format!("Asked for all up to {to}. "),
        (None, None) => String::new(),
    };
    let widened = match scope.records_added {
        0 => String::new(),
        added => format!("Widened by {}, to keep bundles, batches and findings whole. ", counted(added, "record")),
    };
    let sources = match scope.sources_left_out {
        0 => String::new(),
        count => format!(", with {} whole", counted(count, "source")),
    };
    format!("{asked}{widened}Left out: {}{sources}.", counted(scope.records_left_out, "record"))
}

fn findings(report: &Report) -> String {
    let counts = [Severity::Failure, Severity::Gap, Severity::Warning].map(|severity| {
        let word = Tone::of_severity(severity).word.to_lowercase();
        counted(report.findings.iter().filter(|finding| finding.severity == severity).count(), &word)
    });
    counts.join(", ")
}

/// Two columns, each with as many sentences as there is `room` for. The weightiest come first.
fn proof(flow: &mut Flow<'_>, content: &Content<'_>, room: f32) {
    let (report, totals) = (content.report, content.report.totals);
    let of_all = |count: usize| format!("{} of {}", grouped(count), counted(totals.records, "record"));
    let mut proved = vec![match totals.verified {
        0 => "No record passed every check.".to_owned(),
        count => format!("{} passed every check that their protocol calls for.", of_all(count)),
    }];
    let sources = gravest_first(report).into_iter();
    proved.extend(
        sources.filter_map(|source| Some(format!("{}. {}", source.protocol.title(), main_claim(source)?))).take(6),
    );
    let open = [
        (totals.failed > 0).then(|| format!("{} failed a check, and cannot be relied on.", of_all(totals.failed))),
        (totals.incomplete > 0).then(|| format!("{} could not be fully checked.", of_all(totals.incomplete))),
        (report.verdict != Verdict::Verified && totals.verified == totals.records)
            .then(|| "That the evidence is sound and whole: see the findings.".to_owned()),
        Some("That what was recorded is true, or that everything which happened was recorded.".to_owned()),
        content.details.scope.as_ref().map(|_| "Anything about what lies outside the scope.".to_owned()),
    ];

    let half = flow.paper.measure() / 2.0;
    let tick = Tone::of_verdict(Verdict::Verified);
    let tick = if totals.verified > 0 { Style::BODY.coloured(tick.ink).text(tick.sign) } else { circle() };
    let columns = [
        (0.0, "What was proved", tick, proved),
        (half + 8.0, "What was not proved", circle(), open.into_iter().flatten().collect()),
    ];
    let mut whole = Strip::blank(0.0);
    for (left, title, sign, sentences) in columns {
        let right = flow.paper.measure() - left - (half - 8.0);
        let mut strips = flow.set(&Style::BODY.bold().sized(11.0).coloured(ACCENT).text(title), left, right);
        strips.push(Strip {
            height: 5.0,
            marks: vec![Mark::rule(Paper::LEFT + left, 0.5, flow.paper.right() - right, HAIRLINE)],
        });
        let more = flow.set(
            &Style::NOTE.sized(7.5).text("Later pages have the whole list, source by source."),
            left + 14.0,
            right,
        );
        for sentence in sentences {
            let mut lines = flow.set(&Style::SMALL.text(shortened(&sentence, 260)), left + 14.0, right);
            lines[0].marks.extend(sign.line(flow.fonts).at(Paper::LEFT + left, Strip::for_text(Style::SMALL.size).1));
            lines.push(Strip::blank(3.0));
            if height(&strips) + height(&lines) + height(&more) > room {
                break;
            }
            strips.extend(lines);
        }
        strips.extend(more);
        let (marks, depth) = stacked(strips, 0.0);
        whole.marks.extend(marks);
        whole.height = whole.height.max(depth);
    }
    flow.block(vec![whole]);
}

/// That its records are unchanged is what a board asks first.
fn main_claim(source: &Source) -> Option<&String> {
    source.proved.iter().find(|sentence| sentence.contains(" is unchanged since ")).or(source.proved.first())
}

fn circle() -> Text {
    Style::BODY.coloured(MUTED).text("○")
}

/// The document's digest, who signed, and a frame for each signature's block; and how far up they reach.
fn foot(flow: &Flow<'_>, content: &Content<'_>) -> (Vec<Mark>, f32) {
    let covers = format!(
        "Of the attached assayer-manifest.json, which holds the digests of the report, of all else that these pages \
         show, and of each evidence file. The evidence is {}.",
        if content.has_evidence { "attached" } else { "not attached" }
    );
    let signed = match &content.details.signer {
        Some(signer) => Style::BODY.bold().text(shortened(&signer.name, 60)).and(Style::BODY.text(format!(
            ", {}. PAdES {}",
            shortened(&when(&signer.time), 40),
            signer.level.name()
        ))),
        None => Style::BODY.bold().text("Nobody. ").and(Style::BODY.text("Anyone could have made this copy.")),
    };
    let mut strips =
        vec![Strip { height: 6.0, marks: vec![Mark::rule(Paper::LEFT, 0.0, flow.paper.right(), HAIRLINE)] }];
    strips.extend(fact(flow, 0.0, "Document SHA-256", Style::MONO.sized(8.5).text(&content.seal)));
    strips.extend(fact(flow, 0.0, "", Style::NOTE.sized(7.5).text(covers)));
    strips.extend(fact(flow, 0.0, "Signed by", signed).into_iter().take(3));
    let top = flow.paper.slot(0).1 - 5.0 - height(&strips);
    let (mut marks, _) = stacked(strips, top);
    for place in 0..Paper::SLOTS {
        let (x, y, width) = flow.paper.slot(place);
        marks.push(Mark::frame(x, y, width, Paper::SLOT_HEIGHT, HAIRLINE));
    }
    let (x, y, _) = flow.paper.slot(1);
    let label = Style::NOTE.sized(7.0).text("Room for countersignatures");
    let label = label.line(flow.fonts).at(x, y + Paper::SLOT_HEIGHT + 9.0);
    (marks.into_iter().chain(label).collect(), top)
}

/// The strips' marks from `top` down, and where they end.
fn stacked(strips: Vec<Strip>, top: f32) -> (Vec<Mark>, f32) {
    let (mut marks, mut y) = (Vec::new(), top);
    for strip in strips {
        marks.extend(strip.marks.into_iter().map(|mark| mark.lowered(y)));
        y += strip.height;
    }
    (marks, y)
}

fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
