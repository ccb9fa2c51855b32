//! Signing keys on smartcards and other PKCS#11 tokens.
//!
//! Open a [`Module`], choose an [`Identity`], and sign with its [`Pin`]. Choosing reads only what a token shows to
//! anyone, so a PIN reaches one token, once.

mod algorithm;
mod error;
mod identity;
mod module;
mod pin;

pub use algorithm::Algorithm;
pub use error::TokenError;
pub use identity::Identity;
pub use module::Module;
pub use pin::Pin;
