//! Which fields of a record differ from its signed copy.

use std::collections::{BTreeMap, BTreeSet};

use assayer_proofs::json::Value;

use crate::Change;
use crate::wording::clipped;

pub(crate) fn changes(signed: Value<'_>, now: Value<'_>) -> Vec<Change> {
    let mut found = Vec::new();
    compare(String::new(), Some(signed), Some(now), &mut found);
    found
}

fn compare(path: String, signed: Option<Value<'_>>, now: Option<Value<'_>>, found: &mut Vec<Change>) {
    const MOST: usize = 20;
    match (signed, now) {
        _ if found.len() == MOST => {}
        (Some(signed), Some(now)) if signed.is_object() && now.is_object() => {
            let (signed, now): (BTreeMap<_, _>, BTreeMap<_, _>) = (signed.members().collect(), now.members().collect());
            for name in signed.keys().chain(now.keys()).collect::<BTreeSet<_>>() {
                let path = if path.is_empty() { (*name).to_owned() } else { format!("{path}.{name}") };
                compare(path, signed.get(name).copied(), now.get(name).copied(), found);
            }
        }
        (Some(signed), Some(now)) if signed.is_array() && now.is_array() => {
            let length = signed.elements().len().max(now.elements().len());
            let (mut signed, mut now) = (signed.elements(), now.elements());
            (0..length).for_each(|index| compare(format!("{path}[{index}]"), signed.next(), now.next(), found));
        }
        _ if signed.map(Value::canonical_text) == now.map(Value::canonical_text) => {}
        _ => {
            // Quotes are dropped only where they cannot be what differs.
            let both_text = [signed, now].iter().flatten().all(|value| value.as_str().is_some());
            let show = |value: Value<'_>| match value.as_str() {
                Some(text) if both_text => clipped(text.to_owned()),
                _ => clipped(value.canonical_text()),
            };
            found.push(Change { field: clipped(path), signed: signed.map(show), now: now.map(show) });
        }
    }
}
