//! The JSON Canonicalization Scheme, RFC 8785. A property test holds it equal to `serde_jcs`.

use std::cmp::Ordering;
use std::fmt::Write as _;

use super::{Kind, Value};

/// A change to a top-level member, made while writing. Sealed records are hashed with their seal blanked or left out.
#[derive(Clone, Copy, Debug)]
pub enum Edit<'a> {
    /// Leave the member out.
    Omit(&'a str),
    /// Give the member, present or not, this canonical JSON text as its value.
    Set(&'a str, &'a str),
}

impl<'a> Edit<'a> {
    fn name(self) -> &'a str {
        match self {
            Self::Omit(name) | Self::Set(name, _) => name,
        }
    }
}

impl Value<'_> {
    /// The canonical form.
    pub fn canonical_text(self) -> String {
        let mut out = String::with_capacity(self.span().len());
        self.write(&mut out);
        out
    }

    /// The canonical form of an object with some members changed.
    pub fn canonical_with(self, edits: &[Edit<'_>]) -> String {
        let mut added: Vec<(&str, &str)> = edits
            .iter()
            .filter_map(|edit| if let Edit::Set(name, json) = *edit { Some((name, json)) } else { None })
            .collect();
        added.sort_by(|a, b| utf16_order(b.0.as_bytes(), a.0.as_bytes()));
        let mut out = String::with_capacity(self.span().len());
        out.push('{');
        for (name, value) in self.members().filter(|(name, _)| !edits.iter().any(|edit| edit.name() == *name)) {
            while let Some((first, json)) = added.pop_if(|next| utf16_order(next.0.as_bytes(), name.as_bytes()).is_lt())
            {
                write_name(first, &mut out);
                out.push_str(json);
            }
            write_name(name, &mut out);
            value.write(&mut out);
        }
        for (name, json) in added.into_iter().rev() {
            write_name(name, &mut out);
            out.push_str(json);
        }
        out.push('}');
        out
    }

    pub(super) fn write(self, out: &mut String) {
        match self.node().kind {
            // A string without escapes is canonical as it stands.
            Kind::Null | Kind::Bool | Kind::String => out.push_str(self.source()),
            Kind::EscapedString => write_string(self.as_str().unwrap_or_default(), out),
            Kind::Number => write_number(self.source(), out),
            Kind::Array => {
                out.push('[');
                for (place, element) in self.elements().enumerate() {
                    if place > 0 {
                        out.push(',');
                    }
                    element.write(out);
                }
                out.push(']');
            }
            Kind::Object => {
                out.push('{');
                for (place, &name) in self.children(Kind::Object).iter().enumerate() {
                    if place > 0 {
                        out.push(',');
                    }
                    self.document.value(name).write(out);
                    out.push(':');
                    self.document.value(name + 1).write(out);
                }
                out.push('}');
            }
        }
    }
}

/// Orders UTF-8 strings as their UTF-16 code units would be.
///
/// The orders differ only in that UTF-16 puts the supplementary planes (lead bytes F0 to F4) before U+E000 to U+FFFF
/// (lead bytes EE and EF).
pub(super) fn utf16_order(a: &[u8], b: &[u8]) -> Ordering {
    let rank = |byte: u8| if matches!(byte, 0xee | 0xef) { byte + 0x10 } else { byte };
    match a.iter().zip(b).find(|(x, y)| x != y) {
        Some((&x, &y)) => rank(x).cmp(&rank(y)),
        None => a.len().cmp(&b.len()),
    }
}

/// Writes a member's name, after a comma unless the object has just opened: no value ends in an opening brace.
fn write_name(name: &str, out: &mut String) {
    if !out.ends_with('{') {
        out.push(',');
    }
    write_string(name, out);
    out.push(':');
}

pub(crate) fn quoted(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    write_string(text, &mut out);
    out
}

fn write_string(text: &str, out: &mut String) {
    out.push('"');
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| byte < 0x20 || byte == b'"' || byte == b'\\') {
        out.push_str(&rest[..at]);
        match rest.as_bytes()[at] {
            b'"' => out.push_str("\\\""),
            b'\\' => out.push_str("\\\\"),
            0x08 => out.push_str("\\b"),
            0x0c => out.push_str("\\f"),
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            control => write!(out, "\\u{control:04x}").expect("writing to a string cannot fail"),
        }
        rest = &rest[at + 1..];
    }
    out.push_str(rest);
    out.push('"');
}

/// Whether every dialect writes a number just as it is spelt. Up to 15 digits always come back from a double.
pub(super) fn is_plain_number(spelling: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    spelling.len() <= 15
        && match spelling.split_once('.') {
            // Python writes 1.0 and 1e-05 where RFC 8785 writes 1 and 0.00001.
            Some((_, fraction)) => is_digits(fraction) && !fraction.ends_with('0') && !fraction.starts_with("0000"),
            None => is_digits(spelling),
        }
}

fn write_number(spelling: &str, out: &mut String) {
    if is_plain_number(spelling) {
        return out.push_str(spelling);
    }
    let number: f64 = spelling.parse().expect("the parser admits only finite numbers");
    out.push_str(ryu_js::Buffer::new().format_finite(number));
}
