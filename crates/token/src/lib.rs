//! Signing keys on smartcards and other PKCS#11 tokens.
//!
//! Open a [`Module`], choose an [`Identity`], and unlock it. Choosing reads only what a token shows to anyone, so a PIN
//! reaches one token, once.

mod algorithm;
mod certificate;
mod discovery;
mod error;
mod identity;
mod module;
mod pin;
mod single_part;
mod token;
mod unlocked;

pub use algorithm::Algorithm;
pub use certificate::CertificateFacts;
pub use discovery::{find_identity, installed_modules};
pub use error::TokenError;
pub use identity::Identity;
pub use module::Module;
pub use pin::{Pin, PinPurpose, PinRequest, PinStatus, PinTries, Pins, TwoPins};
pub use token::TokenFacts;
pub use unlocked::Unlocked;
