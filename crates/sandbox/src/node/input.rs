//! Reads what a client sent. The error codes are RBIP's.

use jiff::Timestamp;
use serde_json::Value;

use super::refusal::{Answer, Refusal};
use crate::clock::Time;

pub(super) const MISSING: &str = "MISSING_REQUIRED_FIELD";
pub(super) const VIOLATION: &str = "SCHEMA_VIOLATION";
pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// For every body but one that carries an artifact.
pub(super) const MOST_BYTES: usize = 64 << 10;
/// Leaves room for the documents that a submission is wrapped in, under any reader's limit.
const MOST_DEPTH: usize = 32;

/// A JSON object that only one reading can be given.
pub(super) fn object(body: &[u8], most_bytes: usize) -> Answer<Value> {
    within(body, most_bytes)?;
    let body = body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body);
    let value: Value =
        serde_json::from_slice(body).map_err(|cause| violation(format!("the body is not JSON in UTF-8: {cause}")))?;
    if !value.is_object() {
        return Err(violation("the body is not a JSON object"));
    }
    if everything(&value).any(|(depth, _)| depth > MOST_DEPTH) {
        return Err(violation(format!("the body is nested more than {MOST_DEPTH} deep")));
    }
    // The parser keeps one of two members of the same name, which leaves a colon unaccounted for.
    let members: usize = everything(&value).filter_map(|(_, part)| Some(part.as_object()?.len())).sum();
    if members != colons(body) {
        return Err(violation("an object names a member twice"));
    }
    Ok(value)
}

pub(super) fn within(body: &[u8], most_bytes: usize) -> Answer<()> {
    if body.len() > most_bytes {
        return Err(Refusal::new(413, VIOLATION, format!("the body is over {} KiB", most_bytes >> 10)));
    }
    Ok(())
}

/// Refuses what RFC 8785 would round, and so seal as another number than was sent.
pub(super) fn exact_numbers(value: &Value) -> Answer<()> {
    let is_long = |part: &Value| part.as_f64().is_some_and(|number| number.abs() >= 2f64.powi(53));
    match everything(value).find(|(_, part)| is_long(part)) {
        Some((_, number)) => Err(violation(format!("{number} is too large to be sealed exactly; send it as text"))),
        None => Ok(()),
    }
}

/// A member that is neither absent nor null, as `read` takes it. `expected` says what that is.
pub(super) fn member<'v, T>(
    object: &'v Value,
    name: &str,
    expected: &str,
    read: impl FnOnce(&'v Value) -> Option<T>,
) -> Answer<T> {
    optional(object, name, expected, read)?.ok_or_else(|| Refusal::bad(MISSING, format!("{name} is missing")))
}

pub(super) fn optional<'v, T>(
    object: &'v Value,
    name: &str,
    expected: &str,
    read: impl FnOnce(&'v Value) -> Option<T>,
) -> Answer<Option<T>> {
    let present = object.get(name).filter(|value| !value.is_null());
    present.map(|value| read(value).ok_or_else(|| violation(format!("{name} must be {expected}")))).transpose()
}

pub(super) fn text<'v>(object: &'v Value, name: &str) -> Answer<&'v str> {
    member(object, name, "text that is not empty", |value| value.as_str().filter(|text| !text.trim().is_empty()))
}

pub(super) fn part<'v>(object: &'v Value, name: &str) -> Answer<&'v Value> {
    member(object, name, "an object", |value| value.is_object().then_some(value))
}

/// The place of the member's text among `choices`.
pub(super) fn choice(object: &Value, name: &str, choices: &[&str]) -> Answer<usize> {
    let expected = format!("one of {}", choices.join(", "));
    member(object, name, &expected, |value| choices.iter().position(|choice| value == choice))
}

/// RFC 3339 in UTC.
pub(super) fn instant(value: &Value) -> Option<Timestamp> {
    let is_plain = |text: &&str| text.get(10..11) == Some("T") && text.get(16..17) == Some(":");
    value.as_str().filter(is_plain).filter(|text| text.ends_with('Z') || text.ends_with("+00:00"))?.parse().ok()
}

pub(super) fn time(object: &Value, name: &str) -> Answer<Time> {
    member(object, name, "a time in UTC, such as 2026-03-15T09:30:00Z", instant).map(Timestamp::as_millisecond)
}

/// The bytes of a UUID of this version, in either case.
pub(super) fn uuid(text: &str, version: u8) -> Option<[u8; 16]> {
    let groups = text.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    let bytes: [u8; 16] = hex::decode(text.replace('-', "")).ok()?.try_into().ok()?;
    (groups && bytes[6] >> 4 == version && bytes[8] >> 6 == 2).then_some(bytes)
}

pub(super) fn violation(detail: impl Into<String>) -> Refusal {
    Refusal::bad(VIOLATION, detail)
}

/// The value and all that is inside it, each with its depth.
pub(super) fn everything(value: &Value) -> impl Iterator<Item = (usize, &Value)> {
    let mut left = vec![(0, value)];
    std::iter::from_fn(move || {
        let (depth, value) = left.pop()?;
        let members = value.as_object().into_iter().flat_map(|members| members.values());
        left.extend(members.chain(value.as_array().into_iter().flatten()).map(|part| (depth + 1, part)));
        Some((depth, value))
    })
}

/// Those outside strings, in valid JSON.
fn colons(json: &[u8]) -> usize {
    let (mut count, mut in_string, mut bytes) = (0, false, json.iter());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            b':' if !in_string => count += 1,
            _ => {}
        }
    }
    count
}
