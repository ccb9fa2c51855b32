//! The near-canonical forms that producers hash in place of RFC 8785.

use std::fmt::Write as _;

use super::Value;
use super::canonical::quoted;

/// A way to write JSON with sorted members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// RFC 8785.
    Jcs,
    /// RFC 8785, but integers keep all their digits.
    ExactIntegers,
    /// Python's `json.dumps` with `sort_keys`.
    Python {
        /// With its default separators, which end in a space.
        spaced: bool,
        /// With its default of escaping all that is not ASCII.
        ascii: bool,
    },
}

impl Dialect {
    /// Writes a value.
    pub fn write(self, value: Value<'_>) -> String {
        self.write_without(value, None)
    }

    /// Writes a value, leaving one member out if it is an object.
    pub fn write_without(self, value: Value<'_>, omitted: Option<&str>) -> String {
        let mut out = String::with_capacity(value.span().len());
        if omitted.is_some() && value.is_object() {
            let kept = value.members().filter(|(name, _)| Some(*name) != omitted);
            self.members(kept.collect(), &mut out, |member, out| self.value(member, out));
        } else {
            self.value(value, &mut out);
        }
        out
    }

    /// Writes an object from members that are written already.
    pub fn object<'a>(self, members: impl Iterator<Item = (&'a str, &'a str)>) -> String {
        let mut out = String::new();
        self.members(members.collect(), &mut out, |written, out| out.push_str(written));
        out
    }

    fn value(self, value: Value<'_>, out: &mut String) {
        if value.is_object() {
            self.members(value.members().collect(), out, |member, out| self.value(member, out));
        } else if value.is_array() {
            out.push('[');
            for (place, element) in value.elements().enumerate() {
                out.push_str(if place == 0 { "" } else { self.separators().0 });
                self.value(element, out);
            }
            out.push(']');
        } else if let Some(text) = value.as_str() {
            self.string(text, out);
        } else {
            match (self, value.as_number()) {
                (Self::Jcs, _) | (_, None | Some("-0")) => out.push_str(&value.canonical_text()),
                (_, Some(integer)) if !integer.contains(['.', 'e', 'E']) => out.push_str(integer),
                (Self::ExactIntegers, _) => out.push_str(&value.canonical_text()),
                (Self::Python { .. }, _) => python_float(value.as_f64().unwrap_or_default(), out),
            }
        }
    }

    /// `members` come in the order of RFC 8785.
    fn members<T>(self, mut members: Vec<(&str, T)>, out: &mut String, write: impl Fn(T, &mut String)) {
        if matches!(self, Self::Python { .. }) {
            members.sort_by_key(|(name, _)| *name);
        }
        out.push('{');
        for (place, (name, member)) in members.into_iter().enumerate() {
            out.push_str(if place == 0 { "" } else { self.separators().0 });
            self.string(name, out);
            out.push_str(self.separators().1);
            write(member, out);
        }
        out.push('}');
    }

    fn string(self, text: &str, out: &mut String) {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
            return out.extend(["\"", text, "\""]);
        }
        for character in quoted(text).chars() {
            if character > '~' && matches!(self, Self::Python { ascii: true, .. }) {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    write!(out, "\\u{unit:04x}").expect("writing to a string cannot fail");
                }
            } else {
                out.push(character);
            }
        }
    }

    fn separators(self) -> (&'static str, &'static str) {
        if matches!(self, Self::Python { spaced: true, .. }) { (", ", ": ") } else { (",", ":") }
    }
}

/// Rust's debug form has Python's digits and its two thresholds for an exponent; only the exponent's spelling differs.
fn python_float(number: f64, out: &mut String) {
    let text = format!("{number:?}");
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => write!(out, "{digits}e{exponent:+03}").expect("writing to a string cannot fail"),
        None => out.push_str(&text),
    }
}
