//! Public keys, and the signatures that they verify.

use std::sync::OnceLock;

use aws_lc_rs::encoding::{AsDer, PublicKeyX509Der};
use aws_lc_rs::signature::{self as aws, ParsedPublicKey, RsaPublicKeyComponents, VerificationAlgorithm};
use ed25519_dalek::{Signature, Verifier as _, VerifyingKey};

use crate::ber::{self, Cursor};
use crate::digest::{Algorithm, Hash, sha256};
use crate::encoding::base64;
use crate::json::Value;
use crate::{MalformedError, cbor};

/// A way of signing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// RSASSA-PKCS1-v1_5.
    RsaPkcs1(Algorithm),
    /// RSASSA-PSS, with a salt as long as the digest.
    RsaPss(Algorithm),
    /// ECDSA with a DER signature, as in X.509 and CMS.
    EcdsaDer(Algorithm),
    /// ECDSA with `r ‖ s` on the curve that goes with the digest, as in JOSE and COSE.
    EcdsaFixed(Algorithm),
    /// Ed25519.
    Ed25519,
    /// ML-DSA-65.
    MlDsa65,
}

impl Scheme {
    /// Whether it rests on SHA-1.
    pub fn is_weak(self) -> bool {
        matches!(self, Self::RsaPkcs1(Algorithm::Sha1) | Self::EcdsaDer(Algorithm::Sha1))
    }

    /// Whether a signature of this scheme can have that many bytes.
    pub fn admits_length(self, length: usize) -> bool {
        match self {
            Self::RsaPkcs1(_) | Self::RsaPss(_) => (256..=1024).contains(&length),
            Self::EcdsaDer(_) => (8..=139).contains(&length),
            Self::EcdsaFixed(Algorithm::Sha256) | Self::Ed25519 => length == 64,
            Self::EcdsaFixed(Algorithm::Sha384) => length == 96,
            Self::EcdsaFixed(_) => length == 132,
            Self::MlDsa65 => length == 3309,
        }
    }

    /// From an AlgorithmIdentifier. CMS may name only the key's type there, and `digest` apart.
    pub(crate) fn from_identifier((oid, parameters): (&[u8], Cursor<'_>), digest: Option<Algorithm>) -> Option<Self> {
        use Algorithm::{Sha1, Sha256, Sha384, Sha512};
        match (oid.strip_prefix(PKCS1), oid.strip_prefix(ANSI_X962)) {
            (Some([1]), _) => digest.map(Self::RsaPkcs1),
            (Some([5]), _) => Some(Self::RsaPkcs1(Sha1)),
            (Some([10]), _) => pss_digest(parameters).map(Self::RsaPss),
            (Some([11]), _) => Some(Self::RsaPkcs1(Sha256)),
            (Some([12]), _) => Some(Self::RsaPkcs1(Sha384)),
            (Some([13]), _) => Some(Self::RsaPkcs1(Sha512)),
            (_, Some([2, 1])) => digest.map(Self::EcdsaDer),
            (_, Some([4, 1])) => Some(Self::EcdsaDer(Sha1)),
            (_, Some([4, 3, 2])) => Some(Self::EcdsaDer(Sha256)),
            (_, Some([4, 3, 3])) => Some(Self::EcdsaDer(Sha384)),
            (_, Some([4, 3, 4])) => Some(Self::EcdsaDer(Sha512)),
            _ if oid == ED25519 => Some(Self::Ed25519),
            _ if oid == ML_DSA_65 => Some(Self::MlDsa65),
            _ => None,
        }
    }
}

/// A public key. It is parsed once for each scheme that it is used with.
#[derive(Debug)]
pub struct PublicKey {
    kind: Kind,
    bytes: Vec<u8>,
    parsed: [OnceLock<Option<ParsedPublicKey>>; 7],
    /// This library, unlike the other, decompresses an Ed25519 key once and not at each signature.
    edwards: OnceLock<Option<Box<VerifyingKey>>>,
}

impl PublicKey {
    /// From a DER SubjectPublicKeyInfo. A key of an unknown type is kept, and verifies nothing.
    pub fn from_spki(der: &[u8]) -> Result<Self, MalformedError> {
        let mut fields = Cursor(der).enter(ber::SEQUENCE)?;
        let (oid, mut parameters) = fields.algorithm()?;
        let bits = fields.take(0x03)?.content.get(1..).unwrap_or_default();
        let kind = match (oid.strip_prefix(PKCS1), oid.strip_prefix(ANSI_X962)) {
            (Some([1 | 10]), _) => Kind::Rsa,
            (_, Some([2, 1])) => match parameters.any()?.content {
                b"\x2a\x86\x48\xce\x3d\x03\x01\x07" => Kind::P256,
                b"\x2b\x81\x04\x00\x22" => Kind::P384,
                b"\x2b\x81\x04\x00\x23" => Kind::P521,
                _ => Kind::Unknown,
            },
            _ if oid == ED25519 => Kind::Ed25519,
            _ if oid == ML_DSA_65 => Kind::MlDsa65,
            _ => Kind::Unknown,
        };
        Ok(Self::new(kind, bits.to_vec()))
    }

    /// From a DER RSAPublicKey, as in PEM's `RSA PUBLIC KEY`.
    pub fn from_pkcs1(der: &[u8]) -> Result<Self, MalformedError> {
        Self::new(Kind::Rsa, der.to_vec()).usable()
    }

    /// From the 32 bytes of an Ed25519 key.
    pub fn from_ed25519(bytes: &[u8]) -> Result<Self, MalformedError> {
        Self::new(Kind::Ed25519, bytes.to_vec()).usable()
    }

    /// From a JSON Web Key.
    pub fn from_jwk(jwk: Value<'_>) -> Result<Self, MalformedError> {
        let part = |name| jwk.text(name).and_then(base64).ok_or(MalformedError("the JWK lacks a part of its key"));
        let point = |kind| Ok(Self::new(kind, [vec![4], part("x")?, part("y")?].concat()));
        let key = match (jwk.text("kty"), jwk.text("crv")) {
            (Some("EC"), Some("P-256")) => point(Kind::P256),
            (Some("EC"), Some("P-384")) => point(Kind::P384),
            (Some("EC"), Some("P-521")) => point(Kind::P521),
            (Some("OKP"), Some("Ed25519")) => Ok(Self::new(Kind::Ed25519, part("x")?)),
            (Some("AKP"), _) if jwk.text("alg") == Some("ML-DSA-65") => Ok(Self::new(Kind::MlDsa65, part("pub")?)),
            (Some("RSA"), _) => Self::from_rsa(&part("n")?, &part("e")?),
            _ => Err(MalformedError("the JWK is of a type that Assayer does not verify with")),
        };
        key?.usable()
    }

    /// From a COSE_Key.
    pub fn from_cose(key: &cbor::Value) -> Result<Self, MalformedError> {
        let number = |label: i64| cbor::get(key, label).and_then(crate::cose::integer);
        let part = |label: i64| cbor::get(key, label).and_then(cbor::Value::as_bytes).cloned().ok_or(UNUSABLE);
        let point = |kind| Ok(Self::new(kind, [vec![4], part(-2)?, part(-3)?].concat()));
        let key = match (number(1), number(-1)) {
            (Some(1), Some(6)) => Ok(Self::new(Kind::Ed25519, part(-2)?)),
            (Some(2), Some(1)) => point(Kind::P256),
            (Some(2), Some(2)) => point(Kind::P384),
            (Some(2), Some(3)) => point(Kind::P521),
            (Some(3), _) => Self::from_rsa(&part(-1)?, &part(-2)?),
            (Some(7), _) if number(3) == Some(-49) => Ok(Self::new(Kind::MlDsa65, part(-1)?)),
            _ => Err(MalformedError("it is not a COSE key of a type that Assayer verifies with")),
        };
        key?.usable()
    }

    /// Identifies the key, however it was encoded.
    pub fn fingerprint(&self) -> Hash {
        sha256(&[&self.bytes])
    }

    /// Its type, as people see it.
    pub fn type_name(&self) -> &'static str {
        match self.kind {
            Kind::Rsa => "RSA",
            Kind::P256 => "P-256",
            Kind::P384 => "P-384",
            Kind::P521 => "P-521",
            Kind::Ed25519 => "Ed25519",
            Kind::MlDsa65 => "ML-DSA-65",
            Kind::Unknown => "Unknown",
        }
    }

    /// Whether this is a key of the type that the scheme needs.
    pub fn fits(&self, scheme: Scheme) -> bool {
        self.verifiers().iter().any(|(known, _)| *known == scheme)
    }

    /// Whether the key made `signature` over `message`.
    #[must_use]
    pub fn verifies(&self, scheme: Scheme, message: &[u8], signature: &[u8]) -> bool {
        if let (Kind::Ed25519, Scheme::Ed25519) = (self.kind, scheme) {
            let key = self.edwards.get_or_init(|| VerifyingKey::try_from(self.bytes.as_slice()).ok().map(Box::new));
            let both = key.as_ref().zip(Signature::from_slice(signature).ok());
            return both.is_some_and(|(key, signature)| key.verify(message, &signature).is_ok());
        }
        let slot = self.verifiers().iter().position(|(known, _)| *known == scheme);
        slot.and_then(|slot| self.parsed(slot)).is_some_and(|key| key.verify_sig(message, signature).is_ok())
    }

    fn new(kind: Kind, bytes: Vec<u8>) -> Self {
        Self { kind, bytes, parsed: Default::default(), edwards: OnceLock::new() }
    }

    fn from_rsa(modulus: &[u8], exponent: &[u8]) -> Result<Self, MalformedError> {
        let components = RsaPublicKeyComponents { n: ber::trim_zeros(modulus), e: ber::trim_zeros(exponent) };
        let spki: PublicKeyX509Der<'_> = components.as_der().map_err(|_| UNUSABLE)?;
        Self::from_spki(spki.as_ref())
    }

    fn usable(self) -> Result<Self, MalformedError> {
        if self.parsed(0).is_some() { Ok(self) } else { Err(UNUSABLE) }
    }

    fn parsed(&self, slot: usize) -> Option<&ParsedPublicKey> {
        let (_, algorithm) = self.verifiers().get(slot)?;
        self.parsed[slot].get_or_init(|| ParsedPublicKey::new(*algorithm, &self.bytes).ok()).as_ref()
    }

    fn verifiers(&self) -> &'static [Verifier] {
        use Algorithm::{Sha1, Sha256, Sha384, Sha512};
        use Scheme::{EcdsaDer, EcdsaFixed, RsaPkcs1, RsaPss};
        static RSA: [Verifier; 7] = [
            (RsaPkcs1(Sha256), &aws::RSA_PKCS1_2048_8192_SHA256),
            (RsaPkcs1(Sha384), &aws::RSA_PKCS1_2048_8192_SHA384),
            (RsaPkcs1(Sha512), &aws::RSA_PKCS1_2048_8192_SHA512),
            (RsaPkcs1(Sha1), &aws::RSA_PKCS1_2048_8192_SHA1_FOR_LEGACY_USE_ONLY),
            (RsaPss(Sha256), &aws::RSA_PSS_2048_8192_SHA256),
            (RsaPss(Sha384), &aws::RSA_PSS_2048_8192_SHA384),
            (RsaPss(Sha512), &aws::RSA_PSS_2048_8192_SHA512),
        ];
        static P256: [Verifier; 5] = [
            (EcdsaFixed(Sha256), &aws::ECDSA_P256_SHA256_FIXED),
            (EcdsaDer(Sha1), &aws::ECDSA_P256_SHA1_ASN1),
            (EcdsaDer(Sha256), &aws::ECDSA_P256_SHA256_ASN1),
            (EcdsaDer(Sha384), &aws::ECDSA_P256_SHA384_ASN1),
            (EcdsaDer(Sha512), &aws::ECDSA_P256_SHA512_ASN1),
        ];
        static P384: [Verifier; 4] = [
            (EcdsaFixed(Sha384), &aws::ECDSA_P384_SHA384_FIXED),
            (EcdsaDer(Sha256), &aws::ECDSA_P384_SHA256_ASN1),
            (EcdsaDer(Sha384), &aws::ECDSA_P384_SHA384_ASN1),
            (EcdsaDer(Sha512), &aws::ECDSA_P384_SHA512_ASN1),
        ];
        static P521: [Verifier; 4] = [
            (EcdsaFixed(Sha512), &aws::ECDSA_P521_SHA512_FIXED),
            (EcdsaDer(Sha256), &aws::ECDSA_P521_SHA256_ASN1),
            (EcdsaDer(Sha384), &aws::ECDSA_P521_SHA384_ASN1),
            (EcdsaDer(Sha512), &aws::ECDSA_P521_SHA512_ASN1),
        ];
        static EDWARDS: [Verifier; 1] = [(Scheme::Ed25519, &aws::ED25519)];
        static LATTICE: [Verifier; 1] = [(Scheme::MlDsa65, &aws::ML_DSA_65)];
        match self.kind {
            Kind::Rsa => &RSA,
            Kind::P256 => &P256,
            Kind::P384 => &P384,
            Kind::P521 => &P521,
            Kind::Ed25519 => &EDWARDS,
            Kind::MlDsa65 => &LATTICE,
            Kind::Unknown => &[],
        }
    }
}

type Verifier = (Scheme, &'static dyn VerificationAlgorithm);

#[derive(Clone, Copy, Debug)]
enum Kind {
    Rsa,
    P256,
    P384,
    P521,
    Ed25519,
    MlDsa65,
    Unknown,
}

/// The digest of RSASSA-PSS parameters, if they are the usual ones: MGF1 with that digest, and a salt of its length.
fn pss_digest(mut parameters: Cursor<'_>) -> Option<Algorithm> {
    let mut fields = parameters.enter(ber::SEQUENCE).ok()?;
    let (digest_oid, _) = fields.enter(ber::CONTEXT_0).ok()?.algorithm().ok()?;
    let (_, mut mask) = fields.enter(ber::CONTEXT_1).ok()?.algorithm().ok()?;
    let salt = fields.enter(ber::CONTEXT_2).ok()?.take(ber::INTEGER).ok()?.content;
    let digest = Algorithm::from_oid(digest_oid)?;
    let usual_salt = matches!(salt, [length] if usize::from(*length) == digest.of(&[]).len());
    (usual_salt && mask.algorithm().ok()?.0 == digest_oid).then_some(digest)
}

const UNUSABLE: MalformedError = MalformedError("its bytes are not a valid public key");
const PKCS1: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01";
const ANSI_X962: &[u8] = b"\x2a\x86\x48\xce\x3d";
const ED25519: &[u8] = b"\x2b\x65\x70";
const ML_DSA_65: &[u8] = b"\x60\x86\x48\x01\x65\x03\x04\x03\x12";
