//! Lets rustls sign with a key on a PKCS#11 token.

use std::sync::Arc;

use assayer_token::{Algorithm, Unlocked};
use rustls::sign::{Signer, SigningKey};
use rustls::{Error, OtherError, SignatureAlgorithm, SignatureScheme};

#[derive(Debug)]
pub(super) struct Key(pub(super) Arc<Unlocked>);

#[derive(Debug)]
struct Chosen {
    key: Arc<Unlocked>,
    scheme: SignatureScheme,
    algorithm: Algorithm,
}

impl SigningKey for Key {
    fn choose_scheme(&self, offered: &[SignatureScheme]) -> Option<Box<dyn Signer>> {
        let able = self.0.identity().algorithms();
        let (scheme, algorithm) =
            SCHEMES.into_iter().find(|(scheme, own)| offered.contains(scheme) && able.contains(own))?;
        Some(Box::new(Chosen { key: Arc::clone(&self.0), scheme, algorithm }))
    }

    fn algorithm(&self) -> SignatureAlgorithm {
        match self.0.identity().algorithm() {
            Algorithm::RsaSha256 | Algorithm::RsaPssSha256 => SignatureAlgorithm::RSA,
            _ => SignatureAlgorithm::ECDSA,
        }
    }
}

impl Signer for Chosen {
    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, Error> {
        self.key.sign(self.algorithm, message).map_err(|cause| Error::Other(OtherError(Arc::new(cause))))
    }

    fn scheme(&self) -> SignatureScheme {
        self.scheme
    }
}

/// TLS 1.3 never offers the last, which is for JWTs.
const SCHEMES: [(SignatureScheme, Algorithm); 4] = [
    (SignatureScheme::ECDSA_NISTP256_SHA256, Algorithm::P256Sha256),
    (SignatureScheme::ECDSA_NISTP384_SHA384, Algorithm::P384Sha384),
    (SignatureScheme::RSA_PSS_SHA256, Algorithm::RsaPssSha256),
    (SignatureScheme::RSA_PKCS1_SHA256, Algorithm::RsaSha256),
];
