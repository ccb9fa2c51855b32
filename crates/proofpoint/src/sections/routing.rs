//! OMP's three streams, each on its own as the protocol requires, with Watchtowers, officers and threshold changes.

use assayer_protocols::explain::{Share, Stream};
use assayer_protocols::{Code, Severity, Verdict, counted, grouped};

use super::tone::Tone;
use super::{Content, MAX_LISTED, MAX_SOURCES, briefly, cut_note, fact, key, source_title};
use crate::Routing;
use crate::layout::{ACCENT, Colour, Column, Flow, Mark, Paper, Strip, Style, Table, Text};

pub(super) fn write(flow: &mut Flow<'_>, content: &Content<'_>) {
    let deployments = content.each(&content.details.routing);
    if deployments.is_empty() {
        return;
    }
    flow.heading("AI decisions, stream by stream");
    key(flow, "The three streams answer different questions, so OMP forbids merging them into one rate.");
    for &(at, source, routing) in deployments.iter().take(MAX_SOURCES) {
        flow.subheading(&source_title(source));
        let largest = routing.streams.streams.iter().map(|stream| stream.totals.records).max().unwrap_or(0).max(1);
        for (stream, meaning) in routing.streams.streams.iter().zip(MEANINGS) {
            write_stream(flow, stream, meaning, largest);
        }
        if routing.streams.unread > 0 {
            let unread = counted(routing.streams.unread, "trace");
            flow.paragraph(&Style::SMALL.text(format!("In no stream, having no readable path: {unread}.")));
        }
        watchtowers(flow, routing);
        changes(flow, content, at, routing);
    }
    flow.block(cut_note(flow, MAX_SOURCES, deployments.len(), "deployments"));
}

fn write_stream(flow: &mut Flow<'_>, stream: &Stream, meaning: &str, largest: usize) {
    let (small, totals) = (Style::SMALL, stream.totals);
    let title =
        Style::BODY.bold().coloured(ACCENT).text(stream.path.name()).and(Style::NOTE.text(format!("   {meaning}")));
    flow.subheading(&title);
    let mut strips = fact(flow, 0.0, "Decisions", small.bold().text(grouped(totals.records)));
    let (mut x, room) = (Paper::LEFT + 150.0, flow.paper.measure() - 150.0);
    let ink = |verdict| Tone::of_verdict(verdict).ink;
    let parts = [
        (totals.verified, Colour(0x9d_bf_ab)),
        (totals.incomplete, ink(Verdict::Incomplete)),
        (totals.failed, ink(Verdict::Failed)),
    ];
    for (count, colour) in parts.into_iter().filter(|(count, _)| *count > 0) {
        let width = (count as f32 / largest as f32 * (room - 4.0)).clamp(1.5, room);
        strips[0].marks.push(Mark::Box { x, y: 2.5, width, height: 7.5, colour });
        x += width;
    }
    if totals.records == 0 {
        return flow.block(strips);
    }
    let [verified, failed, incomplete] = [totals.verified, totals.failed, totals.incomplete].map(grouped);
    let mut facts = vec![
        ("Traces", small.text(format!("{verified} verified, {failed} failed, {incomplete} incomplete"))),
        ("Misrouted", notable(stream.misrouted)),
    ];
    facts.extend(stream.mean_score.map(|score| ("Mean score", small.text(format!("{score:.3}")))));
    if let Some((median, longest)) = stream.median_review_seconds.zip(stream.longest_review_seconds) {
        facts.push(("Wait for review", small.text(format!("Median {}, longest {}", wait(median), wait(longest)))));
    }
    if stream.median_review_seconds.is_some() || stream.sla_breaches > 0 || !stream.officers.is_empty() {
        facts.push(("SLA breaches", notable(stream.sla_breaches)));
    }
    for (label, shares) in
        [("Intent classes", &stream.classes), ("Outcomes", &stream.outcomes), ("Officers", &stream.officers)]
    {
        facts.extend((!shares.is_empty()).then(|| (label, listed(shares))));
    }
    facts.extend((stream.without_officer > 0).then(|| ("No officer named", notable(stream.without_officer))));
    strips.extend(facts.into_iter().flat_map(|(label, value)| fact(flow, 0.0, label, value)));
    flow.block(strips);
}

fn notable(count: usize) -> Text {
    if count == 0 { Style::SMALL.text("None") } else { Style::SMALL.bold().text(counted(count, "decision")) }
}

fn listed(shares: &[Share]) -> Text {
    let mut text = Text::default();
    for (place, share) in shares.iter().take(MAX_LISTED).enumerate() {
        let failed = if share.failed > 0 { format!(", {} failed", grouped(share.failed)) } else { String::new() };
        let name = Style::SMALL.text(format!("{}{}", if place == 0 { "" } else { "; " }, share.name));
        text = text.and(name).and(Style::NOTE.text(format!(" ({}{failed})", grouped(share.decisions))));
    }
    match shares.len().saturating_sub(MAX_LISTED) {
        0 => text,
        more => {
            text.and(Style::SMALL.bold().text(format!("; cut here, {} more are in the attachments", grouped(more))))
        }
    }
}

fn wait(seconds: u32) -> String {
    match seconds {
        0..60 => format!("{seconds} s"),
        60..3_600 => format!("{} min", seconds / 60),
        _ => format!("{} h {} min", seconds / 3_600, seconds % 3_600 / 60),
    }
}

fn watchtowers(flow: &mut Flow<'_>, routing: &Routing) {
    flow.subheading(&Style::BODY.bold().coloured(ACCENT).text("Watchtowers"));
    let towers = &routing.streams.watchtowers;
    if towers.is_empty() {
        return flow.paragraph(&Style::SMALL.text("No trace lists a Watchtower."));
    }
    let columns = [
        Column::text("Watchtower", 84.0),
        Column::rest("Severity"),
        Column::number("Evaluated", 70.0),
        Column::number("Fired", 70.0),
    ];
    let rows = towers.iter().take(MAX_LISTED).map(|tower| {
        [&tower.id, &tower.severity, &grouped(tower.evaluated), &grouped(tower.fired)]
            .map(|cell| Style::SMALL.text(cell))
    });
    Table { indent: 0.0, columns }.place(flow, rows);
    flow.block(cut_note(flow, MAX_LISTED, towers.len(), "Watchtowers"));
}

fn changes(flow: &mut Flow<'_>, content: &Content<'_>, source: usize, routing: &Routing) {
    flow.subheading(&Style::BODY.bold().coloured(ACCENT).text("Threshold changes"));
    let own = || content.report.findings.iter().filter(move |finding| finding.source == Some(source));
    let columns = [
        Column::text("Record", 76.0),
        Column::rest("Change"),
        Column::text("Notice (UTC)", 74.0),
        Column::text("In effect (UTC)", 74.0),
        Column::text("Officer", 84.0),
    ];
    let small = Style::SMALL.sized(7.5);
    let rows = routing.changes.iter().take(MAX_LISTED).map(|change| {
        let worst =
            own().filter(|finding| finding.record.as_ref() == Some(&change.id)).map(|finding| finding.severity).min();
        let flag = worst.map(|severity| small.text("  ").and(Tone::of_severity(severity).label(small)));
        let what = small.text(&change.change).and(flag.unwrap_or_default());
        [
            small.text(&change.id),
            what,
            small.text(briefly(&change.notice)),
            small.text(briefly(&change.effective)),
            small.text(&change.officer),
        ]
    });
    if routing.changes.is_empty() {
        flow.paragraph(&Style::SMALL.text("No Threshold Change Record was supplied."));
    } else {
        Table { indent: 0.0, columns }.place(flow, rows);
    }
    flow.block(cut_note(flow, MAX_LISTED, routing.changes.len(), "change records"));
    let unapproved = own().filter(|finding| finding.code == Code::UnapprovedChange).count();
    if unapproved > 0 {
        let sentence = format!(" Without approval: {}, listed among the findings.", counted(unapproved, "change"));
        flow.paragraph(&Tone::of_severity(Severity::Failure).label(Style::SMALL).and(Style::SMALL.text(sentence)));
    }
    flow.block(vec![Strip::blank(2.0)]);
}

const MEANINGS: [&str; 3] =
    ["Decided by the system alone", "Reviewed by a named officer", "Stopped, and handed to a person"];
