//! Certificates, revocation lists and certification paths, RFC 5280.

mod certificate;
mod crl;
mod name;
mod ocsp;
mod path;

pub use certificate::Certificate;
pub use crl::{Crl, Revocation};
pub(crate) use name::Name;
pub use path::{Anchors, Paths, Standing};

use crate::MalformedError;
use crate::ber::{self, Cursor};
use crate::key::{PublicKey, Scheme};

/// The envelope that certificates, revocation lists and OCSP responses share.
#[derive(Debug)]
struct Signed {
    body: Vec<u8>,
    scheme: Option<Scheme>,
    signature: Vec<u8>,
}

impl Signed {
    fn parse(der: &[u8]) -> Result<Self, MalformedError> {
        let mut fields = Cursor(der).enter(ber::SEQUENCE)?;
        Ok(Self {
            body: fields.take(ber::SEQUENCE)?.raw.to_vec(),
            scheme: Scheme::from_identifier(fields.algorithm()?, None),
            // A BIT STRING starts with its count of unused bits, and a signature has none.
            signature: fields.take(0x03)?.content.strip_prefix(&[0]).unwrap_or_default().to_vec(),
        })
    }

    fn is_by(&self, key: &PublicKey) -> bool {
        self.scheme.is_some_and(|scheme| key.verifies(scheme, &self.body, &self.signature))
    }
}
