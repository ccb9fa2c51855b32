//! What can go wrong with a token, and what to do about it.

use std::path::PathBuf;

use cryptoki::error::{Error, RvError};

/// Why a token could not be used. Labels come from the token, so messages quote and escape them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum TokenError {
    #[error(
        "the PKCS#11 module {0:?} was not found; give the full path of the card's library, such as opensc-pkcs11.so"
    )]
    ModuleNotFound(PathBuf),
    #[error("{path:?} could not be started as a PKCS#11 module ({cause}); check the path and the module's set-up")]
    ModuleUnusable { path: PathBuf, cause: String },
    #[error("neither OpenSC nor SoftHSM is installed; install one, or give the path of your card's PKCS#11 library")]
    NoModule,
    #[error("no token is labelled {label:?}; choose one of: {}", quoted(.available))]
    NoSuchToken { label: String, available: Vec<String> },
    #[error("the module {0:?} sees no token; insert the card and try again")]
    NoToken(PathBuf),
    #[error("no token has a certificate labelled {label:?}; {}", choices(.available))]
    NoSuchLabel { label: String, available: Vec<String> },
    #[error(
        "the label {label:?} is on more than one certificate, on {tokens:?}; name the token too, or give the \
         certificate's SHA-256 in place of its label"
    )]
    AmbiguousLabel { label: String, tokens: Vec<String> },
    #[error("the certificate {label:?} cannot sign: {cause}; choose another")]
    UnusableCertificate { label: String, cause: String },
    #[error("the token {token:?} has the certificate {label:?} but not its private key; choose another label")]
    NoPrivateKey { token: String, label: String },
    #[error("the PIN is empty, so it was not tried; give the token's PIN")]
    EmptyPin,
    #[error("the token {token:?} takes a PIN of {least} to {most} characters, so this one was not tried")]
    PinLength { token: String, least: usize, most: usize },
    #[error("no PIN was given: {0}")]
    NoPin(String),
    #[error("the PIN was cancelled or not entered in time; nothing was signed")]
    Cancelled,
    #[error("the token {token:?} is in use by another job of this program; try again when that has ended")]
    InUse { token: String },
    #[error("the key {label:?} cannot sign with {algorithm} on this token; choose another algorithm or key")]
    NoMechanism { label: String, algorithm: &'static str },
    #[error("wrong PIN for the token {token:?}; it was tried once. {}", pin_advice(*.final_try))]
    WrongPin { token: String, final_try: bool },
    #[error("the PIN of the token {token:?} is locked; have the card's issuer unblock it")]
    PinLocked { token: String },
    #[error("the PIN of the token {token:?} has expired; change it with the card's own software")]
    PinExpired { token: String },
    #[error("the token was removed or exchanged, and nothing was signed; insert it and try again")]
    Removed,
    #[error(
        "the private key {label:?} does not belong to its certificate; load the key's own certificate on the token"
    )]
    KeyMismatch { label: String },
    #[error("the token failed ({0}); insert it again, or check it with the card's own software")]
    Device(String),
}

impl TokenError {
    pub(crate) fn device(error: Error) -> Self {
        match error {
            Error::Pkcs11(RvError::DeviceRemoved | RvError::TokenNotPresent | RvError::SessionClosed, _) => {
                Self::Removed
            }
            Error::Pkcs11(RvError::FunctionCanceled | RvError::FunctionRejected, _) => Self::Cancelled,
            other => Self::Device(brief(&other)),
        }
    }
}

/// The library describes a return code in a paragraph of the standard; its name serves better.
pub(crate) fn brief(error: &Error) -> String {
    match error {
        Error::Pkcs11(code, function) => format!("C_{function:?} returned {code:?}"),
        other => other.to_string(),
    }
}

fn choices(labels: &[String]) -> String {
    if labels.is_empty() {
        return "none holds a signing certificate, so load one beside the key".to_owned();
    }
    format!("choose one of: {}", quoted(labels))
}

fn quoted(labels: &[String]) -> String {
    labels.iter().map(|label| format!("{label:?}")).collect::<Vec<_>>().join(", ")
}

fn pin_advice(final_try: bool) -> &'static str {
    if final_try { "One more wrong PIN will lock it" } else { "Check it before you try again: wrong PINs lock a card" }
}
