//! Deterministic CBOR (RFC 8949, 4.2.1).

pub(crate) use ciborium::Value as Cbor;
use serde_json::Value;

use crate::options::Encoding;

/// Maps are written in the order that they have, which [`map`] and [`from_json`] make the deterministic one.
pub(crate) fn encode(value: &Cbor) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).expect("writing to memory does not fail");
    bytes
}

pub(crate) fn map<K: Into<Cbor>>(pairs: impl IntoIterator<Item = (K, Cbor)>) -> Cbor {
    let mut pairs: Vec<(Cbor, Cbor)> = pairs.into_iter().map(|(key, value)| (key.into(), value)).collect();
    pairs.sort_by_cached_key(|(key, _)| encode(key));
    Cbor::Map(pairs)
}

pub(crate) fn from_json(value: &Value) -> Cbor {
    match value {
        Value::Null => Cbor::Null,
        Value::Bool(flag) => Cbor::Bool(*flag),
        Value::Number(number) => (number.as_u64().map(Cbor::from))
            .or_else(|| number.as_i64().map(Cbor::from))
            .unwrap_or_else(|| Cbor::Float(number.as_f64().unwrap_or_default())),
        Value::String(text) => Cbor::Text(text.clone()),
        Value::Array(items) => Cbor::Array(items.iter().map(from_json).collect()),
        Value::Object(members) => map(members.iter().map(|(name, value)| (name.as_str(), from_json(value)))),
    }
}

impl Encoding {
    /// The bytes that are hashed or signed: RFC 8785, or deterministic CBOR.
    pub(crate) fn canonical(self, value: &Value) -> serde_json::Result<Vec<u8>> {
        match self {
            Self::Json => serde_jcs::to_vec(value),
            Self::Cbor => Ok(encode(&from_json(value))),
        }
    }
}
