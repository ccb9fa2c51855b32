//! A Signed Statement as a client sent it.

use crate::cbor::{self, Cbor};
use crate::cose::RECEIPTS;
use crate::node::refusal::{Answer, Refusal};

pub(super) struct Statement {
    protected: Vec<u8>,
    pub(super) payload: Vec<u8>,
    pub(super) signature: Vec<u8>,
    pub(super) algorithm: i128,
    pub(super) kid: Vec<u8>,
    pub(super) issuer: String,
    pub(super) subject: String,
    /// The first that it came with.
    pub(super) receipt: Option<Vec<u8>>,
}

impl Statement {
    pub(super) fn parse(mut bytes: &[u8]) -> Answer<Self> {
        let statement = Self::next(&mut bytes)?;
        if bytes.is_empty() { Ok(statement) } else { Err(malformed("there are bytes after the statement")) }
    }

    /// Takes one from the front of a CBOR sequence.
    pub(super) fn next(bytes: &mut &[u8]) -> Answer<Self> {
        let parts = match ciborium::from_reader(bytes) {
            Ok(Cbor::Tag(18, message)) => message.into_array().ok().and_then(|parts| <[Cbor; 4]>::try_from(parts).ok()),
            _ => None,
        };
        let Some([Cbor::Bytes(protected), unprotected @ Cbor::Map(_), payload, Cbor::Bytes(signature)]) = parts else {
            return Err(malformed("the body is not a COSE_Sign1 with tag 18"));
        };
        let Cbor::Bytes(payload) = payload else {
            return Err(Refusal::bad("Payload Missing", "the policy needs the event; do not detach it"));
        };
        let mut rest = &protected[..];
        let header: Option<Cbor> = ciborium::from_reader(&mut rest).ok();
        let header = header.filter(|header| rest.is_empty() && is_plain_map(header) && get(header, CRITICAL).is_none());
        let header =
            header.ok_or_else(|| malformed("the protected header must be a map, with no label twice or critical"))?;
        let claim = |label| get(get(&header, CLAIMS).filter(|claims| is_plain_map(claims))?, label)?.as_text();
        let (issuer, subject) = claim(1).zip(claim(2)).ok_or_else(|| malformed("the CWT claims lack iss or sub"))?;
        let algorithm = get(&header, ALGORITHM).and_then(Cbor::as_integer);
        let algorithm = algorithm.ok_or_else(|| malformed("the protected header has no alg"))?.into();
        let kid =
            get(&header, KID).and_then(Cbor::as_bytes).ok_or_else(|| malformed("the protected header has no kid"))?;
        let receipt = get(&unprotected, RECEIPTS).and_then(|all| all.as_array()?.first()?.as_bytes().cloned());
        let (kid, issuer, subject) = (kid.clone(), issuer.to_owned(), subject.to_owned());
        Ok(Self { protected, payload, signature, algorithm, kid, issuer, subject, receipt })
    }

    /// What the signature is over.
    pub(super) fn signed_bytes(&self) -> Vec<u8> {
        let parts =
            vec!["Signature1".into(), self.protected[..].into(), Cbor::Bytes(Vec::new()), self.payload[..].into()];
        cbor::encode(&Cbor::Array(parts))
    }

    /// As it is logged: with an empty unprotected header.
    pub(super) fn bare(&self) -> Vec<u8> {
        self.encode(Cbor::Map(Vec::new()))
    }

    pub(super) fn with_receipt(&self, receipt: &[u8]) -> Vec<u8> {
        self.encode(cbor::map([(RECEIPTS, Cbor::Array(vec![receipt.into()]))]))
    }

    fn encode(&self, unprotected: Cbor) -> Vec<u8> {
        let parts = vec![self.protected[..].into(), unprotected, self.payload[..].into(), self.signature[..].into()];
        cbor::encode(&Cbor::Tag(18, Box::new(Cbor::Array(parts))))
    }
}

fn get(map: &Cbor, label: i64) -> Option<&Cbor> {
    map.as_map()?.iter().find(|(key, _)| *key == Cbor::from(label)).map(|(_, value)| value)
}

/// A map of a sensible size, with no label twice.
fn is_plain_map(value: &Cbor) -> bool {
    let is_new = |pairs: &[(Cbor, Cbor)], at: usize| pairs[..at].iter().all(|(key, _)| *key != pairs[at].0);
    value.as_map().is_some_and(|pairs| pairs.len() <= 64 && (0..pairs.len()).all(|at| is_new(pairs, at)))
}

fn malformed(detail: &str) -> Refusal {
    Refusal::bad("Malformed request", detail)
}

const ALGORITHM: i64 = 1;
const CRITICAL: i64 = 2;
const KID: i64 = 4;
const CLAIMS: i64 = 15;
