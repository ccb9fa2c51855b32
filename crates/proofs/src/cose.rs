//! COSE_Sign1, RFC 9052, with the headers that SCITT adds.

use crate::cbor::{self, Value};
use crate::digest::Algorithm::{self, Sha256, Sha384, Sha512};
use crate::key::Scheme;
use crate::{MalformedError, Time};

/// A parsed COSE_Sign1. Parsing it vouches for nothing.
#[derive(Clone, Debug)]
pub struct Sign1 {
    /// As they were signed; they need not be in deterministic form.
    protected_bytes: Vec<u8>,
    protected: Value,
    unprotected: Value,
    payload: Option<Vec<u8>>,
    signature: Vec<u8>,
}

impl Sign1 {
    /// Parses one message, with tag 18 or none.
    pub fn parse(bytes: &[u8]) -> Result<Self, MalformedError> {
        Self::from_value(cbor::parse(bytes)?)
    }

    /// Whether a value is meant to be a COSE_Sign1, well formed or not.
    pub fn resembles(value: &Value) -> bool {
        matches!(value, Value::Tag(TAG, _))
            || matches!(value.as_array().map(Vec::as_slice), Some([Value::Bytes(_), Value::Map(_), _, _]))
    }

    /// Takes a parsed value.
    pub fn from_value(value: Value) -> Result<Self, MalformedError> {
        const SHAPE: MalformedError = MalformedError("it is not a COSE_Sign1");
        let parts = match value {
            Value::Tag(TAG, inner) => *inner,
            untagged => untagged,
        };
        let parts: [Value; 4] = parts.into_array().ok().and_then(|parts| parts.try_into().ok()).ok_or(SHAPE)?;
        let [Value::Bytes(protected_bytes), unprotected @ Value::Map(_), payload, Value::Bytes(signature)] = parts
        else {
            return Err(SHAPE);
        };
        let protected =
            if protected_bytes.is_empty() { Value::Map(Vec::new()) } else { cbor::parse(&protected_bytes)? };
        let payload = if payload.is_null() { None } else { Some(payload.into_bytes().map_err(|_| SHAPE)?) };
        for header in [&protected, &unprotected] {
            let pairs = header.as_map().filter(|pairs| pairs.len() <= 256).ok_or(SHAPE)?;
            if pairs.iter().enumerate().any(|(at, (label, _))| pairs[..at].iter().any(|(other, _)| other == label)) {
                return Err(MalformedError("its header has a label twice"));
            }
        }
        Ok(Self { protected_bytes, protected, unprotected, payload, signature })
    }

    /// The algorithm, none if Assayer does not know it; or why no signature under this header could count.
    pub fn scheme(&self) -> Result<Option<Scheme>, MalformedError> {
        const UNDERSTOOD: [i64; 12] = [1, 3, 4, 15, 16, 32, 33, 34, 258, 259, 260, 395];
        let is_understood = |label: &Value| integer(label).is_some_and(|label| UNDERSTOOD.contains(&label));
        if self
            .protected(2)
            .is_some_and(|critical| !critical.as_array().is_some_and(|all| all.iter().all(is_understood)))
        {
            return Err(MalformedError("its header demands an unknown extension"));
        }
        Ok(Some(match integer(self.protected(1).ok_or(MalformedError("its protected header names no algorithm"))?) {
            Some(-7 | -9) => Scheme::EcdsaFixed(Sha256),
            Some(-35 | -51) => Scheme::EcdsaFixed(Sha384),
            Some(-36 | -52) => Scheme::EcdsaFixed(Sha512),
            Some(-8 | -19) => Scheme::Ed25519,
            Some(-37) => Scheme::RsaPss(Sha256),
            Some(-38) => Scheme::RsaPss(Sha384),
            Some(-39) => Scheme::RsaPss(Sha512),
            Some(-257) => Scheme::RsaPkcs1(Sha256),
            Some(-258) => Scheme::RsaPkcs1(Sha384),
            Some(-259) => Scheme::RsaPkcs1(Sha512),
            Some(-49) => Scheme::MlDsa65,
            Some(0..) => return Err(MalformedError("its algorithm is none or symmetric, and cannot show who signed")),
            _ => return Ok(None),
        }))
    }

    /// The key's id.
    pub fn kid(&self) -> Option<&[u8]> {
        self.either(4).and_then(|kid| kid.as_bytes().map(Vec::as_slice).or(kid.as_text().map(str::as_bytes)))
    }

    /// The `x5chain` certificates in DER, the signer's first.
    pub fn certificates(&self) -> Vec<&[u8]> {
        byte_strings(self.either(33))
    }

    /// The CWT claim `iss`.
    pub fn issuer(&self) -> Option<&str> {
        cbor::get(self.protected(15)?, 1)?.as_text()
    }

    /// The CWT claim `iat`.
    pub fn issued_at(&self) -> Option<Time> {
        let time = cbor::get(self.protected(15)?, 6)?;
        integer(time.as_tag().map_or(time, |(_, inner)| inner)).map(Time::from_unix)
    }

    /// For a hash envelope, the function of which the payload is a digest.
    pub fn payload_algorithm(&self) -> Option<Algorithm> {
        match integer(self.protected(258)?)? {
            -16 => Some(Sha256),
            -43 => Some(Sha384),
            -44 => Some(Sha512),
            _ => None,
        }
    }

    /// The encoded receipts of a transparent statement. An entry of another shape is given as empty.
    pub fn receipts(&self) -> Vec<&[u8]> {
        byte_strings(self.unprotected(394))
    }

    /// The payload, unless it is detached.
    pub fn payload(&self) -> Option<&[u8]> {
        self.payload.as_deref()
    }

    /// The signature's bytes.
    pub fn signature(&self) -> &[u8] {
        &self.signature
    }

    /// What the signature must be over if it covers `payload`.
    pub fn signing_input(&self, payload: &[u8]) -> Vec<u8> {
        let bytes = |bytes: &[u8]| Value::Bytes(bytes.to_vec());
        cbor::encode(&Value::Array(vec!["Signature1".into(), bytes(&self.protected_bytes), bytes(&[]), bytes(payload)]))
    }

    /// The statement as a transparency service logs it: tagged, with its unprotected header emptied.
    pub fn bare(&self) -> Vec<u8> {
        let payload = self.payload.clone().map_or(Value::Null, Value::Bytes);
        let parts = vec![
            Value::Bytes(self.protected_bytes.clone()),
            Value::Map(Vec::new()),
            payload,
            Value::Bytes(self.signature.clone()),
        ];
        cbor::encode(&Value::Tag(TAG, Box::new(Value::Array(parts))))
    }

    pub(crate) fn protected(&self, label: i64) -> Option<&Value> {
        cbor::get(&self.protected, label)
    }

    pub(crate) fn unprotected(&self, label: i64) -> Option<&Value> {
        cbor::get(&self.unprotected, label)
    }

    fn either(&self, label: i64) -> Option<&Value> {
        self.protected(label).or_else(|| self.unprotected(label))
    }
}

pub(crate) fn integer(value: &Value) -> Option<i64> {
    value.as_integer()?.try_into().ok()
}

/// One byte string, or a list of them.
pub(crate) fn byte_strings(value: Option<&Value>) -> Vec<&[u8]> {
    let entries = value.map_or(&[][..], |value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    entries.iter().map(|entry| entry.as_bytes().map_or(&[][..], Vec::as_slice)).collect()
}

const TAG: u64 = 18;
