//! A producer's signed withdrawal of a package. The draft gives it no format, so this one is Assayer's.

use assayer_proofs::Time;
use assayer_proofs::json::Value;

use super::seal::Seal;
use crate::form::Form;
use crate::sheet::{Note, Sheet};
use crate::signature::Signers;
use crate::trust::{Keyring, normal_doi};
use crate::{Check, Code, Place, fields};

pub(crate) struct Revocation {
    pub(super) doi: String,
    pub(super) place: Place,
    reason: String,
    time: Result<Time, Note>,
    seal: Seal,
}

impl Revocation {
    pub(super) fn read(value: Value<'_>, form: Form<'_>, place: Place) -> Self {
        let unambiguous = value.repeated_member(&[]).map_or(Ok(()), |name| Err(fields::repeated_member(name)));
        Self {
            doi: normal_doi(value.text("doi").unwrap_or_default()),
            reason: value.text("reason").unwrap_or("none given").to_owned(),
            time: unambiguous.and_then(|()| fields::time(value, "revoked_at")),
            seal: Seal::read(value, form),
            place,
        }
    }

    /// Anyone can write a revocation, so only a trusted signer's revokes; a doubtful one still keeps its package from passing.
    pub(super) fn check(&self, keyring: &Keyring, signers: &Signers, sheet: &mut Sheet) {
        let mut own = self.seal.check(keyring, self.time.as_ref().ok().copied());
        signers.settle_sheet(&mut own);
        if let (Some(time), true) = (own.judge(Check::Form, self.time.clone()), own.marks().passed(Check::Signature)) {
            let message = format!("The producer revoked this package on {time}. Its reason: {}", self.reason);
            return sheet.note(Check::Revocation, Note::new(Code::RecordRevoked, message));
        }
        for (_, note) in own.notes {
            sheet.note(Check::Revocation, note.about("A revocation of this package"));
        }
    }
}
