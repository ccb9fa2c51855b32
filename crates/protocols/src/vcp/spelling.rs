//! Finds fields however a producer spells them: `EventHash`, `event_hash` and `eventHash` are one name.
//!
//! Names here are written in lower case, without separators.

use assayer_proofs::digest::{self, Hash};
use assayer_proofs::encoding;
use assayer_proofs::json::Value;

pub(super) fn is_spelling_of(written: &str, name: &str) -> bool {
    // The last letters rule out most names at once.
    let last = written.bytes().last().filter(u8::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase());
    written.len() >= name.len()
        && last.is_none_or(|last| name.as_bytes().last() == Some(&last))
        && letters(written).eq(name.bytes())
}

/// The first of these fields that an object has, unless it is null.
pub(super) fn field<'d>(object: Value<'d>, names: &[&str]) -> Option<Value<'d>> {
    let find =
        |name: &&str| object.members().find(|(written, value)| is_spelling_of(written, name) && !value.is_null());
    names.iter().find_map(find).map(|(_, value)| value)
}

pub(super) fn text<'d>(object: Value<'d>, names: &[&str]) -> Option<&'d str> {
    field(object, names)?.as_str().filter(|text| !text.is_empty())
}

/// A whole number, which may be written as text.
pub(super) fn number(object: Value<'_>, names: &[&str]) -> Option<u64> {
    field(object, names).and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()))
}

pub(super) fn hash(object: Value<'_>, names: &[&str]) -> Option<Hash> {
    as_hash(field(object, names)?)
}

pub(super) fn as_hash(value: Value<'_>) -> Option<Hash> {
    value.as_str().and_then(|text| digest::parse_hex(text.strip_prefix("sha256:").unwrap_or(text)))
}

/// A key or a signature, in hex or base64.
pub(super) fn bytes(text: &str) -> Option<Vec<u8>> {
    encoding::hex(text).or_else(|| encoding::base64(text))
}

/// A name that an object has in two spellings, either of which a reader could take.
pub(super) fn respelt<'d>(object: Value<'d>) -> Option<&'d str> {
    let mut names: Vec<&str> = object.members().map(|(name, _)| name).collect();
    names.sort_by(|a, b| letters(a).cmp(letters(b)));
    names.windows(2).find(|pair| letters(pair[0]).eq(letters(pair[1]))).map(|pair| pair[1])
}

fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|byte| !matches!(byte, b'_' | b'-')).map(|byte| byte.to_ascii_lowercase())
}
