//! The signature schemes, and how each is asked of a token.

use aws_lc_rs::signature::{self, UnparsedPublicKey, VerificationAlgorithm};
use cryptoki::mechanism::{Mechanism, MechanismType};
use der::Encode;
use der::asn1::UintRef;
use sha2::{Digest, Sha256, Sha384};
use x509_parser::oid_registry::{OID_EC_P256, OID_NIST_EC_P384, OID_PKCS1_RSAENCRYPTION};
use x509_parser::public_key::PublicKey;
use x509_parser::x509::SubjectPublicKeyInfo;

/// How an identity signs. Its certificate's key decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// RSASSA-PKCS1-v1_5 with SHA-256, for keys of 2048 bits or more.
    RsaSha256,
    /// ECDSA on P-256 with SHA-256.
    P256Sha256,
    /// ECDSA on P-384 with SHA-384.
    P384Sha384,
}

impl Algorithm {
    pub(crate) fn of(key: &SubjectPublicKeyInfo<'_>) -> Option<Self> {
        match key.parsed().ok()? {
            PublicKey::RSA(rsa) if key.algorithm.algorithm == OID_PKCS1_RSAENCRYPTION => {
                let bytes = rsa.modulus.iter().skip_while(|byte| **byte == 0).count();
                (256..=1024).contains(&bytes).then_some(Self::RsaSha256)
            }
            PublicKey::EC(_) => match key.algorithm.parameters.as_ref()?.as_oid().ok()? {
                curve if curve == OID_EC_P256 => Some(Self::P256Sha256),
                curve if curve == OID_NIST_EC_P384 => Some(Self::P384Sha384),
                _ => None,
            },
            _ => None,
        }
    }

    /// The mechanism and its input. Many tokens cannot hash, so they are given the digest.
    pub(crate) fn request(self, offered: &[MechanismType], message: &[u8]) -> (Mechanism<'static>, Vec<u8>) {
        match self {
            Self::RsaSha256 if offered.contains(&MechanismType::RSA_PKCS) => {
                (Mechanism::RsaPkcs, [SHA256_DIGEST_INFO, Sha256::digest(message).as_slice()].concat())
            }
            Self::RsaSha256 => (Mechanism::Sha256RsaPkcs, message.to_vec()),
            Self::P256Sha256 => (Mechanism::Ecdsa, Sha256::digest(message).to_vec()),
            Self::P384Sha384 => (Mechanism::Ecdsa, Sha384::digest(message).to_vec()),
        }
    }

    /// A token's answer in the form that CMS and X.509 use, provided that it verifies under `public_key`.
    pub(crate) fn checked(self, public_key: &[u8], message: &[u8], answer: Vec<u8>) -> Option<Vec<u8>> {
        let (scheme, encoded): (&dyn VerificationAlgorithm, _) = match self {
            Self::RsaSha256 => (&signature::RSA_PKCS1_2048_8192_SHA256, answer),
            Self::P256Sha256 => (&signature::ECDSA_P256_SHA256_ASN1, ecdsa_der(&answer)?),
            Self::P384Sha384 => (&signature::ECDSA_P384_SHA384_ASN1, ecdsa_der(&answer)?),
        };
        UnparsedPublicKey::new(scheme, public_key).verify(message, &encoded).ok()?;
        Some(encoded)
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
        let check = |key: &EcdsaKeyPair, raw| Algorithm::P256Sha256.checked(key.public_key().as_ref(), b"report", raw);
        assert!(check(&key, raw.clone()).is_some());
        assert!(check(&other, raw).is_none());
        assert!(check(&key, Vec::new()).is_none());
    }
}
