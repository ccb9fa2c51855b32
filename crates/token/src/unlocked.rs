//! A key that is logged in, and signing with it.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{fmt, thread};

use cryptoki::error::{Error, RvError};
use cryptoki::object::{Attribute, AttributeType, ObjectClass, ObjectHandle};
use cryptoki::session::{Session, UserType};
use secrecy::ExposeSecret;

use crate::module::Claim;
use crate::{Algorithm, Identity, PinPurpose, PinRequest, PinStatus, PinTries, Pins, TokenError, single_part};

/// A key that can sign, from any thread, until it is dropped.
pub struct Unlocked {
    identity: Identity,
    /// After any failure there is only the error, so a PIN that was refused is never sent again.
    login: Mutex<Result<Login, TokenError>>,
}

impl Unlocked {
    pub(crate) fn new(identity: Identity, pins: Box<dyn Pins>) -> Result<Self, TokenError> {
        let in_use = || TokenError::InUse { token: identity.token().to_owned() };
        let claim = identity.module.claim(identity.slot).ok_or_else(in_use)?;
        let needs_login = identity.ready()?.login_required();
        let session = identity.module.library().open_ro_session(identity.slot);
        let session = OpenSession { session: session.map_err(|error| failure(&identity, error))?, _claim: claim };
        if needs_login {
            authenticate(&identity, &session.session, pins.as_ref(), PinPurpose::Login)?;
        }
        let key = private_key(&identity, &session.session)?;
        let asks = session.session.get_attributes(key, &[AttributeType::AlwaysAuthenticate]);
        let asks = asks.is_ok_and(|found| matches!(found[..], [Attribute::AlwaysAuthenticate(true)]));
        Ok(Self { identity, login: Mutex::new(Ok(Login { session, key, pins: asks.then_some(pins) })) })
    }

    /// Whose key it is.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// Hashes and signs `message`. The signature has been verified under the certificate; an ECDSA one is in DER.
    pub fn sign(&self, algorithm: Algorithm, message: &[u8]) -> Result<Vec<u8>, TokenError> {
        algorithm.encoded(self.sign_jws(algorithm, message)?).ok_or_else(|| mismatch(&self.identity))
    }

    /// The same, with an ECDSA signature as r and s side by side.
    pub fn sign_jws(&self, algorithm: Algorithm, message: &[u8]) -> Result<Vec<u8>, TokenError> {
        let identity = &self.identity;
        let request = algorithm.request(&identity.mechanisms, message);
        let (mechanism, input) = request.filter(|_| identity.algorithms().contains(&algorithm)).ok_or_else(|| {
            TokenError::NoMechanism { label: identity.label().to_owned(), algorithm: algorithm.jws_name() }
        })?;
        let mut login = self.login.lock().unwrap_or_else(PoisonError::into_inner);
        let Login { session: OpenSession { session, .. }, key, pins } = login.as_ref().map_err(Clone::clone)?;
        let failed = |error| failure(identity, error);
        let answer = match pins {
            None => session.sign(&mechanism, *key, &input).map_err(failed),
            Some(pins) => (session.sign_init(&mechanism, *key).map_err(failed))
                .and_then(|()| authenticate(identity, session, pins.as_ref(), PinPurpose::Signature))
                .and_then(|()| single_part::sign(&identity.module, session, &input).map_err(failed)),
        };
        let holds = |answer: &[u8]| algorithm.verifies(&identity.public_key, message, answer);
        let answer = answer.and_then(|answer| if holds(&answer) { Ok(answer) } else { Err(mismatch(identity)) });
        answer.inspect_err(|error| *login = Err(error.clone()))
    }
}

impl fmt::Debug for Unlocked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unlocked").field("subject", &self.identity.subject()).finish_non_exhaustive()
    }
}

struct Login {
    session: OpenSession,
    key: ObjectHandle,
    /// Only for a key that asks at each signature.
    pins: Option<Box<dyn Pins>>,
}

struct OpenSession {
    session: Session,
    _claim: Claim,
}

impl Drop for OpenSession {
    fn drop(&mut self) {
        // Should this fail, closing the session logs out too.
        let _ = self.session.logout();
    }
}

/// Asks for the PIN and tries it once.
fn authenticate(
    identity: &Identity,
    session: &Session,
    pins: &dyn Pins,
    purpose: PinPurpose,
) -> Result<(), TokenError> {
    let info = identity.ready()?;
    let (status, token) = (PinStatus::of(&info), identity.token());
    let request = PinRequest { token, subject: identity.subject(), purpose, tries: status.tries };
    let pin = if status.pin_pad {
        pins.on_pin_pad(&request);
        None
    } else {
        Some(pins.pin(&request).map_err(TokenError::NoPin)?)
    };
    let (least, most) = (info.min_pin_length(), info.max_pin_length());
    match pin.as_ref().map(|pin| pin.0.expose_secret().len()) {
        Some(0) => return Err(TokenError::EmptyPin),
        // The token's limits describe its own PIN, and a key's may be another.
        Some(length)
            if purpose == PinPurpose::Login && least <= most && most > 0 && !(least..=most).contains(&length) =>
        {
            return Err(TokenError::PinLength { token: token.to_owned(), least, most });
        }
        // The card may have been exchanged while a person typed, and another must not get this PIN.
        _ => identity.present()?,
    };
    let user = if purpose == PinPurpose::Login { UserType::User } else { UserType::ContextSpecific };
    let Err(error) = session.login(user, pin.as_ref().map(|pin| &pin.0)) else { return Ok(()) };
    let token = token.to_owned();
    let tries = identity.present().map_or(PinTries::Normal, |info| PinStatus::of(&info).tries);
    Err(match error {
        // Middleware with single sign-on has had the PIN already.
        Error::Pkcs11(RvError::UserAlreadyLoggedIn, _) => return Ok(()),
        Error::Pkcs11(RvError::PinLocked, _) => TokenError::PinLocked { token },
        Error::Pkcs11(RvError::PinIncorrect, _) if tries == PinTries::Locked => TokenError::PinLocked { token },
        Error::Pkcs11(RvError::PinIncorrect | RvError::PinInvalid | RvError::PinLenRange, _) => {
            TokenError::WrongPin { token, final_try: tries == PinTries::FinalTry }
        }
        Error::Pkcs11(RvError::PinExpired, _) => TokenError::PinExpired { token },
        other => failure(identity, other),
    })
}

/// Cards tie a key to its certificate by id, and may label the two differently.
fn private_key(identity: &Identity, session: &Session) -> Result<ObjectHandle, TokenError> {
    let (label, id) = (Attribute::Label(identity.label().into()), Attribute::Id(identity.id.clone()));
    let mut searches = vec![vec![label.clone(), id.clone()]];
    searches.extend((!identity.id.is_empty()).then(|| vec![id]));
    searches.push(vec![label]);
    for mut template in searches {
        template.push(Attribute::Class(ObjectClass::PRIVATE_KEY));
        if let Some(key) = session.find_objects(&template).map_err(|error| failure(identity, error))?.first() {
            return Ok(*key);
        }
    }
    Err(TokenError::NoPrivateKey { token: identity.token().to_owned(), label: identity.label().to_owned() })
}

/// Modules report a card that was pulled under many codes, so the reader is asked.
fn failure(identity: &Identity, error: Error) -> TokenError {
    // PC/SC looks at a reader only now and then, so it may learn of the removal after the command has failed.
    let is_vague =
        matches!(error, Error::Pkcs11(RvError::GeneralError | RvError::DeviceError | RvError::FunctionFailed, _));
    let is_gone = |look| {
        thread::sleep(if look == 0 { Duration::ZERO } else { Duration::from_millis(250) });
        matches!(identity.present(), Err(TokenError::Removed))
    };
    match error {
        _ if (0..if is_vague { 16 } else { 1 }).any(is_gone) => TokenError::Removed,
        Error::Pkcs11(RvError::KeyTypeInconsistent, _) => mismatch(identity),
        other => TokenError::device(other),
    }
}

fn mismatch(identity: &Identity) -> TokenError {
    TokenError::KeyMismatch { label: identity.label().to_owned() }
}
