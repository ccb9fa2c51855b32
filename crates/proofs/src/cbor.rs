//! CBOR: where an item ends, its deterministic encoding (RFC 8949, 4.2.1), and a JSON view of it.

pub use ciborium::Value;

use crate::MalformedError;

const DAMAGED: MalformedError = MalformedError("it is not well-formed CBOR");

/// Parses exactly one item.
pub fn parse(mut bytes: &[u8]) -> Result<Value, MalformedError> {
    // Anything shorter cannot hold too many values.
    if bytes.len() > 1 << 20 {
        item_length(bytes)?;
    }
    let value = ciborium::de::from_reader_with_recursion_limit(&mut bytes, 64).map_err(|_| DAMAGED)?;
    if bytes.is_empty() { Ok(value) } else { Err(MalformedError("bytes follow the end of its CBOR")) }
}

/// The length of the item that starts a sequence; none if the bytes end first.
pub fn item_length(bytes: &[u8]) -> Result<Option<usize>, MalformedError> {
    // For each open container, the items that it still wants; none if it ends with a break.
    let (mut open, mut at, mut values) = (vec![Some(1u64)], 0usize, 0u32);
    while let Some(wanted) = open.last_mut() {
        if *wanted == Some(0) {
            open.pop();
            continue;
        }
        let Some(&initial) = bytes.get(at) else { return Ok(None) };
        at += 1;
        if initial == 0xff && wanted.is_none() {
            open.pop();
            continue;
        }
        *wanted = wanted.map(|count| count - 1);
        let argument = match initial & 0x1f {
            small @ 0..24 => Some(u64::from(small)),
            size @ 24..28 => {
                let Some(digits) = bytes.get(at..at + (1 << (size - 24))) else { return Ok(None) };
                at += digits.len();
                Some(digits.iter().fold(0, |number, &digit| number << 8 | u64::from(digit)))
            }
            31 if (2..=5).contains(&(initial >> 5)) => None,
            _ => return Err(DAMAGED),
        };
        match (initial >> 5, argument) {
            (2 | 3, Some(length)) => at = at.saturating_add(usize::try_from(length).unwrap_or(usize::MAX)),
            (2..=4, count) => open.push(count),
            (5, pairs) => open.push(pairs.map(|pairs| pairs.saturating_mul(2))),
            (6, _) => open.push(Some(1)),
            _ => {}
        }
        // A value of one byte takes 32 once parsed.
        values += 1;
        if values > 4_000_000 {
            return Err(MalformedError("it holds over 4 million values"));
        }
        if open.len() > 128 {
            return Err(MalformedError("it nests too deep"));
        }
    }
    Ok((at <= bytes.len()).then_some(at))
}

/// The deterministic encoding: shortest forms, definite lengths, and map keys in the order of their bytes.
pub fn deterministic(value: &Value) -> Vec<u8> {
    encode(&sorted(value))
}

pub(crate) fn encode(value: &Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).expect("a parsed value encodes, and memory does not fail");
    bytes
}

fn sorted(value: &Value) -> Value {
    match value {
        Value::Array(items) => Value::Array(items.iter().map(sorted).collect()),
        Value::Tag(tag, inner) => Value::Tag(*tag, Box::new(sorted(inner))),
        Value::Map(pairs) => {
            let mut pairs: Vec<_> = pairs.iter().map(|(key, value)| (sorted(key), sorted(value))).collect();
            pairs.sort_by_cached_key(|(key, _)| encode(key));
            Value::Map(pairs)
        }
        other => other.clone(),
    }
}

/// A map's value under a key. Of a repeated key, the last, as in JSON.
pub fn get(map: &Value, key: impl Into<Value>) -> Option<&Value> {
    let key = key.into();
    map.as_map()?.iter().rfind(|(own, _)| *own == key).map(|(_, value)| value)
}

/// The item as JSON, for reading its fields and for showing it; never for hashing. Byte strings become hex, tags are
/// dropped, and a repeated key stays repeated.
pub fn json_view(value: &Value) -> String {
    let list = |parts: Vec<String>| parts.join(",");
    match value {
        Value::Integer(number) => i128::from(*number).to_string(),
        Value::Float(number) if number.is_finite() => format!("{number:?}"),
        Value::Bool(flag) => flag.to_string(),
        Value::Text(text) => crate::json::quoted(text),
        Value::Bytes(bytes) => format!("\"{}\"", hex::encode(bytes)),
        Value::Tag(_, inner) => json_view(inner),
        Value::Array(items) => format!("[{}]", list(items.iter().map(json_view).collect())),
        Value::Map(pairs) => {
            let name = |key: &Value| match key {
                Value::Text(_) | Value::Bytes(_) => json_view(key),
                Value::Integer(_) => format!("\"{}\"", json_view(key)),
                _ => format!("\"{}\"", hex::encode(encode(key))),
            };
            format!(
                "{{{}}}",
                list(pairs.iter().map(|(key, value)| format!("{}:{}", name(key), json_view(value))).collect())
            )
        }
        _ => "null".to_owned(),
    }
}
