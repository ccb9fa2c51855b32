//! The near-canonical forms that producers hash in place of RFC 8785.

use std::fmt::Write as _;

use super::canonical::{is_plain_number, quoted};
use super::{Kind, Node, Value};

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
            self.members(kept.collect(), &mut out, |member, out| self.whole(member, out));
        } else {
            self.whole(value, &mut out);
        }
        out
    }

    /// Whether `other` surely writes this value as this dialect does. It is much quicker than writing both.
    pub fn agrees_with(self, other: Self, value: Value<'_>) -> bool {
        let is_python = |dialect| matches!(dialect, Self::Python { .. });
        let integers_agree = (self == Self::Jcs) == (other == Self::Jcs);
        let (floats_agree, strings_agree) =
            (is_python(self) == is_python(other), !is_python(self) && !is_python(other));
        let agrees_on = |node: &Node| match node.kind {
            Kind::Number => {
                let number = &value.document.text[node.source.range()];
                is_plain_number(number) || if number.contains(['.', 'e', 'E']) { floats_agree } else { integers_agree }
            }
            Kind::EscapedString => strings_agree,
            _ => true,
        };
        let is_printable = || value.source().bytes().fold(true, |all, byte| all & (byte < 0x7f));
        self == other
            || (self.separators() == other.separators()
                && value.nodes().all(agrees_on)
                && (strings_agree || is_printable()))
    }

    fn whole(self, value: Value<'_>, out: &mut String) {
        if self.agrees_with(Self::Jcs, value) { value.write(out) } else { self.value(value, out) }
    }

    /// Writes an object from members that are written already.
    pub fn object<'a>(self, members: impl Iterator<Item = (&'a str, &'a str)>) -> String {
        let members: Vec<_> = members.collect();
        let mut out = String::with_capacity(members.iter().map(|(name, text)| name.len() + text.len() + 8).sum());
        self.members(members, &mut out, |written, out| out.push_str(written));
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
                (_, Some(plain)) if is_plain_number(plain) => out.push_str(plain),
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
        // A fold, unlike `all`, has no early exit and so is vectorised.
        if text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\')) {
            out.push('"');
            out.push_str(text);
            return out.push('"');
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
