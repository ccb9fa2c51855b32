//! Distinguished names.

use x509_parser::asn1_rs::{Any, FromDer, Tag};
use x509_parser::x509::{AttributeTypeAndValue, X509Name};

/// A name in the form in which RFC 5280 compares it: without regard to string type, case or spacing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name(Vec<Vec<(Vec<u8>, String)>>);

impl Name {
    pub(crate) fn parse(der: &[u8]) -> Option<Self> {
        X509Name::from_der(der).ok().map(|(_, name)| Self::new(&name))
    }

    pub(super) fn new(name: &X509Name<'_>) -> Self {
        let attribute = |attribute: &AttributeTypeAndValue<'_>| {
            let words = text(attribute.attr_value()).to_lowercase();
            (attribute.attr_type().as_bytes().to_vec(), words.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        let mut parts: Vec<Vec<_>> = name.iter().map(|part| part.iter().map(attribute).collect()).collect();
        parts.iter_mut().for_each(|part| part.sort());
        Self(parts)
    }

    pub(super) fn is_within(&self, subtree: &Self) -> bool {
        self.0.starts_with(&subtree.0)
    }
}

/// The name as RFC 4514 writes it, most specific part first.
pub(super) fn rfc4514(name: &X509Name<'_>) -> String {
    let attribute = |attribute: &AttributeTypeAndValue<'_>| {
        let oid = attribute.attr_type().to_id_string();
        let label = LABELS.iter().find(|(known, _)| *known == oid).map_or(oid.as_str(), |(_, label)| label);
        format!("{label}={}", escape(&text(attribute.attr_value())))
    };
    let mut parts: Vec<_> = name.iter().map(|part| part.iter().map(attribute).collect::<Vec<_>>().join("+")).collect();
    parts.reverse();
    parts.join(",")
}

fn text(value: &Any<'_>) -> String {
    if value.tag() == Tag::BmpString {
        let units: Vec<u16> = value.data.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect();
        return String::from_utf16_lossy(&units);
    }
    // What is not UTF-8 is in practice Latin-1 in a TeletexString.
    str::from_utf8(value.data).map_or_else(|_| value.data.iter().copied().map(char::from).collect(), str::to_owned)
}

fn escape(value: &str) -> String {
    let mut escaped = String::new();
    for (at, character) in value.char_indices() {
        let at_edge = (at == 0 && matches!(character, ' ' | '#')) || (at + 1 == value.len() && character == ' ');
        if at_edge || "\"+,;<>\\".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped.replace('\0', "\\00")
}

const LABELS: [(&str, &str); 9] = [
    ("2.5.4.3", "CN"),
    ("2.5.4.6", "C"),
    ("2.5.4.7", "L"),
    ("2.5.4.8", "ST"),
    ("2.5.4.9", "STREET"),
    ("2.5.4.10", "O"),
    ("2.5.4.11", "OU"),
    ("0.9.2342.19200300.100.1.1", "UID"),
    ("0.9.2342.19200300.100.1.25", "DC"),
];
