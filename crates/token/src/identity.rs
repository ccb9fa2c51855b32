//! A certificate on a token, and signing with its key.

use cryptoki::error::{Error, RvError};
use cryptoki::object::{Attribute, ObjectClass, ObjectHandle};
use cryptoki::session::{Session, UserType};
use cryptoki::slot::{Slot, TokenInfo};
use secrecy::ExposeSecret;
use x509_parser::certificate::X509Certificate;
use x509_parser::parse_x509_certificate;

use crate::module::{Object, Token};
use crate::{Algorithm, Module, Pin, TokenError};

/// Someone who can sign: a certificate that is in date, on a token that should hold its key.
#[derive(Clone, Debug)]
pub struct Identity {
    module: Module,
    slot: Slot,
    token: String,
    serial: String,
    label: String,
    id: Vec<u8>,
    subject: String,
    authority: bool,
    algorithm: Algorithm,
    public_key: Vec<u8>,
    certificate: Vec<u8>,
    chain: Vec<Vec<u8>>,
}

impl Identity {
    pub(crate) fn new(module: &Module, token: &Token, object: &Object) -> Result<Self, TokenError> {
        let unusable =
            |cause: &str| TokenError::UnusableCertificate { label: object.label.clone(), cause: cause.into() };
        let (_, certificate) = parse_x509_certificate(&object.value).map_err(|_| unusable("it is not valid X.509"))?;
        let algorithm = Algorithm::of(certificate.public_key())
            .ok_or_else(|| unusable("its key is not RSA of 2048 to 8192 bits, P-256 or P-384"))?;
        let validity = certificate.validity();
        if !validity.is_valid() {
            let (from, to) = (validity.not_before, validity.not_after);
            return Err(unusable(&format!(
                "it is valid from {from} to {to}, and this computer's clock is outside that"
            )));
        }
        let usage = certificate.key_usage().ok().flatten();
        if usage.is_some_and(|usage| !usage.value.digital_signature() && !usage.value.non_repudiation()) {
            return Err(unusable("its key usage does not allow signing documents"));
        }
        Ok(Self {
            module: module.clone(),
            slot: token.slot,
            token: token.label.clone(),
            serial: token.serial.clone(),
            label: object.label.clone(),
            id: object.id.clone(),
            subject: certificate.subject().to_string(),
            authority: certificate.is_ca(),
            algorithm,
            public_key: certificate.public_key().subject_public_key.data.to_vec(),
            certificate: certificate.as_raw().to_vec(),
            chain: issuers(&certificate, &token.certificates),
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

    /// How it signs.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The certificate, in DER.
    pub fn certificate(&self) -> &[u8] {
        &self.certificate
    }

    /// The certificates of its issuers that the token holds, in DER, nearest first.
    pub fn chain(&self) -> &[Vec<u8>] {
        &self.chain
    }

    pub(crate) fn is_authority(&self) -> bool {
        self.authority
    }

    /// Logs in once, signs `message`, and logs out. The signature has been verified under the certificate; an ECDSA
    /// one is in DER.
    pub fn sign(&self, pin: &Pin, message: &[u8]) -> Result<Vec<u8>, TokenError> {
        if pin.0.expose_secret().is_empty() {
            return Err(TokenError::EmptyPin);
        }
        let context = self.module.lock();
        let info = context.get_token_info(self.slot).map_err(TokenError::device)?;
        if info.serial_number() != self.serial || info.label() != self.token {
            return Err(TokenError::Removed);
        }
        if info.user_pin_locked() {
            return Err(TokenError::PinLocked { token: self.token.clone() });
        }
        let offered = context.get_mechanism_list(self.slot).map_err(TokenError::device)?;
        let (mechanism, input) = self.algorithm.request(&offered, message);

        let session = context.open_ro_session(self.slot).map_err(TokenError::device)?;
        if let Err(error) = session.login(UserType::User, Some(&pin.0)) {
            return Err(refusal(error, &self.token, context.get_token_info(self.slot).ok()));
        }
        let answer = self.private_key(&session).and_then(|key| {
            session.sign(&mechanism, key, &input).map_err(|error| match error {
                Error::Pkcs11(RvError::KeyTypeInconsistent, _) => self.mismatch(),
                other => TokenError::device(other),
            })
        });
        // Should this fail, closing the session logs out too.
        let _ = session.logout();
        self.algorithm.checked(&self.public_key, message, answer?).ok_or_else(|| self.mismatch())
    }

    /// Cards tie a key to its certificate by id, and may label the two differently.
    fn private_key(&self, session: &Session) -> Result<ObjectHandle, TokenError> {
        let (label, id) = (Attribute::Label(self.label.clone().into_bytes()), Attribute::Id(self.id.clone()));
        let mut searches = vec![vec![label.clone(), id.clone()], vec![label]];
        searches.extend((!self.id.is_empty()).then(|| vec![id]));
        for mut template in searches {
            template.push(Attribute::Class(ObjectClass::PRIVATE_KEY));
            if let Some(key) = session.find_objects(&template).map_err(TokenError::device)?.first() {
                return Ok(*key);
            }
        }
        Err(TokenError::NoPrivateKey { token: self.token.clone(), label: self.label.clone() })
    }

    fn mismatch(&self) -> TokenError {
        TokenError::KeyMismatch { label: self.label.clone() }
    }
}

/// Why a login failed, given the token's state afterwards.
fn refusal(error: Error, token: &str, after: Option<TokenInfo>) -> TokenError {
    let token = token.to_owned();
    let (locked, final_try) = after.map_or((false, false), |info| (info.user_pin_locked(), info.user_pin_final_try()));
    match error {
        Error::Pkcs11(RvError::PinLocked, _) => TokenError::PinLocked { token },
        Error::Pkcs11(RvError::PinIncorrect, _) if locked => TokenError::PinLocked { token },
        Error::Pkcs11(RvError::PinIncorrect | RvError::PinInvalid | RvError::PinLenRange, _) => {
            TokenError::WrongPin { token, final_try }
        }
        Error::Pkcs11(RvError::PinExpired, _) => TokenError::PinExpired { token },
        other => TokenError::device(other),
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

#[cfg(test)]
mod tests {
    use cryptoki::context::Function;

    use super::*;

    /// SoftHSM never locks a PIN, so the tests with a real token cannot reach this.
    #[test]
    fn a_locked_pin_is_told_apart_from_a_wrong_one() {
        let refused = |code| refusal(Error::Pkcs11(code, Function::Login), "card", None);
        assert_eq!(refused(RvError::PinLocked), TokenError::PinLocked { token: "card".into() });
        assert_eq!(refused(RvError::PinIncorrect), TokenError::WrongPin { token: "card".into(), final_try: false });
        assert_eq!(refused(RvError::DeviceRemoved), TokenError::Removed);
    }
}
