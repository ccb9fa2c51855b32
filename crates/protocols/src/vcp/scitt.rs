//! SCITT statements whose payload is not VCP. Their signatures and receipts are checked, and nothing of what they say.

use std::collections::BTreeMap;

use assayer_proofs::cose::Sign1;
use assayer_proofs::digest::sha256;

use super::receipts::{self, Receipts, Register};
use super::statement;
use crate::dossier::{Dossier, Record};
use crate::payloads::Payloads;
use crate::sheet::{Note, Sheet};
use crate::{Audit, Check, Code, Place, Protocol, fields};

pub(crate) struct Statement {
    pub(super) message: Sign1,
    pub(super) source: String,
    pub(super) place: Place,
}

pub(super) struct Issuer {
    pub(super) dossier: Dossier,
    pub(super) register: Register,
}

pub(super) fn gather(statements: Vec<Statement>, payloads: &mut Payloads<'_>, audit: Audit<'_>) -> Vec<Issuer> {
    let mut issuers: BTreeMap<String, (Issuer, BTreeMap<_, usize>)> = BTreeMap::new();
    for Statement { message, source, place } in statements {
        let (issuer, rows) = issuers.entry(source).or_insert_with_key(|id| {
            let dossier = Dossier::new(Protocol::Scitt, id, &[Check::Signature, Check::Witness]);
            (Issuer { dossier, register: Register::default() }, BTreeMap::new())
        });
        let mut sheet = Sheet::default();
        let receipts = check(&message, &issuer.dossier.id, place, payloads, audit, &mut sheet);
        let (dossier, fingerprint) = (&mut issuer.dossier, sha256(&[&message.bare()]));
        let row = *rows.entry(fingerprint).or_insert_with(|| {
            // A file's name is no id that two statements could conflict over, so later ones are told apart.
            let (path, row) = (payloads.name(place.file), dossier.rows.len());
            let names = [
                path.rsplit('/').next().unwrap_or(path).to_owned(),
                path.to_owned(),
                format!("{path}#{}", place.offset),
            ];
            let id = names.into_iter().find(|name| dossier.ids.find(name).is_none()).unwrap_or_default();
            let (source, kind, time) = (dossier.id.clone(), "Signed statement".to_owned(), message.issued_at());
            dossier.admit(Record {
                source,
                id,
                kind,
                lane: "Statements",
                time,
                place,
                fingerprint,
                sheet: Sheet::default(),
            });
            row
        });
        dossier.check(row, |own| *own = sheet);
        issuer.register.add(row, receipts);
    }
    issuers.into_values().map(|(issuer, _)| issuer).collect()
}

fn check(
    message: &Sign1,
    source: &str,
    place: Place,
    payloads: &mut Payloads<'_>,
    audit: Audit<'_>,
    sheet: &mut Sheet,
) -> Receipts {
    const MOST_DETACHED: usize = 64 << 20;
    if let Some(Err(note)) = message.issued_at().map(|time| fields::not_in_future("The statement", time, audit)) {
        sheet.note(Check::Time, note);
    }
    let mut detached = || {
        payloads.beside(place.file, &[".cose", ".cbor"]).first().and_then(|&file| payloads.content(file, MOST_DETACHED))
    };
    let Some(payload) = message.payload().map(<[u8]>::to_vec).or_else(&mut detached) else {
        let message_text = "Its payload is detached, and no file of up to 64 MiB has its name without the extension.";
        sheet.note(Check::Signature, Note::new(Code::ItemMissing, message_text));
        return Receipts::attached(message, None, audit);
    };
    if let Some(algorithm) = message.payload_algorithm() {
        let absent = || {
            Note::new(Code::PayloadAbsent, format!("It signs a {} digest that no supplied file has.", algorithm.name()))
        };
        sheet.judge(Check::Digest, payloads.with_digest(algorithm, &payload).ok_or_else(absent));
    }
    // With no time of its own, its signer must have been in force when a service logged it, or else must be now.
    let time =
        message.issued_at().or_else(|| Receipts::attached(message, None, audit).earliest()).unwrap_or(audit.time);
    statement::check(message, &payload, source, Some(time), audit, sheet)
}

impl Issuer {
    pub(super) fn finish(self, audit: Audit<'_>) -> Dossier {
        let mut dossier = self.dossier;
        dossier.settle_signatures();
        let (untrusted, is_unknown) = self.register.settle(&mut dossier, audit);
        receipts::report_unwitnessed(&mut dossier, untrusted, |_| is_unknown);
        dossier.claim(&[Check::Signature], "is unchanged since a trusted key signed it");
        dossier.claim(&[Check::Witness], "is in a trusted transparency service's log");
        dossier
            .not_proved
            .push("Anything about what the statements say: they are not VCP events, and were not read.".to_owned());
        dossier
    }
}
