//! Keeps text from the evidence from acting on a terminal.

use std::fmt::Write as _;

/// Writes control characters, and those that reorder or hide text, as code points.
pub(crate) fn printable(text: &str) -> String {
    replace_active(
        text,
        |character| character.is_control() || is_invisible(character),
        |code, out| write!(out, "<U+{code:04X}>"),
    )
}

/// JSON escapes only the first 32 control characters; this escapes the rest, which leaves its values as they are.
pub(crate) fn printable_json(json: &str) -> String {
    let is_active = |character: char| (character.is_control() && character > ' ') || is_invisible(character);
    replace_active(json, is_active, |code, out| write!(out, "\\u{code:04x}"))
}

fn replace_active(
    text: &str,
    is_active: impl Fn(char) -> bool,
    write: impl Fn(u32, &mut String) -> std::fmt::Result,
) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        if is_active(character) {
            write(character.into(), &mut out).expect("writing to a string cannot fail");
        } else {
            out.push(character);
        }
    }
    out
}

fn is_invisible(character: char) -> bool {
    matches!(character, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}
