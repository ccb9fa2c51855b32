//! A time proof that no record uses: a source of one record, which dates a file.

use std::collections::{BTreeMap, HashMap, HashSet};

use assayer_proofs::digest::Hash;

use crate::dossier::{Dossier, Record};
use crate::files::LineEnds;
use crate::payloads::Payloads;
use crate::sheet::{Note, Sheet};
use crate::witness::{Supplied, Witnesses};
use crate::{Check, Code, Protocol};

pub(crate) fn finish(witnesses: &Witnesses, payloads: &mut Payloads<'_>) -> Vec<Dossier> {
    let mut copies: BTreeMap<(&str, Hash), Vec<&Supplied>> = BTreeMap::new();
    let name_of = |supplied: &Supplied| payloads.name(supplied.place.file).rsplit('/').next().unwrap_or_default();
    let is_upgrade = |supplied: &&Supplied| name_of(supplied).ends_with(FETCHED) && !supplied.proof.blocks.is_empty();
    let upgrades: HashMap<_, _> = witnesses.unused().filter(is_upgrade).map(|one| (&one.proof.digest, one)).collect();
    let mut absorbed = HashSet::new();
    for supplied in witnesses.unused() {
        let own = copies.entry((name_of(supplied), supplied.fingerprint)).or_default();
        // A fetched upgrade speaks for the pending proof, which keeps its name and the file beside it.
        let is_pending = !supplied.proof.is_token && supplied.proof.blocks.is_empty() && !supplied.proof.is_failure();
        if let Some(upgrade) = upgrades.get(&supplied.proof.digest).filter(|_| is_pending && own.is_empty()) {
            absorbed.insert((name_of(upgrade), upgrade.fingerprint));
            own.push(upgrade);
        }
        own.push(supplied);
    }
    copies.retain(|key, _| !absorbed.contains(key));
    copies.into_iter().map(|((name, _), copies)| examine(name, &copies, payloads)).collect()
}

fn examine(name: &str, copies: &[&Supplied], payloads: &mut Payloads<'_>) -> Dossier {
    let Supplied { proof, place, fingerprint, .. } = copies[0];
    let required: &[Check] = if proof.is_token { &[Check::Token] } else { &[Check::Anchor] };
    let mut dossier = Dossier::new(Protocol::Timestamp, name, required);
    let mut sheet = Sheet::default();
    let witness = proof.enter(required[0], &mut sheet);
    let stamped = check_payload(copies, payloads, &mut sheet);
    if let Some(witness) = witness {
        let subject = stamped.map_or_else(|| format!("The digest {}", proof.digest_hex()), str::to_owned);
        dossier.proved.push(format!("{subject} existed by {}, as {} witnesses.", witness.time, witness.name));
        if !witness.revocation_checked {
            dossier.not_proved.push(UNCHECKED_AUTHORITY.to_owned());
        }
    }
    if stamped.is_none() {
        dossier.not_proved.push("That any file in this evidence is the one that was stamped.".to_owned());
    }
    dossier.not_proved.push("Who made the file, that it is true, or that no other version was stamped too.".to_owned());
    let time = witness.map(|witness| witness.time);
    let (source, id, kind) = (name.to_owned(), name.to_owned(), proof.kind.to_owned());
    dossier.admit(Record { source, id, kind, lane: "Proof", time, place: *place, fingerprint: *fingerprint, sheet });
    dossier.proven_times.push(time);
    dossier
}

/// Compares the proof with the file beside each copy of it, or else looks for one. Gives the name of a file that fits.
fn check_payload<'f>(copies: &[&Supplied], payloads: &mut Payloads<'f>, sheet: &mut Sheet) -> Option<&'f str> {
    let beside: Vec<u32> = copies.iter().flat_map(|copy| payloads.beside(copy.place.file, &SUFFIXES)).collect();
    let (algorithm, digest) = copies[0].proof.digest.as_ref()?;
    let files = if beside.is_empty() { payloads.with_digest(*algorithm, digest).into_iter().collect() } else { beside };
    if files.is_empty() {
        let message = format!("No supplied file has the stamped {} digest, {}.", algorithm.name(), hex::encode(digest));
        sheet.note(Check::Digest, Note::new(Code::PayloadAbsent, message));
    }
    let mut fitting = None;
    for file in files {
        let name = payloads.name(file);
        let result = match payloads.files.digests(file, &[*algorithm], LineEnds::Kept) {
            Ok(found) if found[0] == *digest => Ok(name),
            Ok(found) => Err(payloads.mismatch(file, *algorithm, digest, &found[0])),
            Err(cause) => Err(Note::new(Code::FileUnreadable, format!("{name} cannot be read: {cause}."))),
        };
        fitting = sheet.judge(Check::Digest, result).or(fitting);
    }
    fitting
}

pub(crate) const UNCHECKED_AUTHORITY: &str =
    "That the time-stamping authority was never revoked: no current revocation list covers it.";
const FETCHED: &str = ".upgraded.ots";
const SUFFIXES: [&str; 5] = [".ots", ".tsr", ".tst", ".bitcoin.json", ".ethereum.json"];
