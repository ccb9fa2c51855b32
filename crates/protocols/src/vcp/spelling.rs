//! Finds fields however a producer spells them: `EventHash`, `event_hash` and `eventHash` are one name.
//!
//! Names here are written in lower case, without separators.

use assayer_proofs::digest::{self, Hash};
use assayer_proofs::encoding::base64;
use assayer_proofs::json::Value;

pub(super) fn is_spelling_of(written: &str, name: &str) -> bool {
    written.len() >= name.len() && letters(written).eq(name.bytes())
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
    hex::decode(text).ok().or_else(|| base64(text))
}

/// A name that an object has in two spellings, either of which a reader could take.
pub(super) fn respelt<'d>(object: Value<'d>) -> Option<&'d str> {
    let mut names: Vec<(Vec<u8>, &str)> = object.members().map(|(name, _)| (letters(name).collect(), name)).collect();
    names.sort_unstable();
    names.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1)
}

fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|byte| !matches!(byte, b'_' | b'-')).map(|byte| byte.to_ascii_lowercase())
}
