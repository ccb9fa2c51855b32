//! The key that signs, and the tokens to choose it from.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use assayer_proofpoint::{Scheme, Signer, SignerError, Stamper};
use assayer_proofs::Time;
use assayer_settings::{Services, Switch};
use assayer_token::{Algorithm, CertificateFacts, Identity, Module, PinStatus, PinTries, Pins, TokenError, TokenFacts};
use serde::Serialize;
use ts_rs::TS;

use super::ExportError;

/// A key on a token, found but not yet unlocked.
pub struct SigningKey {
    pub(super) identity: Identity,
    pub(super) algorithm: Algorithm,
    pub(super) stamper: Option<Box<Stamper>>,
}

impl SigningKey {
    /// Finds the certificate with this label or SHA-256 on the tokens of the PKCS#11 library `module`.
    pub fn open(module: &Path, label: &str) -> Result<Self, ExportError> {
        Self::find(Some(module), None, label)
    }

    /// The same in OpenSC and SoftHSM if no module is given, and on one token alone if its label is.
    pub fn find(module: Option<&Path>, token: Option<&str>, label: &str) -> Result<Self, ExportError> {
        let identity = assayer_token::find_identity(module, token, label)?;
        identity.pin_status()?;
        Ok(Self { algorithm: identity.algorithm(), identity, stamper: None })
    }

    /// Signs with RSA-PSS, which the key and its token must be able to.
    pub fn with_pss(self) -> Result<Self, ExportError> {
        let algorithm = Algorithm::RsaPssSha256;
        if !self.identity.algorithms().contains(&algorithm) {
            return Err(
                TokenError::NoMechanism { label: self.identity.label().to_owned(), algorithm: "RSA-PSS" }.into()
            );
        }
        Ok(Self { algorithm, ..self })
    }

    /// Has each signature stamped by the RFC 3161 authority at `url`. It is sent digests and nothing else.
    #[cfg(feature = "remote")]
    pub fn stamped_by(self, url: &str) -> Result<Self, ExportError> {
        let (url, ca) = (url.to_owned(), Services::load(None)?.ca);
        let post = move |request: &[u8]| {
            let reply = assayer_remote::post_timestamp_request(&url, ca.as_deref(), request, &Default::default());
            reply.map_err(|cause| cause.to_string())
        };
        Ok(Self { stamper: Some(Box::new(post)), ..self })
    }

    /// Whether the PIN is typed on the reader's own keypad, so that nobody need be asked for it.
    pub fn has_pin_pad(&self) -> Result<bool, ExportError> {
        Ok(self.identity.pin_status()?.pin_pad)
    }
}

/// The time-stamping authority in the user's own `services.toml`; none while the offline switch is on.
pub fn configured_tsa() -> Result<Option<String>, ExportError> {
    if Switch::read().offline {
        return Ok(None);
    }
    let services = Services::load(None)?;
    Ok(services.tsa.filter(|_| services.file.is_some()))
}

/// A key that logs in only when it is asked to sign, which is when all else is ready.
pub(super) struct Locked<'a> {
    key: &'a SigningKey,
    scheme: Scheme,
    pins: RefCell<Option<Box<dyn Pins>>>,
}

impl<'a> Locked<'a> {
    pub(super) fn new(key: &'a SigningKey, pins: Box<dyn Pins>) -> Result<Self, TokenError> {
        let scheme = match key.algorithm {
            Algorithm::RsaSha256 => Scheme::RsaSha256,
            Algorithm::RsaPssSha256 => Scheme::RsaPssSha256,
            Algorithm::P256Sha256 => Scheme::EcdsaSha256,
            Algorithm::P384Sha384 => Scheme::EcdsaSha384,
            other => {
                return Err(TokenError::NoMechanism {
                    label: key.identity.label().to_owned(),
                    algorithm: other.jws_name(),
                });
            }
        };
        Ok(Self { key, scheme, pins: RefCell::new(Some(pins)) })
    }
}

impl Signer for Locked<'_> {
    fn certificate(&self) -> &[u8] {
        self.key.identity.certificate()
    }

    fn chain(&self) -> &[Vec<u8>] {
        self.key.identity.chain()
    }

    fn scheme(&self) -> Scheme {
        self.scheme
    }

    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignerError> {
        let pins = self.pins.take().ok_or("the PIN has been used already")?;
        Ok(self.key.identity.unlock(pins)?.sign(self.key.algorithm, message)?)
    }
}

/// A token, as a list shows it. Every string comes from the token, and must be shown as text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct TokenView {
    /// The library that it is reached through.
    pub module: String,
    /// Its label. A card with two PINs appears as two tokens.
    pub label: String,
    /// Its maker and model.
    pub model: String,
    /// The reader that it is in.
    pub reader: String,
    /// Whether the PIN is typed on the reader's own keypad.
    pub pin_pad: bool,
    /// Whether its PIN is locked.
    pub locked: bool,
    /// What to know before giving the PIN: that tries are low, that this is the final one, or that it is locked.
    pub warning: Option<String>,
    /// Its certificates.
    pub certificates: Vec<CertificateView>,
}

/// A certificate on a token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct CertificateView {
    /// Its label, which [`SigningKey::find`] takes.
    pub label: String,
    /// Its SHA-256, which that takes too.
    pub fingerprint: String,
    /// Whom it certifies.
    pub subject: String,
    /// Who issued it.
    pub issuer: String,
    /// The start of its validity.
    pub valid_from: String,
    /// The end.
    pub valid_to: String,
    /// Its key usages; none if it does not limit them.
    pub key_usage: Option<String>,
    /// How it can sign on this token, by their names in JWS.
    pub algorithms: Vec<String>,
    /// Why it cannot.
    pub obstacle: Option<String>,
}

/// The tokens of the PKCS#11 library `module`, or else of OpenSC and SoftHSM. No PIN is needed.
pub fn tokens(module: Option<&Path>) -> Result<Vec<TokenView>, ExportError> {
    let modules: Vec<PathBuf> = module.map_or_else(assayer_token::installed_modules, |module| vec![module.to_owned()]);
    let (mut found, mut failure) = (Vec::new(), None);
    for path in modules {
        match Module::open(&path).and_then(|module| module.tokens()) {
            Ok(tokens) => found.extend(tokens.into_iter().map(|token| TokenView::new(&path, token))),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    if found.is_empty() { Err(failure.unwrap_or(TokenError::NoModule).into()) } else { Ok(found) }
}

impl TokenView {
    fn new(module: &Path, token: TokenFacts) -> Self {
        let PinStatus { tries, pin_pad, .. } = token.pin;
        Self {
            module: module.display().to_string(),
            label: token.label,
            model: token.model,
            reader: token.reader,
            pin_pad,
            locked: tries == PinTries::Locked,
            warning: tries.warning().map(str::to_owned),
            certificates: token.certificates.into_iter().map(CertificateView::new).collect(),
        }
    }
}

impl CertificateView {
    fn new(facts: CertificateFacts) -> Self {
        Self {
            label: facts.label,
            fingerprint: facts.fingerprint,
            subject: facts.subject,
            issuer: facts.issuer,
            valid_from: Time::from_unix(facts.validity.0).to_string(),
            valid_to: Time::from_unix(facts.validity.1).to_string(),
            key_usage: facts.key_usage,
            algorithms: facts.algorithms.iter().flatten().map(|algorithm| algorithm.jws_name().to_owned()).collect(),
            obstacle: facts.algorithms.err(),
        }
    }
}
