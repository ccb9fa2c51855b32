//! Disclosed plaintext. The values are personal data, so reports name only their fields.

use assayer_proofs::digest::{Hash256, Prefixed};
use assayer_proofs::json::Value;

use super::{Agreement, Comparison, Results};
use crate::sheet::Note;
use crate::{Check, Code};

/// `sealed` are copies of the items, which count only where the evidence has the very same item.
pub(super) fn compare(reply: Value<'_>, sealed: Option<Value<'_>>, results: Results<'_>) -> Vec<Comparison> {
    let list = [reply].into_iter().chain(reply.members().map(|(_, member)| member)).find(|list| list.is_array());
    let entries = list.map_or(vec![reply], |list| list.elements().collect());
    let mut comparisons: Vec<Comparison> =
        entries.into_iter().filter_map(|entry| compare_item(entry, sealed, results)).collect();
    if comparisons.is_empty() {
        let note =
            Note::new(Code::DisclosureUnproved, "A disclosure is in a form that Assayer cannot hold against any item.");
        comparisons.push(Comparison {
            note: Some(note),
            ..Comparison::unchecked("A disclosure".to_owned(), "see the file".to_owned())
        });
    }
    comparisons
}

fn compare_item(entry: Value<'_>, sealed: Option<Value<'_>>, results: Results<'_>) -> Option<Comparison> {
    let (id, fields) = (entry.text("evidence_id")?, entry.present("fields").or(entry.present("data_fields"))?);
    let copy = sealed.into_iter().flat_map(Value::elements).find(|copy| copy.text("evidence_id") == Some(id));
    let held = results.banks().find_map(|(source, _)| {
        let dossier = &results.dossiers[source];
        Some((source, &dossier.rows[dossier.first_row(dossier.ids.find(id)?)?]))
    });
    let anchored = copy.zip(held).filter(|(copy, (_, row))| {
        let text = copy.canonical_text();
        copy.repeated_member(&[]).is_none()
            && [Hash256::Sha256, Hash256::Sha3]
                .iter()
                .any(|function| function.of(&[text.as_bytes()]) == row.fingerprint)
            && [Check::Digest, Check::Merkle, Check::Anchor].iter().all(|&check| row.marks.passed(check))
    });
    let data = anchored.and_then(|(copy, _)| copy.get("data_fields"));
    let is_tied =
        |name: &str, value: Value<'_>| data.and_then(|data| data.get(name)).is_some_and(|sealed| ties(value, sealed));
    let names = |tied: Option<bool>| {
        let chosen = fields.members().filter(|&(name, value)| tied.is_none_or(|tied| tied == is_tied(name, value)));
        chosen.map(|(name, _)| name).collect::<Vec<_>>().join(", ")
    };
    let (all, tied, loose) = (Some(names(None)).filter(|all| !all.is_empty())?, names(Some(true)), names(Some(false)));
    let parts = [("tied to the anchored item", &tied), ("only the institution's word", &loose)];
    let parts: Vec<String> =
        parts.iter().filter(|(_, names)| !names.is_empty()).map(|(label, names)| format!("{label}: {names}")).collect();
    let message = format!("The disclosed plaintext of {loose} cannot be tied to what was anchored.");
    Some(Comparison {
        source: held.map(|(source, _)| source),
        record: Some(id.to_owned()),
        subject: format!("The disclosure of item {id}"),
        said: format!("the plaintext of {all}"),
        found: parts.join("; "),
        agreement: if loose.is_empty() { Agreement::Agrees } else { Agreement::Unchecked },
        note: (!loose.is_empty()).then(|| Note::new(Code::DisclosureUnproved, message)),
    })
}

/// Whether the sealed value is this one, or its digest. Ciphertext ties nothing: the keys stay with the institution.
fn ties(disclosed: Value<'_>, sealed: Value<'_>) -> bool {
    let canonical = disclosed.canonical_text();
    let digest =
        sealed.as_str().and_then(|text| Prefixed::parse(text).or_else(|| Prefixed::parse(&format!("sha256:{text}"))));
    let is_of = |text: &str| digest.is_some_and(|digest| digest.function.of(&[text.as_bytes()]) == digest.hash);
    canonical == sealed.canonical_text() || is_of(&canonical) || disclosed.as_str().is_some_and(is_of)
}
