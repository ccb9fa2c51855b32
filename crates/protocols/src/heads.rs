//! Holds the evidence against the chain heads that the examiner recorded earlier.

use crate::dossier::Dossier;
use crate::log::{Log, Subject};
use crate::sheet::Note;
use crate::{Code, Policy, Protocol};

pub(crate) fn check(policy: &Policy, dossiers: &mut [Dossier], general: &mut Log) {
    for (index, head) in policy.heads.iter().enumerate() {
        let is_named = |dossier: &&mut Dossier| dossier.id == head.source && dossier.protocol != Protocol::Timestamp;
        let mut named: Vec<&mut Dossier> = dossiers.iter_mut().filter(is_named).collect();
        let value = head.written.join(" or ");
        if let Some(dossier) = named.iter_mut().find(|dossier| dossier.heads_met.contains(&index)) {
            dossier.proved.push(format!("The chain holds or continues the head that you recorded, {value}."));
            continue;
        }
        let note = if named.is_empty() {
            Note::new(
                Code::HeadUnseen,
                format!("You recorded a head for {}, which is not in this evidence.", head.source),
            )
        } else if named.iter().all(|dossier| dossier.is_whole) {
            Note::new(
                Code::HeadMissing,
                "The chain runs from its genesis, and never passes the head that you recorded.",
            )
        } else {
            Note::new(
                Code::HeadUnseen,
                "The head that you recorded is not in this extract, which is not a whole chain.",
            )
        };
        match named.first_mut() {
            Some(dossier) => {
                let newest = dossier
                    .heads
                    .first()
                    .and_then(|head| head.hash.first())
                    .map_or("no chain".to_owned(), |newest| format!("a chain up to {newest}"));
                dossier.log.add(Subject::WHOLE, None, note.comparing(value, newest));
            }
            None => general.add(Subject::WHOLE, None, note),
        }
    }
}
