//! One evidence item: its digest and its signature.

use std::collections::HashMap;
use std::ops::Deref;

use assayer_proofs::digest::{Algorithm, Hash, Hash256};
use assayer_proofs::json::{Document, Edit, Value};
use assayer_proofs::key::Scheme;

use super::attestation::Attestation;
use super::rules::{self, Fact};
use crate::dossier::{Record, Row};
use crate::form::Form;
use crate::sheet::{Note, Reach, Sheet};
use crate::signature::Signing;
use crate::{Audit, Check, Code, Place, difference, fields};

pub(crate) struct ReadItem {
    pub(super) record: Record,
    pub(super) item: Item,
    /// If it was edited and its signature still carries the original: what the next item would link from.
    pub(super) original: Option<Box<Digests>>,
    pub(super) previous: Option<Hash>,
    pub(super) fact: Option<Fact>,
    pub(super) attestation: Option<Box<Attestation>>,
}

/// What the chain and the bundles need of an item. The digest of the whole item is its row's fingerprint.
pub(super) struct Item {
    pub(super) module: Option<Module>,
    pub(super) function: Hash256,
    /// The stated `data_digest`.
    pub(super) data: Option<Hash>,
    pub(super) unsigned: Hash,
}

/// A source's items, by row.
#[derive(Default)]
pub(super) struct Items {
    all: Vec<Item>,
    /// Few items have one, so they are kept apart.
    pub(super) originals: HashMap<usize, Digests>,
}

impl Items {
    pub(super) fn push(&mut self, item: Item, original: Option<Digests>) {
        self.originals.extend(original.map(|original| (self.all.len(), original)));
        self.all.push(item);
    }
}

impl Deref for Items {
    type Target = [Item];

    fn deref(&self) -> &[Item] {
        &self.all
    }
}

impl Item {
    /// Its digests as it stands, by any of which the next item may link to it.
    pub(super) fn offers(&self, row: &Row) -> [Option<Hash>; 3] {
        [Some(row.fingerprint), self.data, Some(self.unsigned)]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Digests {
    pub(super) whole: Hash,
    pub(super) data: Hash,
    pub(super) unsigned: Hash,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Module {
    Reserves,
    Loans,
    Customers,
}

impl Module {
    pub(super) const ALL: [Self; 3] = [Self::Reserves, Self::Loans, Self::Customers];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Reserves => "PRL",
            Self::Loans => "LOC",
            Self::Customers => "KAL",
        }
    }

    /// The module whose code an evidence id starts with.
    pub(super) fn of_id(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|module| id.starts_with(module.name()))
    }

    fn read(value: Value<'_>) -> Option<Self> {
        Self::ALL.into_iter().find(|module| value.as_str() == Some(module.name()))
    }
}

pub(super) fn read(value: Value<'_>, form: Form<'_>, place: Place, audit: Audit<'_>) -> ReadItem {
    let mut sheet = Sheet::default();
    fields::check_unambiguous(value, &[], &mut sheet);
    let id = sheet.judge(Check::Form, fields::text(value, "evidence_id")).unwrap_or_default();
    let source = sheet.judge(Check::Form, fields::text(value, "institution_id")).unwrap_or_default();
    let module = sheet.judge(Check::Form, fields::member(value, "module", "PRL, LOC or KAL", Module::read));
    let time = sheet.judge(Check::Form, fields::time(value, "timestamp"));
    let previous = sheet.judge(Check::Form, fields::prefixed(value, "prev_digest"));
    let stated = sheet.judge(Check::Form, fields::prefixed(value, "data_digest"));
    let data = sheet.judge(Check::Form, fields::member(value, "data_fields", "present", |_| form.get("data_fields")));
    let function = stated.or(previous).map_or(Hash256::Sha256, |digest| digest.function);

    let unsigned = form.blanked("signature");
    let signing = Signing { keyring: audit.trust.keyring(source), time };
    let signed_text = signing.check_jws(value.get("signature"), &unsigned, &mut sheet);
    let signed = signed_text.as_deref().and_then(|text| Document::parse(text).ok());
    let signed = signed.as_ref().map(Document::root).filter(|signed| signed.text("evidence_id") == Some(id));
    if let (Some(stated), Some(data)) = (stated, data) {
        let computed = function.of(&[&data.canonical()]);
        sheet.require(Check::Digest, computed == stated.hash, || {
            Note::new(Code::DigestMismatch, "The item's data_fields do not hash to its data_digest.")
                .comparing(stated, function.label(computed))
        });
    }
    if let Some(signed) = signed {
        show_changes(signed, &unsigned, &mut sheet);
    }
    if let Some(time) = time {
        sheet.judge(Check::Time, fields::not_in_future("The item", time, audit));
    }
    let is_es384 = |scheme| scheme == Some(Scheme::EcdsaFixed(Algorithm::Sha384));
    if module == Some(Module::Reserves) && sheet.signers.iter().any(|signer| !is_es384(signer.scheme())) {
        let note = Note::new(Code::RuleKey, "Reserve records (PRL) are signed with another algorithm than ES384.");
        sheet.note(Check::Signature, note.reaching(Reach::Source));
    }
    let fact = rules::check_item(value, module, &mut sheet);

    let module = module.or_else(|| Module::of_id(id));
    let item = Item { module, function, data: stated.map(|digest| digest.hash), unsigned: function.of(&[&unsigned]) };
    let original = signed.and_then(|signed| original_digests(signed, value.get("signature")?)).map(Box::new);
    let record = Record {
        source: source.to_owned(),
        id: id.to_owned(),
        kind: value.text("event_type").unwrap_or_default().to_owned(),
        lane: module.map_or("Unknown", Module::name),
        time,
        place,
        fingerprint: function.of(&[&form.canonical()]),
        sheet,
    };
    ReadItem {
        record,
        item,
        original,
        previous: previous.map(|digest| digest.hash),
        fact,
        attestation: Attestation::read(value),
    }
}

/// Adds the fields that differ from the signed copy to the one finding that they explain best.
fn show_changes(signed: Value<'_>, unsigned: &[u8], sheet: &mut Sheet) {
    let Some(now) = str::from_utf8(unsigned).ok().and_then(|text| Document::parse(text).ok()) else { return };
    let explained =
        |(_, note): &&mut (Check, Note)| matches!(note.code(), Code::DigestMismatch | Code::SignatureInvalid);
    if let Some((_, note)) = sheet.notes.iter_mut().rfind(explained) {
        *note = note.clone().with_changes(difference::changes(signed, now.root()));
    }
}

fn original_digests(signed: Value<'_>, signature: Value<'_>) -> Option<Digests> {
    let data = fields::prefixed(signed, "data_digest").ok()?;
    let whole = signed.canonical_with(&[Edit::Set("signature", &signature.canonical_text())]);
    let hash = |text: &str| data.function.of(&[text.as_bytes()]);
    Some(Digests { whole: hash(&whole), data: data.hash, unsigned: hash(signed.source()) })
}
