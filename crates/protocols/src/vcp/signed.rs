//! Bare signatures in JSON, on events and on roots: no envelope, only a value and perhaps a key or its id.

use std::sync::Arc;

use assayer_proofs::digest::{Hash, hex_bytes};
use assayer_proofs::json::Value;
use assayer_proofs::key::{PublicKey, Scheme};

use super::event::ReadEvent;
use super::spelling::{self, field, is_spelling_of};
use crate::readings::Point;
use crate::sheet::{Note, Reach, Sheet};
use crate::signature::{Signing, invalid};
use crate::trust::{Claim, Keyring};
use crate::{Check, Code};

pub(super) const SIGNED: Point<Message> = Point {
    name: "vcp.signed",
    subject: "what the events' signatures are over",
    check: Check::Signature,
    readings: &[("raw", Message::Raw), ("text", Message::Text)],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Message {
    Raw,
    Text,
}

#[derive(Clone)]
pub(super) struct Signature {
    value: Option<Vec<u8>>,
    scheme: Option<Scheme>,
    kid: Option<String>,
    key: Option<String>,
}

impl Signature {
    /// Reads the member `name` of `holder`: text, or an object with a `Value`. Its details may be in any of `around`.
    pub(super) fn read(holder: Value<'_>, name: &str, around: &[Value<'_>]) -> Option<Self> {
        let member = field(holder, &[name])?;
        let value = if member.is_object() { field(member, &["value"])? } else { member };
        let detail =
            |names: &[&str]| [member, holder].iter().chain(around).find_map(|part| spelling::text(*part, names));
        let algorithm = spelling::text(member, &["algorithm"]).or_else(|| detail(&["signalgo", "signaturealgorithm"]));
        let is =
            |names: &[&str]| algorithm.is_some_and(|written| names.iter().any(|name| is_spelling_of(written, name)));
        (value.as_str() != Some("")).then(|| Self {
            value: value.as_str().and_then(spelling::bytes),
            scheme: if algorithm.is_none() || is(&["ed25519", "eddsa"]) {
                Some(Scheme::Ed25519)
            } else {
                is(&["mldsa65", "dilithium3"]).then_some(Scheme::MlDsa65)
            },
            kid: detail(&["keyid"]).map(str::to_owned),
            key: detail(&["publickey"]).map(str::to_owned),
        })
    }

    /// Gives the place in `inputs` of the one that it is over.
    pub(super) fn check(&self, signing: Signing<'_>, inputs: &[&[u8]], sheet: &mut Sheet) -> Option<usize> {
        match self.claim(signing.keyring).zip(self.value.as_ref()) {
            Some((claim, value)) => signing.check_any(&claim, inputs, value, None, sheet),
            None => {
                sheet.note(Check::Signature, invalid("or the key beside it is malformed"));
                None
            }
        }
    }

    fn claim(&self, keyring: &Keyring) -> Option<Arc<Claim>> {
        let read = |written: &String| {
            let bytes = spelling::bytes(written)?;
            PublicKey::from_ed25519(&bytes).or_else(|_| PublicKey::from_spki(&bytes)).ok()
        };
        let key = self
            .key
            .as_ref()
            .filter(|_| self.scheme == Some(Scheme::Ed25519))
            .map(read)
            .map_or(Some(None), |key| key.map(Some))?;
        keyring.remembered_claim(self.scheme, self.kid.as_deref().map(str::as_bytes), &[], key).ok()
    }
}

/// Checks a bare event's signature under both readings, and gives the one that holds.
pub(super) fn check_event(event: Value<'_>, read: &mut ReadEvent, keyring: &Keyring) -> Option<Message> {
    let parts: Vec<Value<'_>> = ["security", "header"].iter().filter_map(|name| field(event, &[name])).collect();
    let signatures: Vec<_> = field(event, &["security"])
        .into_iter()
        .chain([event])
        .filter_map(|holder| Signature::read(holder, "signature", &parts))
        .collect();
    let sheet = &mut read.record.sheet;
    if signatures.is_empty() {
        sheet.note(
            Check::Signature,
            Note::new(Code::SignatureMissing, "It carries no signature.").reaching(Reach::RecordOrSource),
        );
    }
    let (hash, signing): (Hash, _) = (read.event.hash?, Signing { keyring, time: read.record.time });
    let over: Vec<_> =
        signatures.iter().map(|signature| signature.check(signing, &[&hash, &hex_bytes(&hash)], sheet)).collect();
    over.first().copied().flatten().map(|input| SIGNED.readings[input].1)
}
