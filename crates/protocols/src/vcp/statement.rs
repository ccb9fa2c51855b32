//! A COSE_Sign1 in the evidence: a receipt, a VCP event's statement, or a statement of something else.

use assayer_proofs::cose::Sign1;
use assayer_proofs::json::Document;
use assayer_proofs::{Time, receipt};

use super::receipts::Receipts;
use super::scitt::Statement;
use super::{Object, event};
use crate::envelope::cose_claim;
use crate::sheet::Sheet;
use crate::signature::{Signing, invalid};
use crate::{Audit, Check, Place};

pub(super) fn read(message: Sign1, place: Place, name: &str, audit: Audit<'_>) -> Object {
    if receipt::is_receipt(&message) {
        return Object::Receipt(Box::new(message), place);
    }
    let source = message.issuer().unwrap_or_else(|| stem(name)).to_owned();
    let payload = message.payload().unwrap_or_default();
    let document = str::from_utf8(payload).ok().and_then(|text| Document::parse(text).ok());
    let Some(value) = document.as_ref().map(Document::root).filter(|value| event::recognise(*value)) else {
        drop(document);
        return Object::Statement(Box::new(Statement { message, source, place }));
    };
    let mut read = event::read(value, &source, place, audit);
    read.is_bare = false;
    read.receipts = check(&message, payload, &source, read.record.time, audit, &mut read.record.sheet);
    Object::Event(Box::new(read))
}

/// Checks a statement's signature over `payload`, and the receipts that it carries.
pub(super) fn check(
    message: &Sign1,
    payload: &[u8],
    source: &str,
    time: Option<Time>,
    audit: Audit<'_>,
    sheet: &mut Sheet,
) -> Receipts {
    let receipts = Receipts::attached(message, time, audit);
    let signing = Signing { keyring: audit.trust.keyring(source), time };
    match cose_claim(signing.keyring, message) {
        Ok(claim) => drop(signing.check_any(
            &claim,
            &[&message.signing_input(payload)],
            message.signature(),
            receipts.earliest(),
            sheet,
        )),
        Err(cause) => sheet.note(Check::Signature, invalid(&format!("cannot count: {cause}"))),
    }
    receipts
}

/// A file's name without its folder or its extension.
pub(super) fn stem(name: &str) -> &str {
    let base = name.rsplit('/').next().unwrap_or(name);
    base.rsplit_once('.').map_or(base, |(stem, _)| stem)
}
