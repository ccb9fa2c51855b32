//! Styled text, and breaking it into lines.

use assayer_protocols::grouped;

use super::{Colour, Face, Fonts, INK, MUTED, Mark};

/// How text looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub(crate) face: Face,
    pub(crate) size: f32,
    pub(crate) colour: Colour,
}

impl Style {
    pub(crate) const BODY: Self = Self { face: Face::Regular, size: 9.5, colour: INK };
    pub(crate) const SMALL: Self = Self { face: Face::Regular, size: 8.5, colour: INK };
    pub(crate) const NOTE: Self = Self::SMALL.coloured(MUTED);
    pub(crate) const MONO: Self = Self { face: Face::Mono, size: 8.0, colour: INK };

    pub(crate) const fn bold(self) -> Self {
        Self { face: Face::Bold, ..self }
    }

    pub(crate) const fn sized(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub(crate) const fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// Any text in this style. Beyond [`MAX_CHARACTERS`] it is cut, and says so.
    pub(crate) fn text(self, text: impl AsRef<str>) -> Text {
        let text = text.as_ref();
        let Some((end, _)) = text.char_indices().nth(MAX_CHARACTERS) else {
            return Text(vec![(self, text.to_owned())]);
        };
        let note = format!(" [cut here; characters left out: {}]", grouped(text[end..].chars().count()));
        Text(vec![(self, text[..end].to_owned()), (Self::NOTE, note)])
    }
}

/// A paragraph: runs of text, each in one style.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text(Vec<(Style, String)>);

impl Text {
    pub(crate) fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    /// The size of its largest run.
    pub(crate) fn size(&self) -> f32 {
        self.0.iter().map(|(style, _)| style.size).fold(0.0, f32::max)
    }

    /// All of it, unbroken: for short text of our own.
    pub(crate) fn line(&self, fonts: &Fonts) -> Line {
        Line::of(&self.glyphs(fonts))
    }

    /// One line no wider than `width`, which ends in an ellipsis if there was more.
    pub(crate) fn clipped(&self, fonts: &Fonts, width: f32) -> Line {
        let mut glyphs = self.glyphs(fonts);
        let mut used: f32 = glyphs.iter().map(|glyph| glyph.width).sum();
        let Some(style) = glyphs.last().map(|glyph| glyph.style).filter(|_| used > width) else {
            return Line::of(&glyphs);
        };
        while used > width - style.size
            && let Some(last) = glyphs.pop()
        {
            used -= last.width;
        }
        glyphs.extend(style.text("…").glyphs(fonts));
        Line::of(&glyphs)
    }

    /// Lines no wider than `width`, broken at a space where there is one.
    pub(crate) fn wrap(&self, fonts: &Fonts, width: f32) -> Vec<Line> {
        let glyphs = self.glyphs(fonts);
        let (mut rest, mut lines) = (glyphs.as_slice(), Vec::new());
        while !rest.is_empty() {
            let (line, after) = rest.split_at(line_end(rest, width));
            lines.push(Line::of(line));
            rest = after;
        }
        lines
    }

    fn glyphs(&self, fonts: &Fonts) -> Vec<Glyph> {
        let mut glyphs = Vec::new();
        for (style, text) in &self.0 {
            for character in text.chars() {
                let (text, ems) = match fonts.width(style.face, character) {
                    Some(ems) => (character.to_string(), ems),
                    None => {
                        let spelt = format!("[U+{:04X}]", u32::from(character));
                        let ems = spelt.chars().filter_map(|letter| fonts.width(style.face, letter)).sum();
                        (spelt, ems)
                    }
                };
                glyphs.push(Glyph { style: *style, text, width: ems * style.size });
            }
        }
        glyphs
    }
}

/// One line's runs, each with its offset from the line's start.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    runs: Vec<(f32, Style, String)>,
    pub(crate) width: f32,
}

impl Line {
    fn of(glyphs: &[Glyph]) -> Self {
        let mut line = Self { runs: Vec::new(), width: 0.0 };
        for run in glyphs.chunk_by(|a, b| a.style == b.style) {
            line.runs.push((line.width, run[0].style, run.iter().map(|glyph| glyph.text.as_str()).collect()));
            line.width += run.iter().map(|glyph| glyph.width).sum::<f32>();
        }
        line
    }

    /// Its marks, starting at `x` on the baseline `y`.
    pub(crate) fn at(self, x: f32, y: f32) -> impl Iterator<Item = Mark> {
        self.runs.into_iter().map(move |(offset, style, text)| Mark::Text { x: x + offset, y, style, text })
    }

    /// Its marks, ending at `right`.
    pub(crate) fn ending_at(self, right: f32, y: f32) -> impl Iterator<Item = Mark> {
        let x = right - self.width;
        self.at(x, y)
    }
}

/// A character, or the code point that stands for it. No line ends inside one.
struct Glyph {
    style: Style,
    text: String,
    width: f32,
}

/// How many glyphs go on the next line: always at least one.
fn line_end(glyphs: &[Glyph], width: f32) -> usize {
    let mut used = 0.0;
    let overflows = |glyph: &Glyph| {
        used += glyph.width;
        used > width
    };
    let Some(fitting) = glyphs.iter().position(overflows) else { return glyphs.len() };
    if let Some(space) = glyphs[..=fitting].iter().rposition(|glyph| glyph.text == " ") {
        return space + 1;
    }
    // Not after a hyphen: readers drop one at a line's end when text is copied.
    let joint = glyphs[..fitting].iter().rposition(|glyph| matches!(glyph.text.as_str(), "/" | "_" | "." | ","));
    match joint {
        Some(joint) if joint >= fitting / 2 => joint + 1,
        _ if fitting > 1 && glyphs[fitting - 1].text == "-" => fitting - 1,
        _ => fitting.max(1),
    }
}

/// Evidence chooses the length of its values, and must not be able to bury a finding under one.
const MAX_CHARACTERS: usize = 2_000;
