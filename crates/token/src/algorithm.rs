//! The signature schemes, and how each is asked of a token.

use aws_lc_rs::signature::{self, UnparsedPublicKey, VerificationAlgorithm};
use cryptoki::mechanism::rsa::{PkcsMgfType, PkcsPssParams};
use cryptoki::mechanism::{Mechanism, MechanismType};
use der::Encode;
use der::asn1::UintRef;
use sha2::{Digest, Sha256, Sha384};
use x509_parser::oid_registry::{OID_EC_P256, OID_NIST_EC_P384, OID_PKCS1_RSAENCRYPTION};
use x509_parser::public_key::PublicKey;
use x509_parser::x509::SubjectPublicKeyInfo;

/// A signature algorithm with its digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// RSASSA-PKCS1-v1_5 with SHA-256, for keys of 2048 bits or more.
    RsaSha256,
    /// RSASSA-PSS with SHA-256, MGF1 and a salt of 32 bytes.
    RsaPssSha256,
    /// ECDSA on P-256 with SHA-256.
    P256Sha256,
    /// ECDSA on P-384 with SHA-384.
    P384Sha384,
}

impl Algorithm {
    /// Its `alg` in a JWS.
    pub fn jws_name(self) -> &'static str {
        match self {
            Self::RsaSha256 => "RS256",
            Self::RsaPssSha256 => "PS256",
            Self::P256Sha256 => "ES256",
            Self::P384Sha384 => "ES384",
        }
    }

    /// Those that a key can sign with, the most widely read first.
    pub(crate) fn fitting(key: &SubjectPublicKeyInfo<'_>) -> &'static [Self] {
        let curve = key.algorithm.parameters.as_ref().and_then(|parameters| parameters.as_oid().ok());
        match key.parsed() {
            Ok(PublicKey::RSA(rsa)) if key.algorithm.algorithm == OID_PKCS1_RSAENCRYPTION => {
                let bytes = rsa.modulus.iter().skip_while(|byte| **byte == 0).count();
                if (256..=1024).contains(&bytes) { &[Self::RsaSha256, Self::RsaPssSha256] } else { &[] }
            }
            Ok(PublicKey::EC(_)) if curve == Some(OID_EC_P256) => &[Self::P256Sha256],
            Ok(PublicKey::EC(_)) if curve == Some(OID_NIST_EC_P384) => &[Self::P384Sha384],
            _ => &[],
        }
    }

    /// The mechanism and its input, if the token offers one. Hashing here is preferred: cards are slow to send data to.
    pub(crate) fn request(self, offered: &[MechanismType], message: &[u8]) -> Option<(Mechanism<'static>, Vec<u8>)> {
        let pss = PkcsPssParams { hash_alg: MechanismType::SHA256, mgf: PkcsMgfType::MGF1_SHA256, s_len: 32.into() };
        let sha256 = Sha256::digest(message).to_vec();
        let (bare, digest, hashing) = match self {
            Self::RsaSha256 => (Mechanism::RsaPkcs, [SHA256_DIGEST_INFO, &sha256].concat(), Mechanism::Sha256RsaPkcs),
            Self::RsaPssSha256 => (Mechanism::RsaPkcsPss(pss), sha256, Mechanism::Sha256RsaPkcsPss(pss)),
            Self::P256Sha256 => (Mechanism::Ecdsa, sha256, Mechanism::EcdsaSha256),
            Self::P384Sha384 => (Mechanism::Ecdsa, Sha384::digest(message).to_vec(), Mechanism::EcdsaSha384),
        };
        let ways = [(bare, digest), (hashing, message.to_vec())];
        ways.into_iter().find(|(mechanism, _)| offered.contains(&mechanism.mechanism_type()))
    }

    /// Whether a token's answer verifies under `public_key`.
    pub(crate) fn verifies(self, public_key: &[u8], message: &[u8], answer: &[u8]) -> bool {
        let scheme: &dyn VerificationAlgorithm = match self {
            Self::RsaSha256 => &signature::RSA_PKCS1_2048_8192_SHA256,
            Self::RsaPssSha256 => &signature::RSA_PSS_2048_8192_SHA256,
            Self::P256Sha256 => &signature::ECDSA_P256_SHA256_FIXED,
            Self::P384Sha384 => &signature::ECDSA_P384_SHA384_FIXED,
        };
        UnparsedPublicKey::new(scheme, public_key).verify(message, answer).is_ok()
    }

    /// A token's answer in the form that CMS and TLS use.
    pub(crate) fn encoded(self, answer: Vec<u8>) -> Option<Vec<u8>> {
        match self {
            Self::RsaSha256 | Self::RsaPssSha256 => Some(answer),
            Self::P256Sha256 | Self::P384Sha384 => ecdsa_der(&answer),
        }
    }
}

/// PKCS#11 gives r and s side by side.
fn ecdsa_der(raw: &[u8]) -> Option<Vec<u8>> {
    let (r, s) = raw.split_at(raw.len() / 2);
    [UintRef::new(r).ok()?, UintRef::new(s).ok()?].to_der().ok()
}

/// What precedes a SHA-256 digest in an RSA signature (RFC 8017, section 9.2).
const SHA256_DIGEST_INFO: &[u8] = b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";

#[cfg(test)]
mod tests {
    use aws_lc_rs::rand::SystemRandom;
    use aws_lc_rs::signature::{EcdsaKeyPair, KeyPair};

    use super::*;

    #[test]
    fn ecdsa_halves_become_minimal_positive_integers() {
        assert_eq!(ecdsa_der(&[0x00, 0x01, 0x80, 0x00]).unwrap(), [0x30, 8, 2, 1, 0x01, 2, 3, 0x00, 0x80, 0x00]);
    }

    #[test]
    fn only_a_signature_by_the_certified_key_passes() {
        let [key, other] =
            [(); 2].map(|()| EcdsaKeyPair::generate(&signature::ECDSA_P256_SHA256_FIXED_SIGNING).unwrap());
        let raw = key.sign(&SystemRandom::new(), b"report").unwrap().as_ref().to_vec();
        let holds =
            |key: &EcdsaKeyPair, raw: &[u8]| Algorithm::P256Sha256.verifies(key.public_key().as_ref(), b"report", raw);
        assert!(holds(&key, &raw));
        assert!(!holds(&other, &raw));
        assert!(!holds(&key, &[]));
    }

    #[test]
    fn the_mechanism_comes_from_the_tokens_list() {
        let chosen = |offered: &[MechanismType]| {
            let request = Algorithm::P384Sha384.request(offered, b"report");
            request.map(|(mechanism, input)| (mechanism.mechanism_type(), input.len()))
        };
        assert_eq!(chosen(&[MechanismType::ECDSA_SHA384, MechanismType::ECDSA]), Some((MechanismType::ECDSA, 48)));
        assert_eq!(chosen(&[MechanismType::ECDSA_SHA384]), Some((MechanismType::ECDSA_SHA384, 6)));
        assert_eq!(chosen(&[MechanismType::ECDSA_SHA256, MechanismType::RSA_PKCS]), None);
    }
}
