//! The embedded fonts, and which characters they can be trusted to show.

use printpdf::{FontId, ParsedFont};

use crate::ProofPointError;

/// One of the embedded fonts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Face {
    Regular,
    Bold,
    Mono,
}

impl Face {
    pub(super) const ALL: [Self; 3] = [Self::Regular, Self::Bold, Self::Mono];

    /// Fixed, for repeatable bytes. It doubles as the subset's tag, which must be six capitals.
    pub(super) fn id(self) -> FontId {
        FontId(["ASYREG", "ASYBLD", "ASYMON"][self as usize].to_owned())
    }
}

/// The parsed fonts, in the order of [`Face`].
pub(crate) struct Fonts([ParsedFont; 3]);

impl Fonts {
    pub(crate) fn load() -> Result<Self, ProofPointError> {
        let parse = |bytes: &[u8]| {
            ParsedFont::from_bytes(bytes, 0, &mut Vec::new())
                .ok_or_else(|| ProofPointError::assembly("a font is damaged"))
        };
        Ok(Self([
            parse(include_bytes!("../../../../assets/fonts/DejaVuSansCondensed.ttf"))?,
            parse(include_bytes!("../../../../assets/fonts/DejaVuSansCondensed-Bold.ttf"))?,
            parse(include_bytes!("../../../../assets/fonts/DejaVuSansMono.ttf"))?,
        ]))
    }

    pub(super) fn font(&self, face: Face) -> &ParsedFont {
        &self.0[face as usize]
    }

    /// The character's width in ems, or none if drawing it would hide it or mislead.
    pub(super) fn width(&self, face: Face, character: char) -> Option<f32> {
        if character.is_ascii_graphic() || character == ' ' {
            return self.advance(face, character);
        }
        // Marks and joiners take no room in the regular face, though the monospaced one gives them a cell.
        let takes_room = self.advance(Face::Regular, character).is_some_and(|width| width > 0.0);
        if !takes_room || is_deceptive(character) {
            return None;
        }
        self.advance(face, character)
    }

    fn advance(&self, face: Face, character: char) -> Option<f32> {
        let font = self.font(face);
        let glyph = font.lookup_glyph_index(character.into()).filter(|glyph| *glyph != 0)?;
        Some(f32::from(font.get_horizontal_advance(glyph)) / f32::from(font.pdf_font_metrics.units_per_em))
    }
}

fn is_deceptive(character: char) -> bool {
    character.is_control()
        || character.is_whitespace()
        || matches!(character,
            // Invisible: soft hyphen, joiners, direction controls, blank braille, variation selectors, annotations.
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{2800}'
            | '\u{fe00}'..='\u{fe0f}' | '\u{fff9}'..='\u{fffc}'
            // Right-to-left scripts, which would be set backwards.
            | '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{feff}'
            // Private use, where a font's glyph means nothing.
            | '\u{e000}'..='\u{f8ff}')
}
