//! The head and foot of every page, so that a loose sheet still says what it is.

use super::tone::Tone;
use super::{Content, when};
use crate::layout::{ACCENT, Colour, Fonts, HAIRLINE, INK, Line, Mark, Pages, Paper, Style, WHITE};

pub(super) fn add(pages: &mut Pages, content: &Content<'_>, fonts: &Fonts) {
    let (report, signed, paper) = (content.report, content.details.signer.is_some(), pages.paper);
    let name = Style::SMALL.bold().coloured(ACCENT).text(format!("Assayer {}    ", content.title()));
    let name = name.and(Tone::of_verdict(report.verdict).label(Style::SMALL));
    let mut head: Vec<Mark> = name.line(fonts).at(Paper::LEFT, HEAD).collect();
    head.push(Mark::rule(Paper::LEFT, HEAD + 10.0, paper.right(), HAIRLINE));
    let mut right = paper.right();
    for (shown, words, colour) in [(!signed, "UNSIGNED", INK), (report.practice, "PRACTICE DATA", PRACTICE)] {
        if shown {
            let words: Line = Style::SMALL.bold().coloured(WHITE).text(words).line(fonts);
            let width = words.width + 14.0;
            head.push(Mark::Box { x: right - width, y: HEAD - 11.0, width, height: 16.0, colour });
            head.extend(words.ending_at(right - 7.0, HEAD));
            right -= width + 6.0;
        }
    }

    let (small, foot, total) = (Style::NOTE.sized(7.5), paper.height - 36.0, pages.marks.len());
    let origin = small
        .text(format!("Assayer {}  ·  Audit time {}", report.version, when(&report.audit_time)))
        .clipped(fonts, 380.0);
    for (number, page) in (1..).zip(&mut pages.marks) {
        page.splice(0..0, head.iter().cloned());
        page.extend(origin.clone().at(Paper::LEFT, foot));
        page.extend(small.text(format!("Page {number} of {total}")).line(fonts).ending_at(paper.right(), foot));
    }
}

/// The head's baseline.
const HEAD: f32 = 44.0;
/// Unlike any verdict's colour.
const PRACTICE: Colour = Colour(0x5b_3f_9e);
