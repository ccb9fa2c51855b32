//! What was proved, what was not, and what to get next.

use assayer_protocols::{Report, Verdict};

use super::tone::Tone;
use super::{MAX_LISTED, MAX_SOURCES, cut_note, gravest_first, source_title};
use crate::layout::{ACCENT, Flow, MUTED, Style};

pub(super) fn write(flow: &mut Flow<'_>, report: &Report) {
    flow.heading("What was proved of each source");
    if report.sources.is_empty() {
        flow.paragraph(&Style::BODY.text("Nothing was proved, since no evidence was recognised."));
    }
    let verified = Tone::of_verdict(Verdict::Verified);
    for source in gravest_first(report).into_iter().take(MAX_SOURCES) {
        let verdict = Tone::of_verdict(source.verdict).label(Style::SMALL);
        flow.subheading(&source_title(source).and(Style::SMALL.text("   ")).and(verdict));
        let lists = [
            ("Proved", Style::BODY.coloured(verified.ink).text(verified.sign), &source.proved),
            ("Not proved", Style::BODY.coloured(MUTED).text("○"), &source.not_proved),
        ];
        for (title, sign, sentences) in lists {
            if sentences.is_empty() {
                continue;
            }
            flow.lead(flow.set(&Style::NOTE.bold().text(title), 0.0, 0.0));
            flow.space(1.5);
            let mut continued = flow.set(&Style::NOTE.bold().text(format!("{}, continued", source.id)), 0.0, 0.0);
            continued.truncate(1);
            for sentence in sentences.iter().take(MAX_LISTED) {
                flow.block(flow.hanging(&sign, &Style::BODY.text(sentence)));
                flow.repeat(continued.clone());
            }
            flow.block(cut_note(flow, MAX_LISTED, sentences.len(), "statements"));
            flow.space(2.0);
        }
        flow.repeat(Vec::new());
        if source.proved.is_empty() {
            flow.paragraph(&Style::BODY.text("Nothing was proved of this source."));
        }
    }
    flow.block(cut_note(flow, MAX_SOURCES, report.sources.len(), "sources, the gravest first"));

    if !report.next.is_empty() {
        flow.heading("What to get next");
    }
    let steps = (1..).zip(report.next.iter().take(MAX_LISTED)).flat_map(|(number, step)| {
        flow.hanging(&Style::BODY.bold().coloured(ACCENT).text(format!("{number}.")), &Style::BODY.text(step))
    });
    flow.block(steps.collect());
    flow.block(cut_note(flow, MAX_LISTED, report.next.len(), "steps"));
}
