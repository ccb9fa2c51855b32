//! A record in the encoding that it was sealed in. Its fields are read from JSON either way; what is hashed is not.

use assayer_proofs::cbor;
use assayer_proofs::json::{Document, Edit, Value};

#[derive(Clone, Copy)]
pub(crate) enum Form<'d> {
    Json(Value<'d>),
    Cbor(&'d cbor::Value),
}

impl<'d> Form<'d> {
    pub(crate) fn get(self, name: &str) -> Option<Self> {
        match self {
            Self::Json(value) => value.get(name).map(Self::Json),
            Self::Cbor(value) => cbor::get(value, name).map(Self::Cbor),
        }
    }

    pub(crate) fn elements(self) -> Vec<Self> {
        match self {
            Self::Json(value) => value.elements().map(Self::Json).collect(),
            Self::Cbor(value) => value.as_array().into_iter().flatten().map(Self::Cbor).collect(),
        }
    }

    /// RFC 8785, or deterministic CBOR.
    pub(crate) fn canonical(self) -> Vec<u8> {
        match self {
            Self::Json(value) => value.canonical_text().into_bytes(),
            Self::Cbor(value) => cbor::deterministic(value),
        }
    }

    /// The canonical form without a member.
    pub(crate) fn without(self, name: &str) -> Vec<u8> {
        self.edited(name, false)
    }

    /// The canonical form with empty text in a member.
    pub(crate) fn blanked(self, name: &str) -> Vec<u8> {
        self.edited(name, true)
    }

    fn edited(self, name: &str, blank: bool) -> Vec<u8> {
        match self {
            Self::Json(value) => {
                value.canonical_with(&[if blank { Edit::Set(name, "\"\"") } else { Edit::Omit(name) }]).into_bytes()
            }
            Self::Cbor(value) => {
                let kept = value.as_map().into_iter().flatten().filter(|(key, _)| key.as_text() != Some(name)).cloned();
                cbor::deterministic(&cbor::Value::Map(kept.chain(blank.then(|| (name.into(), "".into()))).collect()))
            }
        }
    }
}

/// Hands a whole JSON or CBOR file to `read`, as its fields and its form.
pub(crate) fn with_file<T>(bytes: &[u8], read: impl FnOnce(Value<'_>, Form<'_>) -> T) -> Option<T> {
    match str::from_utf8(bytes).ok().and_then(|text| Document::parse(text).ok()) {
        Some(document) => Some(read(document.root(), Form::Json(document.root()))),
        None => with_cbor(&cbor::parse(bytes).ok()?, read),
    }
}

pub(crate) fn with_cbor<T>(value: &cbor::Value, read: impl FnOnce(Value<'_>, Form<'_>) -> T) -> Option<T> {
    let view = cbor::json_view(value);
    Document::parse(&view).ok().map(|document| read(document.root(), Form::Cbor(value)))
}
