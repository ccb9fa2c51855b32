//! The visible block of a signature.

use crate::details::NamedSigner;
use crate::layout::{ACCENT, Colour, Fonts, Mark, Paper, Style};
use crate::sections::when;

/// The block's marks, for a sheet of its own size. It is opaque, to cover the page's empty frame.
pub(super) fn draw(signer: &NamedSigner, is_first: bool, size: Paper, fonts: &Fonts) -> Vec<Mark> {
    let (width, height) = (size.width, size.height);
    let mut marks = vec![
        Mark::Box { x: 0.0, y: 0.0, width, height, colour: Colour(0xf1_f5_fa) },
        Mark::frame(0.5, 0.5, width - 1.0, height - 1.0, ACCENT),
    ];
    let small = Style::SMALL.sized(7.0);
    let lines = [
        (12.0, small.bold().coloured(ACCENT).text(if is_first { "Digitally signed by" } else { "Countersigned by" })),
        (25.0, Style::BODY.bold().text(&signer.name)),
        (37.0, small.text(when(&signer.time))),
        (47.5, small.text(format!("PAdES {}, {}", signer.level.name(), signer.algorithm))),
        (58.0, small.text("Certificate ").and(Style::MONO.sized(6.5).text(&signer.fingerprint))),
    ];
    marks.extend(lines.iter().flat_map(|(y, text)| text.clipped(fonts, width - 14.0).at(7.0, *y)));
    marks
}
