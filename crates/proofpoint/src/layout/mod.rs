//! Setting text, tables and shapes on pages. Nothing here knows about reports.
//!
//! Lengths are in points, and y runs down from the top of the page.

mod flow;
mod fonts;
mod pdf;
mod sketch;
mod table;
mod text;

pub(crate) use flow::{Bookmark, Flow, Strip, height};
pub(crate) use fonts::{Face, Fonts};
pub(crate) use pdf::{Pages, form, write_pdf};
pub use sketch::Drawn;
pub(crate) use sketch::sketch;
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

    /// A rectangle's outline, by its top left corner.
    pub(crate) fn frame(x: f32, y: f32, width: f32, height: f32, colour: Colour) -> Self {
        let points = vec![(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)];
        Self::Stroke { points, width: 0.75, colour }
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
    pub(crate) const LEFT: f32 = 50.0;
    pub(crate) const TOP: f32 = 74.0;

    /// How many signatures can be shown.
    pub(crate) const SLOTS: u8 = 3;
    pub(crate) const SLOT_HEIGHT: f32 = 66.0;

    pub(crate) fn of(size: crate::PaperSize) -> Self {
        match size {
            crate::PaperSize::A4 => Self { width: 595.28, height: 841.89 },
            crate::PaperSize::Letter => Self { width: 612.0, height: 792.0 },
        }
    }

    /// The left edge, top and width of a signature's block, at the foot of page one.
    pub(crate) fn slot(self, place: u8) -> (f32, f32, f32) {
        const GAP: f32 = 8.0;
        let pitch = (self.measure() + GAP) / f32::from(Self::SLOTS);
        (Self::LEFT + f32::from(place) * pitch, self.bottom() - Self::SLOT_HEIGHT, pitch - GAP)
    }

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
