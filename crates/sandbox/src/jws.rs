//! Signing keys, and JSON Web Signatures made with them.

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{self, EcdsaKeyPair, KeyPair as _, RsaEncoding, RsaKeyPair};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine as _};
use rcgen::{Certificate, KeyPair, SigningKey as _};
use serde_json::{Value, json};

use crate::digest::sha256;
use crate::error::Result;
use crate::options::Algorithm;

/// A new key, and the JWS header that names it.
pub(crate) struct Signer {
    algorithm: Algorithm,
    key: KeyPair,
    kid: String,
    scheme: Scheme,
    header: String,
    detached: bool,
}

/// JWS spells ECDSA and RSA-PSS differently from X.509, so those sign with a second handle on the key.
enum Scheme {
    Ecdsa(EcdsaKeyPair),
    Rsa(RsaKeyPair, &'static dyn RsaEncoding),
    AsInCertificates,
}

impl Signer {
    /// A signer that names its key by `kid`.
    pub(crate) fn new(algorithm: Algorithm, detached: bool) -> Result<Self> {
        let key = KeyPair::generate_for(match algorithm {
            Algorithm::Es256 => &rcgen::PKCS_ECDSA_P256_SHA256,
            Algorithm::Es384 => &rcgen::PKCS_ECDSA_P384_SHA384,
            Algorithm::EdDsa => &rcgen::PKCS_ED25519,
            Algorithm::Rs256 | Algorithm::Ps256 | Algorithm::Ps384 => &rcgen::PKCS_RSA_SHA256,
            Algorithm::MlDsa65 => &rcgen::PKCS_ML_DSA_65,
        })?;
        Self::with_key(algorithm, key, detached)
    }

    pub(crate) fn with_key(algorithm: Algorithm, key: KeyPair, detached: bool) -> Result<Self> {
        let ecdsa = |curve| EcdsaKeyPair::from_pkcs8(curve, key.serialized_der()).map(Scheme::Ecdsa);
        let rsa = |padding| RsaKeyPair::from_pkcs8(key.serialized_der()).map(|pair| Scheme::Rsa(pair, padding));
        let scheme = match algorithm {
            Algorithm::Es256 => ecdsa(&signature::ECDSA_P256_SHA256_FIXED_SIGNING)?,
            Algorithm::Es384 => ecdsa(&signature::ECDSA_P384_SHA384_FIXED_SIGNING)?,
            Algorithm::Rs256 => rsa(&signature::RSA_PKCS1_SHA256)?,
            Algorithm::Ps256 => rsa(&signature::RSA_PSS_SHA256)?,
            Algorithm::Ps384 => rsa(&signature::RSA_PSS_SHA384)?,
            Algorithm::EdDsa | Algorithm::MlDsa65 => Scheme::AsInCertificates,
        };
        let header = base64url(json!({"alg": algorithm.to_string(), "kid": kid(&key)}).to_string());
        Ok(Self { algorithm, kid: kid(&key), key, scheme, header, detached })
    }

    /// From now on the header carries this certificate in place of the `kid`.
    pub(crate) fn present(&mut self, certificate: &Certificate) {
        let header = json!({"alg": self.algorithm.to_string(), "x5c": [BASE64_STANDARD.encode(certificate.der())]});
        self.header = base64url(header.to_string());
    }

    pub(crate) fn key(&self) -> &KeyPair {
        &self.key
    }

    pub(crate) fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    pub(crate) fn kid(&self) -> &str {
        &self.kid
    }

    /// The compact serialisation.
    pub(crate) fn sign(&self, payload: &(impl AsRef<[u8]> + ?Sized)) -> Result<String> {
        let input = format!("{}.{}", self.header, base64url(payload));
        let signature = base64url(self.sign_bytes(input.as_bytes())?);
        Ok(if self.detached { format!("{}..{signature}", self.header) } else { format!("{input}.{signature}") })
    }

    /// A bare signature, as both JWS and COSE spell it.
    pub(crate) fn sign_bytes(&self, input: &[u8]) -> Result<Vec<u8>> {
        Ok(match &self.scheme {
            Scheme::Ecdsa(pair) => pair.sign(&SystemRandom::new(), input)?.as_ref().to_vec(),
            Scheme::Rsa(pair, padding) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(*padding, &SystemRandom::new(), input, &mut signature)?;
                signature
            }
            Scheme::AsInCertificates => self.key.sign(input)?,
        })
    }

    pub(crate) fn jwk(&self) -> Value {
        let public = self.key.public_key_raw();
        let mut jwk = match &self.scheme {
            Scheme::Ecdsa(_) => {
                let (x, y) = public[1..].split_at(public.len() / 2);
                json!({"kty": "EC", "crv": format!("P-{}", x.len() * 8), "x": base64url(x), "y": base64url(y)})
            }
            Scheme::Rsa(pair, _) => json!({
                "kty": "RSA",
                "n": base64url(pair.public_key().modulus().big_endian_without_leading_zero()),
                "e": base64url(pair.public_key().exponent().big_endian_without_leading_zero()),
            }),
            _ if self.algorithm == Algorithm::EdDsa => json!({"kty": "OKP", "crv": "Ed25519", "x": base64url(public)}),
            _ => json!({"kty": "AKP", "pub": base64url(public)}),
        };
        jwk["kid"] = self.kid().into();
        jwk["alg"] = self.algorithm.to_string().into();
        jwk["use"] = "sig".into();
        jwk
    }
}

pub(crate) fn base64url(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

fn kid(key: &KeyPair) -> String {
    format!("practice-{}", hex::encode(&sha256(key.public_key_raw())[..6]))
}
