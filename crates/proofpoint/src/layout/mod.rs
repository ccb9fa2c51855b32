//! Setting text, tables and shapes on pages. Nothing here knows about reports.
//!
//! Lengths are in points, and y runs down from the top of the page.

mod flow;
mod fonts;
mod pdf;
mod table;
mod text;

pub(crate) use flow::{Flow, Strip};
pub(crate) use fonts::{Face, Fonts};
pub(crate) use pdf::write_pdf;
pub(crate) use table::{Column, Table};
pub(crate) use text::{Line, Style, Text};

/// Red, green and blue, as 0xRRGGBB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub(crate) u32);

/// Something drawn on a page.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    /// Characters that the style's face has, starting at a point on their baseline.
    Text { x: f32, y: f32, style: Style, text: String },
    /// A filled rectangle, by its top left corner. Rectangles lie under all other marks.
    Box { x: f32, y: f32, width: f32, height: f32, colour: Colour },
    /// A filled polygon.
    Shape { points: Vec<(f32, f32)>, colour: Colour },
    /// A line through points, with round ends.
    Stroke { points: Vec<(f32, f32)>, width: f32, colour: Colour },
}

impl Mark {
    pub(crate) fn lowered(mut self, by: f32) -> Self {
        match &mut self {
            Self::Text { y, .. } | Self::Box { y, .. } => *y += by,
            Self::Shape { points, .. } | Self::Stroke { points, .. } => points.iter_mut().for_each(|(_, y)| *y += by),
        }
        self
    }

    /// A level hairline.
    pub(crate) fn rule(x: f32, y: f32, right: f32, colour: Colour) -> Self {
        Self::Stroke { points: vec![(x, y), (right, y)], width: 0.5, colour }
    }
}

/// A sheet's size and the area that its body may fill.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paper {
    pub(crate) width: f32,
    pub(crate) height: f32,
}

impl Paper {
    pub(crate) const A4: Self = Self { width: 595.28, height: 841.89 };
    pub(crate) const LEFT: f32 = 50.0;
    pub(crate) const TOP: f32 = 74.0;

    pub(crate) fn right(self) -> f32 {
        self.width - Self::LEFT
    }

    pub(crate) fn bottom(self) -> f32 {
        self.height - 62.0
    }

    pub(crate) fn measure(self) -> f32 {
        self.right() - Self::LEFT
    }
}

pub(crate) const INK: Colour = Colour(0x1b_22_2c);
pub(crate) const MUTED: Colour = Colour(0x57_62_70);
pub(crate) const HAIRLINE: Colour = Colour(0xd5_da_e1);
pub(crate) const ACCENT: Colour = Colour(0x1f_44_70);
pub(crate) const WHITE: Colour = Colour(0xff_ff_ff);
