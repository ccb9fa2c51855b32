//! A certificate on a token, found fit to sign with.

use cryptoki::mechanism::MechanismType;
use cryptoki::slot::{Slot, TokenInfo};
use x509_parser::certificate::X509Certificate;
use x509_parser::parse_x509_certificate;

use crate::token::{Object, Token};
use crate::{Algorithm, Module, PinStatus, PinTries, Pins, TokenError, Unlocked, certificate};

/// Someone who can sign: a certificate that is in date, on a token that should hold its key.
#[derive(Clone, Debug)]
pub struct Identity {
    pub(crate) module: Module,
    pub(crate) slot: Slot,
    pub(crate) id: Vec<u8>,
    pub(crate) mechanisms: Vec<MechanismType>,
    pub(crate) public_key: Vec<u8>,
    token: String,
    serial: String,
    label: String,
    subject: String,
    /// Never empty.
    algorithms: Vec<Algorithm>,
    certificate: Vec<u8>,
    chain: Vec<Vec<u8>>,
}

impl Identity {
    pub(crate) fn new(module: &Module, token: &Token, object: &Object) -> Result<Self, TokenError> {
        let unusable = |cause: String| TokenError::UnusableCertificate { label: object.label.clone(), cause };
        let (_, parsed) =
            parse_x509_certificate(&object.value).map_err(|_| unusable("it is not valid X.509".into()))?;
        Ok(Self {
            algorithms: certificate::algorithms(&parsed, token, object).map_err(unusable)?,
            module: module.clone(),
            slot: token.slot,
            id: object.id.clone(),
            mechanisms: token.mechanisms.clone(),
            public_key: parsed.public_key().subject_public_key.data.to_vec(),
            token: token.label().to_owned(),
            serial: token.info.serial_number().to_owned(),
            label: object.label.clone(),
            subject: parsed.subject().to_string(),
            certificate: parsed.as_raw().to_vec(),
            chain: issuers(&parsed, &token.certificates),
        })
    }

    /// The certificate's label on the token.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The token's own label.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The certificate's subject.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// How it signs unless asked otherwise.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithms[0]
    }

    /// Each algorithm that both the key and the token's list of mechanisms allow.
    pub fn algorithms(&self) -> &[Algorithm] {
        &self.algorithms
    }

    /// The certificate, in DER.
    pub fn certificate(&self) -> &[u8] {
        &self.certificate
    }

    /// The certificates of its issuers that the token holds, in DER, nearest first.
    pub fn chain(&self) -> &[Vec<u8>] {
        &self.chain
    }

    /// What the token says of its PIN now. A PIN that is locked, or a token that is gone, is an error.
    pub fn pin_status(&self) -> Result<PinStatus, TokenError> {
        self.ready().map(|info| PinStatus::of(&info))
    }

    /// Logs in, once. `pins` is kept only if the key asks for a PIN at each signature.
    pub fn unlock(&self, pins: Box<dyn Pins>) -> Result<Unlocked, TokenError> {
        Unlocked::new(self.clone(), pins)
    }

    /// The token's state, provided that a PIN may be sent to it.
    pub(crate) fn ready(&self) -> Result<TokenInfo, TokenError> {
        let info = self.present()?;
        match PinStatus::of(&info).tries {
            PinTries::Locked => Err(TokenError::PinLocked { token: self.token.clone() }),
            _ if info.user_pin_to_be_changed() => Err(TokenError::PinExpired { token: self.token.clone() }),
            _ => Ok(info),
        }
    }

    /// The token's state, provided that the same one is still in the reader.
    pub(crate) fn present(&self) -> Result<TokenInfo, TokenError> {
        let library = self.module.library();
        // Listing the slots makes a module look at its readers again.
        if !library.get_slots_with_token().map_err(TokenError::device)?.contains(&self.slot) {
            return Err(TokenError::Removed);
        }
        let info = library.get_token_info(self.slot).map_err(TokenError::device)?;
        if info.serial_number() != self.serial || info.label() != self.token {
            return Err(TokenError::Removed);
        }
        Ok(info)
    }
}

/// Follows issuer names. The result only helps a reader to build a path; the reader checks it.
fn issuers(signer: &X509Certificate<'_>, held: &[Object]) -> Vec<Vec<u8>> {
    let held: Vec<_> = held.iter().filter_map(|object| Some(parse_x509_certificate(&object.value).ok()?.1)).collect();
    let mut path = vec![signer];
    let mut next = 0;
    while let Some(&child) = path.get(next) {
        for candidate in held.iter().filter(|candidate| candidate.subject().as_raw() == child.issuer().as_raw()) {
            if path.iter().all(|known| known.as_raw() != candidate.as_raw()) {
                path.push(candidate);
            }
        }
        next += 1;
    }
    path.iter().skip(1).map(|certificate| certificate.as_raw().to_vec()).collect()
}
