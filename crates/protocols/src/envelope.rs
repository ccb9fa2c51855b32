//! Signatures in COSE and CMS envelopes, over content that stands beside them.

use std::sync::Arc;

use assayer_proofs::MalformedError;
use assayer_proofs::cms::SignedData;
use assayer_proofs::cose::Sign1;
use assayer_proofs::x509::Certificate;

use crate::Check;
use crate::sheet::Sheet;
use crate::signature::{Signing, invalid};
use crate::trust::{Claim, Keyring};

pub(crate) fn cose_claim(keyring: &Keyring, message: &Sign1) -> Result<Arc<Claim>, MalformedError> {
    keyring.remembered_claim(message.scheme()?, message.kid(), &message.certificates(), None)
}

impl Signing<'_> {
    pub(crate) fn check_cose(self, message: &Sign1, covered: &[u8], sheet: &mut Sheet) {
        match cose_claim(self.keyring, message) {
            Err(cause) => sheet.note(Check::Signature, invalid(&format!("cannot count: {cause}"))),
            Ok(_) if message.payload().is_some_and(|attached| attached != covered) => {
                sheet.note(Check::Signature, invalid(OTHER_CONTENT))
            }
            Ok(claim) => self.check(&claim, &message.signing_input(covered), message.signature(), sheet),
        }
    }

    pub(crate) fn check_cms(self, data: &SignedData<'_>, covered: &[u8], sheet: &mut Sheet) {
        if data.content().is_some_and(|attached| attached != covered) {
            return sheet.note(Check::Signature, invalid(OTHER_CONTENT));
        }
        if data.signers().is_empty() {
            sheet.note(Check::Signature, invalid("has no signer"));
        }
        for (index, signer) in data.signers().iter().enumerate().take(8) {
            let claim = self.keyring.remembered_claim(signer.scheme(), None, &cms_chain(data, index), None);
            match (claim, signer.signing_input(data, covered)) {
                (Ok(claim), Ok(input)) => self.check(&claim, &input, signer.signature(), sheet),
                (Err(cause), _) | (_, Err(cause)) => {
                    sheet.note(Check::Signature, invalid(&format!("does not hold: {cause}")))
                }
            }
        }
    }
}

/// The carried certificates with this signer's first; none if its own is not among them.
pub(crate) fn cms_chain<'a>(data: &SignedData<'a>, signer: usize) -> Vec<&'a [u8]> {
    let carried = data.certificates().iter().copied().take(32);
    let is_own = |der: &&[u8]| {
        data.signers().get(signer).zip(Certificate::parse(der).ok()).is_some_and(|(signer, own)| signer.names(&own))
    };
    carried.clone().find(is_own).map(|own| std::iter::once(own).chain(carried).collect()).unwrap_or_default()
}

const OTHER_CONTENT: &str = "is over content that differs from what stands here now";
