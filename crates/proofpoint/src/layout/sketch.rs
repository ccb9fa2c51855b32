//! A page as plain shapes, for a front end to draw as a preview.

use super::{Colour, Face, Fonts, Mark};

/// Something on a page. Lengths are in points, from the top left corner; colours are `#rrggbb`.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the fields are named as in SVG")]
pub enum Drawn {
    /// Text on the baseline `y`.
    Text { x: f32, y: f32, width: f32, size: f32, bold: bool, mono: bool, colour: String, text: String },
    /// A line of that width, or a filled polygon if it has none.
    Path { points: Vec<(f32, f32)>, width: Option<f32>, colour: String },
}

pub(crate) fn sketch(mut marks: Vec<Mark>, fonts: &Fonts) -> Vec<Drawn> {
    let css = |colour: Colour| format!("#{:06x}", colour.0);
    let drawn = |mark| match mark {
        Mark::Text { x, y, style, text } => Drawn::Text {
            x,
            y,
            width: style.text(&text).line(fonts).width,
            size: style.size,
            bold: style.face == Face::Bold,
            mono: style.face == Face::Mono,
            colour: css(style.colour),
            text,
        },
        Mark::Box { x, y, width, height, colour } => {
            let points = vec![(x, y), (x + width, y), (x + width, y + height), (x, y + height)];
            Drawn::Path { points, width: None, colour: css(colour) }
        }
        Mark::Shape { points, colour } => Drawn::Path { points, width: None, colour: css(colour) },
        Mark::Stroke { points, width, colour } => Drawn::Path { points, width: Some(width), colour: css(colour) },
    };
    marks.sort_by_key(|mark| !matches!(mark, Mark::Box { .. }));
    marks.into_iter().map(drawn).collect()
}
