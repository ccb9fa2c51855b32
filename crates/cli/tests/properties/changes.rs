//! Every way to change one value of a file, down through the JSON and CBOR that is nested in it.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine as _};
use ciborium::Value as Cbor;
use fastrand::Rng;
use serde_json::Value as Json;

/// Each changed copy, with the path of the value in it. The elements of a list share a path.
pub(crate) type Changed<T> = Vec<(String, T)>;

/// The records of a file: its lines, its CBOR items, or else the whole.
pub(crate) fn records(name: &str, bytes: &[u8]) -> Vec<Vec<u8>> {
    if name.ends_with(".jsonl") || name.ends_with(".jws") {
        return bytes.split_inclusive(|byte| *byte == b'\n').map(<[u8]>::to_vec).collect();
    }
    if !name.ends_with(".cbor") {
        return vec![bytes.to_vec()];
    }
    let mut rest = bytes;
    std::iter::from_fn(|| (!rest.is_empty()).then(|| encode(&ciborium::from_reader(&mut rest).unwrap()))).collect()
}

/// The record written afresh with no change, and the changed copies.
pub(crate) fn of_record(name: &str, bytes: &[u8], rng: &mut Rng) -> (Vec<u8>, Changed<Vec<u8>>) {
    match name.rsplit('.').next().unwrap() {
        "json" | "jsonl" => {
            let (value, line) = (serde_json::from_slice(bytes).unwrap(), |value| format!("{value}\n").into_bytes());
            let changed = within("", of_json(&value, rng), line);
            (line(value), changed)
        }
        "cbor" | "cose" => (bytes.to_vec(), of_bytes(bytes, rng)),
        "jws" => {
            let changed = of_text(str::from_utf8(bytes).unwrap().trim_end(), rng);
            (bytes.to_vec(), within("", changed, |text| format!("{text}\n").into_bytes()))
        }
        _ => (bytes.to_vec(), vec![(String::new(), flipped(bytes, rng))]),
    }
}

fn of_json(value: &Json, rng: &mut Rng) -> Changed<Json> {
    let changed = match value {
        Json::Object(members) if !members.is_empty() => {
            let member = |(name, part): (&String, &Json)| {
                within(&format!("/{name}"), of_json(part, rng), |part| {
                    let mut copy = value.clone();
                    copy[name] = part;
                    copy
                })
            };
            return members.iter().flat_map(member).collect();
        }
        Json::Array(items) if !items.is_empty() => {
            let item = |(at, part)| within("/*", of_json(part, rng), |part| replaced(items, at, part).into());
            return items.iter().enumerate().flat_map(item).collect();
        }
        Json::String(text) => return within("", of_text(text, rng), Json::from),
        Json::Number(number) => number.as_i64().map_or((number.as_f64().unwrap() + 0.01).into(), |n| (n + 1).into()),
        Json::Bool(flag) => (!flag).into(),
        _ => "something".into(),
    };
    vec![(String::new(), changed)]
}

fn of_cbor(value: &Cbor, rng: &mut Rng) -> Changed<Cbor> {
    let changed = match value {
        Cbor::Tag(tag, inner) => {
            let mut changed = match inner.as_array().filter(|_| *tag == 18) {
                Some(parts) => of_list(parts, |at| ["/protected", "/unprotected", "/payload", "/signature"][at], rng),
                None => of_cbor(inner, rng),
            };
            changed = within("", changed, |inner| Cbor::Tag(*tag, inner.into()));
            changed.push(("/tag".into(), Cbor::Tag(tag + 1, inner.clone())));
            return changed;
        }
        Cbor::Map(pairs) if !pairs.is_empty() => {
            let pair = |(at, (key, part)): (usize, &(Cbor, Cbor))| {
                let name = key.as_text().map_or_else(|| i128::from(key.as_integer().unwrap()).to_string(), Into::into);
                within(&format!("/{name}"), of_cbor(part, rng), |part| replaced(pairs, at, (key.clone(), part)).into())
            };
            return pairs.iter().enumerate().flat_map(pair).collect();
        }
        Cbor::Array(items) if matches!(items[..], [Cbor::Integer(_), Cbor::Integer(_), Cbor::Array(_)]) => {
            return of_list(items, |at| ["/size", "/index or new size", "/path"][at], rng);
        }
        Cbor::Array(items) if !items.is_empty() => return of_list(items, |_| "/*", rng),
        Cbor::Bytes(bytes) => return within("", of_bytes(bytes, rng), Cbor::Bytes),
        Cbor::Text(text) => return within("", of_text(text, rng), Cbor::Text),
        Cbor::Integer(number) => (i128::from(*number) + 1).into(),
        Cbor::Float(number) => (number + 0.01).into(),
        Cbor::Bool(flag) => (!flag).into(),
        _ => Cbor::Bytes(b"something".to_vec()),
    };
    vec![(String::new(), changed)]
}

fn of_list(items: &[Cbor], name: fn(usize) -> &'static str, rng: &mut Rng) -> Changed<Cbor> {
    let item = |(at, part)| within(name(at), of_cbor(part, rng), |part| replaced(items, at, part).into());
    items.iter().enumerate().flat_map(item).collect()
}

/// Nested encodings are entered only if they come back byte for byte, so that the one change is all that differs.
fn of_bytes(bytes: &[u8], rng: &mut Rng) -> Changed<Vec<u8>> {
    if let Ok(value @ Json::Object(_)) = serde_json::from_slice(bytes) {
        assert_eq!(value.to_string().as_bytes(), bytes);
        return within("", of_json(&value, rng), |value| value.to_string().into_bytes());
    }
    // Hashes and signatures are random, and may happen to be CBOR.
    let is_structure = |value: &Cbor| match value {
        Cbor::Tag(18, inner) => inner.as_array().is_some_and(|parts| parts.len() == 4),
        Cbor::Map(pairs) => pairs.iter().all(|(key, _)| key.is_text() || key.is_integer()),
        Cbor::Array(items) => items.last().is_some_and(Cbor::is_array),
        _ => false,
    };
    match ciborium::from_reader(bytes).ok().filter(|value| is_structure(value) && encode(value) == bytes) {
        Some(value) => within("", of_cbor(&value, rng), |value| encode(&value)),
        None => vec![(String::new(), flipped(bytes, rng))],
    }
}

fn of_text(text: &str, rng: &mut Rng) -> Changed<String> {
    let parts: Vec<String> = text.split('.').map(Into::into).collect();
    if parts.len() == 3 && text.starts_with("eyJ") {
        let part = |(at, name): (usize, &str)| {
            let bytes = BASE64_URL_SAFE_NO_PAD.decode(&parts[at]).unwrap();
            // The payload is mostly a copy of the record, whose values are changed where they stand.
            let changed = if at == 1 { vec![(String::new(), flipped(&bytes, rng))] } else { of_bytes(&bytes, rng) };
            within(name, changed, |bytes| replaced(&parts, at, BASE64_URL_SAFE_NO_PAD.encode(bytes)).join("."))
        };
        return ["/header", "/payload", "/signature"].into_iter().enumerate().flat_map(part).collect();
    }
    if let Some(bytes) = BASE64_STANDARD.decode(text).ok().filter(|_| text.len() > 100 && hex::decode(text).is_err()) {
        return within("", of_bytes(&bytes, rng), |bytes| BASE64_STANDARD.encode(bytes));
    }
    // The change keeps the text's shape: a time stays a time, by its last digit, and hex stays hex.
    let mut bytes = text.as_bytes().to_vec();
    let mut places: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at].is_ascii_alphanumeric()).collect();
    places.drain(..places.len().saturating_sub(32));
    let is_time = text.starts_with("20") && text.ends_with('Z');
    match if is_time { Some(bytes.len() - 2) } else { rng.choice(places) } {
        Some(at) if bytes[at].is_ascii_digit() => bytes[at] ^= 1,
        Some(at) => bytes[at] = if bytes[at].eq_ignore_ascii_case(&b'a') { b'b' } else { b'a' },
        None => bytes.push(b'a'),
    }
    vec![(String::new(), String::from_utf8(bytes).unwrap())]
}

/// DER ends with its signature; the wrapping before it has fields that mean nothing.
fn flipped(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let span = if bytes.starts_with(&[0x30, 0x82]) { bytes.len().min(24) } else { bytes.len() };
    if span == 0 {
        return vec![1];
    }
    let at = bytes.len() - 1 - rng.usize(..span);
    replaced(bytes, at, bytes[at] ^ 1)
}

fn within<T, U>(name: &str, changed: Changed<T>, wrap: impl Fn(T) -> U) -> Changed<U> {
    changed.into_iter().map(|(path, value)| (format!("{name}{path}"), wrap(value))).collect()
}

pub(crate) fn replaced<T: Clone>(items: &[T], at: usize, item: T) -> Vec<T> {
    let mut copy = items.to_vec();
    copy[at] = item;
    copy
}

fn encode(value: &Cbor) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}
