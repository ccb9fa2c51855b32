//! How verdicts and severities look: always a sign and a word, never a colour alone.

use assayer_protocols::{Severity, Verdict};

use crate::layout::{Colour, Mark, Paper, Strip, Style, Text, WHITE};

#[derive(Clone, Copy)]
pub(super) struct Tone {
    pub(super) word: &'static str,
    pub(super) sign: &'static str,
    pub(super) ink: Colour,
    pub(super) tint: Colour,
}

impl Tone {
    pub(super) fn of_verdict(verdict: Verdict) -> Self {
        let (sign, ink, tint) = match verdict {
            Verdict::Failed => ("✖", 0xb3_26_1e, 0xfc_ec_ea),
            Verdict::Incomplete => ("◐", 0x8a_57_00, 0xfd_f4_df),
            Verdict::Verified => ("✔", 0x1a_6b_3c, 0xe9_f5_ed),
        };
        Self { word: verdict.word(), sign, ink: Colour(ink), tint: Colour(tint) }
    }

    pub(super) fn of_severity(severity: Severity) -> Self {
        match severity {
            Severity::Failure => Self { word: "Failure", ..Self::of_verdict(Verdict::Failed) },
            Severity::Gap => Self { word: "Gap", ..Self::of_verdict(Verdict::Incomplete) },
            Severity::Warning => {
                Self { word: "Warning", sign: "▲", ink: Colour(0x4a_56_66), tint: Colour(0xef_f2_f6) }
            }
        }
    }

    /// The sign and the word.
    pub(super) fn label(self, style: Style) -> Text {
        style.bold().coloured(self.ink).text(format!("{} {}", self.sign, self.word))
    }
}

/// The verdict's sign, large, in a disc centred on `x` and `y`.
pub(super) fn emblem(verdict: Verdict, x: f32, y: f32, radius: f32) -> Vec<Mark> {
    let at = |(dx, dy): (f32, f32)| (x + dx * radius, y + dy * radius);
    let arc = |scale: f32, steps: u8| -> Vec<(f32, f32)> {
        // A 64th of a turn at a time. `sin` may round differently on a reader's system, who must get the same bytes.
        let (sin, cos) = (0.098_017_14, 0.995_184_7);
        let turned = |&(x, y): &(f32, f32)| Some((x * cos - y * sin, x * sin + y * cos));
        std::iter::successors(Some((0.0, scale)), turned).take(usize::from(steps) + 1).map(at).collect()
    };
    let stroke = |points: &[(f32, f32)]| Mark::Stroke {
        points: points.iter().copied().map(at).collect(),
        width: radius * 0.19,
        colour: WHITE,
    };
    let mut marks = vec![Mark::Shape { points: arc(1.0, 64), colour: Tone::of_verdict(verdict).ink }];
    marks.extend(match verdict {
        Verdict::Failed => vec![stroke(&[(-0.36, -0.36), (0.36, 0.36)]), stroke(&[(-0.36, 0.36), (0.36, -0.36)])],
        Verdict::Incomplete => vec![
            Mark::Stroke { points: arc(0.55, 64), width: radius * 0.12, colour: WHITE },
            Mark::Shape { points: arc(0.55, 32), colour: WHITE },
        ],
        Verdict::Verified => vec![stroke(&[(-0.44, 0.03), (-0.13, 0.35), (0.45, -0.32)])],
    });
    marks
}

/// Lays a tint with a coloured edge behind strips, across the page.
pub(super) fn shade(strips: &mut [Strip], tone: Tone, width: f32) {
    for strip in strips {
        // Each overlaps the next, or viewers draw a seam between them.
        let band = |width, colour| Mark::Box { x: Paper::LEFT, y: 0.0, width, height: strip.height + 0.6, colour };
        strip.marks.extend([band(width, tone.tint), band(3.0, tone.ink)]);
    }
}
