//! The `signatures` of a package, a CPO or a revocation, and the bytes that they must cover.

use assayer_proofs::Time;
use assayer_proofs::cms::SignedData;
use assayer_proofs::cose::Sign1;
use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::encoding::base64;
use assayer_proofs::json::Value;
use assayer_proofs::x509::Certificate;

use crate::envelope::cms_chain;
use crate::form::Form;
use crate::sheet::{Note, Reach, Sheet};
use crate::signature::{Signing, invalid};
use crate::trust::Keyring;
use crate::{Check, Code};

pub(super) struct Seal {
    /// The first signer's subject, or else its key's id.
    pub(super) signer: Option<String>,
    /// The digest of the whole canonical form, signatures included.
    pub(super) fingerprint: Hash,
    covered: Vec<u8>,
    /// Each one's type and bytes.
    entries: Vec<(String, Vec<u8>)>,
}

impl Seal {
    pub(super) fn read(value: Value<'_>, form: Form<'_>) -> Self {
        let entry = |entry: Value<'_>| {
            let written = entry.text("value").unwrap_or_default();
            // The JSON view of CBOR writes byte strings in hex, which base64 of either envelope never is.
            let bytes = hex::decode(written).ok().filter(|_| matches!(form, Form::Cbor(_))).or_else(|| base64(written));
            (entry.text("type").unwrap_or_default().to_owned(), bytes.unwrap_or_default())
        };
        let entries: Vec<_> = value.get("signatures").into_iter().flat_map(Value::elements).map(entry).collect();
        Self {
            signer: entries.first().and_then(|(_, bytes)| signer_of(bytes)),
            fingerprint: sha256(&[&form.canonical()]),
            covered: form.without("signatures"),
            entries,
        }
    }

    /// The first signer must be trusted. A countersignature must hold, but may be by a stranger.
    pub(super) fn check(&self, keyring: &Keyring, time: Option<Time>) -> Sheet {
        let signing = Signing { keyring, time };
        let check = |(kind, bytes): &(String, Vec<u8>)| {
            let mut sheet = Sheet::default();
            let parsed = match kind.as_str() {
                "COSE_Sign1" => {
                    Sign1::parse(bytes).map(|message| signing.check_cose(&message, &self.covered, &mut sheet))
                }
                "CMS" => SignedData::parse(bytes).map(|data| signing.check_cms(&data, &self.covered, &mut sheet)),
                _ => {
                    sheet.note(Check::Signature, invalid("is of a type other than COSE_Sign1 and CMS"));
                    Ok(())
                }
            };
            parsed.unwrap_or_else(|cause| sheet.note(Check::Signature, invalid(&format!("cannot be read: {cause}"))));
            sheet
        };
        let mut sheets = self.entries.iter().map(check);
        let mut first = sheets.next().unwrap_or_default();
        if self.entries.is_empty() {
            first.note(
                Check::Signature,
                Note::new(Code::SignatureMissing, "It carries no signature.").reaching(Reach::RecordOrSource),
            );
        }
        for further in sheets {
            if !further.marks().passed(Check::Signature) && !further.marks().failed(Check::Signature) {
                first.note(
                    Check::Signature,
                    Note::new(Code::ReadingWeak, "A countersignature is by a key that you do not trust."),
                );
            }
            further
                .notes
                .into_iter()
                .filter(|(_, note)| note.is_failure())
                .for_each(|(check, note)| first.note(check, note));
        }
        first
    }
}

fn signer_of(bytes: &[u8]) -> Option<String> {
    let subject = |chain: Vec<&[u8]>| Some(Certificate::parse(chain.first()?).ok()?.subject().to_owned());
    match Sign1::parse(bytes) {
        Ok(message) => {
            subject(message.certificates()).or_else(|| Some(String::from_utf8_lossy(message.kid()?).into_owned()))
        }
        Err(_) => subject(cms_chain(&SignedData::parse(bytes).ok()?, 0)),
    }
}
