//! The keys that may sign for one source, and which of them made a signature.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use assayer_proofs::MalformedError;
use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::json::Value;
use assayer_proofs::key::{PublicKey, Scheme};
use assayer_proofs::x509::{Anchors, Certificate, Crl, Paths};
use assayer_proofs::{encoding, jws};

/// A key or certificate from the trust folder's `signers/`.
#[derive(Debug)]
pub struct SignerKey {
    material: Material,
    kid: Option<Vec<u8>>,
    /// The one algorithm that its JWK allows.
    only: Option<Scheme>,
}

#[derive(Debug)]
enum Material {
    Bare(Box<PublicKey>),
    Certified(Arc<Certificate>),
}

impl SignerKey {
    /// A bare public key.
    pub fn from_key(key: PublicKey) -> Self {
        Self { material: Material::Bare(Box::new(key)), kid: None, only: None }
    }

    /// A signer's own certificate, or a CA's.
    pub fn from_certificate(certificate: Certificate) -> Self {
        Self { material: Material::Certified(Arc::new(certificate)), kid: None, only: None }
    }

    /// A JSON Web Key. If it carries its certificate, that gives its validity.
    pub fn from_jwk(jwk: Value<'_>) -> Result<Self, MalformedError> {
        let key = PublicKey::from_jwk(jwk)?;
        let der = jwk.get("x5c").and_then(|chain| encoding::base64(chain.elements().next()?.as_str()?));
        let certificate = der.and_then(|der| Certificate::parse(&der).ok());
        let own = certificate.filter(|certificate| certificate.key().fingerprint() == key.fingerprint());
        Ok(Self {
            kid: jwk.text("kid").map(|kid| kid.as_bytes().to_vec()),
            only: jwk.text("alg").and_then(jws::scheme_named),
            ..own.map_or_else(|| Self::from_key(key), Self::from_certificate)
        })
    }

    /// Gives the key the id by which signatures name it.
    #[must_use]
    pub fn with_id(self, kid: &[u8]) -> Self {
        Self { kid: Some(kid.to_vec()), ..self }
    }

    pub(super) fn key(&self) -> &PublicKey {
        match &self.material {
            Material::Bare(key) => key,
            Material::Certified(certificate) => certificate.key(),
        }
    }

    pub(super) fn certificate(&self) -> Option<&Arc<Certificate>> {
        if let Material::Certified(certificate) = &self.material { Some(certificate) } else { None }
    }

    fn fits(&self, scheme: Scheme) -> bool {
        self.key().fits(scheme) && self.only.is_none_or(|only| only == scheme)
    }
}

/// What a signature says of its signer. It is worked out once for all the records that share a header.
#[derive(Debug)]
pub(crate) struct Claim {
    pub(crate) scheme: Option<Scheme>,
    pub(crate) kid: Option<Vec<u8>>,
    carried: Option<Carried>,
    /// The trusted keys with this `kid`.
    named: Vec<usize>,
    /// The trusted key that verified such a signature last, which is tried first.
    hint: AtomicUsize,
    /// Likewise, which of several possible inputs it was over.
    pub(crate) input_hint: AtomicUsize,
}

#[derive(Debug)]
struct Carried {
    signer: SignerKey,
    fingerprint: Hash,
    paths: Option<Paths>,
}

impl Claim {
    /// Whether it names a key of the trust folder, or carries a certificate with a path to one.
    pub(crate) fn names_trusted_key(&self) -> bool {
        !self.named.is_empty() || self.carried.as_ref().is_some_and(|carried| carried.paths.is_some())
    }

    /// How the signer is called in a message.
    pub(crate) fn describe(&self) -> String {
        match (self.carried.as_ref().and_then(|carried| carried.signer.certificate()), &self.kid) {
            (Some(certificate), _) => certificate.subject().to_owned(),
            (None, Some(kid)) => format!("the key \"{}\"", str::from_utf8(kid).map_or(hex::encode(kid), str::to_owned)),
            (None, None) => "a key that it does not name".to_owned(),
        }
    }
}

/// Who vouches for a signature.
pub(crate) enum Vouching<'a> {
    /// It holds under a key that is trusted bare, or through these certificates, or both.
    Trusted { bare: bool, certified: Vec<(&'a Certificate, &'a Paths)> },
    /// It fails under the key that it names or carries. The text completes "the signature …".
    Invalid(&'static str),
    /// It holds under the key that it carries, which nobody vouches for.
    Stranger,
    /// No trusted key verifies it; `tried` if one was of the right type.
    Unmatched { tried: bool },
}

pub(crate) struct Keyring {
    keys: Vec<Trusted>,
    anchors: Anchors,
    jws_headers: RwLock<HashMap<String, Arc<JwsClaim>>>,
    claims: RwLock<HashMap<ClaimKey, Arc<Claim>>>,
}

type JwsClaim = (jws::Header, Arc<Claim>);
type ClaimKey = (Option<Scheme>, Option<Vec<u8>>, Vec<Hash>, Option<Hash>);

/// The evidence chooses how many signers there are.
const MOST_REMEMBERED: usize = 1024;

struct Trusted {
    signer: Arc<SignerKey>,
    fingerprint: Hash,
    paths: Option<Paths>,
}

impl Keyring {
    pub(super) fn new(signers: Vec<Arc<SignerKey>>, crls: Vec<Arc<Crl>>) -> Self {
        let anchors = Anchors::new(signers.iter().filter_map(|signer| signer.certificate().cloned()).collect(), crls);
        let trusted = |signer: Arc<SignerKey>| Trusted {
            fingerprint: signer.key().fingerprint(),
            paths: signer.certificate().map(|certificate| anchors.paths(certificate, &[])),
            signer,
        };
        Self {
            keys: signers.into_iter().map(trusted).collect(),
            anchors,
            jws_headers: RwLock::default(),
            claims: RwLock::default(),
        }
    }

    pub(crate) fn jws_header(&self, text: &str) -> Result<Arc<JwsClaim>, MalformedError> {
        if let Some(known) = self.jws_headers.read().unwrap_or_else(PoisonError::into_inner).get(text) {
            return Ok(known.clone());
        }
        let mut header = jws::Header::parse(text)?;
        let kid = header.kid.as_deref().map(str::as_bytes);
        let claim = self.claim(header.scheme, kid, &header.certificates, header.key.take())?;
        let parsed = Arc::new((header, Arc::new(claim)));
        let mut remembered = self.jws_headers.write().unwrap_or_else(PoisonError::into_inner);
        if remembered.len() < MOST_REMEMBERED {
            remembered.insert(text.to_owned(), parsed.clone());
        }
        Ok(parsed)
    }

    /// A [`Self::claim`], worked out once for each signer.
    pub(crate) fn remembered_claim(
        &self,
        scheme: Option<Scheme>,
        kid: Option<&[u8]>,
        certificates: &[&[u8]],
        key: Option<PublicKey>,
    ) -> Result<Arc<Claim>, MalformedError> {
        let digests = certificates.iter().map(|der| sha256(&[der])).collect();
        let id: ClaimKey = (scheme, kid.map(<[u8]>::to_vec), digests, key.as_ref().map(PublicKey::fingerprint));
        if let Some(known) = self.claims.read().unwrap_or_else(PoisonError::into_inner).get(&id) {
            return Ok(known.clone());
        }
        let claim = Arc::new(self.claim(scheme, kid, certificates, key)?);
        let mut remembered = self.claims.write().unwrap_or_else(PoisonError::into_inner);
        if remembered.len() < MOST_REMEMBERED {
            remembered.insert(id, claim.clone());
        }
        Ok(claim)
    }

    /// `certificates` are in DER, the signer's first.
    pub(crate) fn claim(
        &self,
        scheme: Option<Scheme>,
        kid: Option<&[u8]>,
        certificates: &[impl AsRef<[u8]>],
        key: Option<PublicKey>,
    ) -> Result<Claim, MalformedError> {
        let signer = match certificates.first() {
            Some(der) => Some(SignerKey::from_certificate(Certificate::parse(der.as_ref())?)),
            None => key.map(SignerKey::from_key),
        };
        let parsed = certificates.iter().skip(1).take(32).filter_map(|der| Certificate::parse(der.as_ref()).ok());
        let offered: Vec<Arc<Certificate>> = parsed.map(Arc::new).collect();
        let carried = signer.map(|signer| Carried {
            fingerprint: signer.key().fingerprint(),
            paths: signer
                .certificate()
                .map(|leaf| self.anchors.paths(leaf, &offered))
                .filter(|paths| !paths.is_empty()),
            signer,
        });
        let named =
            (0..self.keys.len()).filter(|&index| kid.is_some() && self.keys[index].signer.kid.as_deref() == kid);
        Ok(Claim {
            scheme,
            kid: kid.map(<[u8]>::to_vec),
            carried,
            named: named.collect(),
            hint: AtomicUsize::new(0),
            input_hint: AtomicUsize::new(0),
        })
    }

    pub(crate) fn vouch<'a>(&'a self, claim: &'a Claim, input: &[u8], signature: &[u8]) -> Vouching<'a> {
        const WRONG_TYPE: Vouching<'_> = Vouching::Invalid("names an algorithm that is not its key's");
        let Some(scheme) = claim.scheme else {
            return if claim.named.is_empty() { Vouching::Unmatched { tried: false } } else { WRONG_TYPE };
        };
        if !scheme.admits_length(signature.len()) {
            return Vouching::Invalid("is not of a length that its algorithm allows");
        }
        let holds = |signer: &SignerKey| signer.fits(scheme) && signer.key().verifies(scheme, input, signature);
        let mut named = claim.named.iter().map(|&index| &self.keys[index]).peekable();
        if let Some(carried) = &claim.carried {
            if !carried.signer.fits(scheme) {
                return WRONG_TYPE;
            }
            if !holds(&carried.signer) {
                return Vouching::Invalid("fails under the key that it carries");
            }
            if named.peek().is_some() && named.all(|key| key.fingerprint != carried.fingerprint) {
                return Vouching::Invalid("names one key and carries another");
            }
            return self.standing(carried.fingerprint, Some(carried));
        }
        if named.peek().is_some() {
            return match named.clone().find(|key| holds(&key.signer)) {
                Some(key) => self.standing(key.fingerprint, None),
                None if named.any(|key| key.signer.fits(scheme)) => {
                    Vouching::Invalid("fails under the key that it names")
                }
                None => WRONG_TYPE,
            };
        }
        let hint = claim.hint.load(Ordering::Relaxed);
        let Some(index) = (hint..self.keys.len()).chain(0..hint).find(|&index| holds(&self.keys[index].signer)) else {
            return Vouching::Unmatched { tried: self.keys.iter().any(|key| key.signer.fits(scheme)) };
        };
        claim.hint.store(index, Ordering::Relaxed);
        self.standing(self.keys[index].fingerprint, None)
    }

    /// Everything that vouches for a key, however the signature came to it.
    fn standing<'a>(&'a self, fingerprint: Hash, carried: Option<&'a Carried>) -> Vouching<'a> {
        let same = self.keys.iter().filter(|key| key.fingerprint == fingerprint);
        let bare = same.clone().any(|key| key.paths.is_none());
        let all = same.map(|key| (&*key.signer, &key.paths)).chain(carried.map(|c| (&c.signer, &c.paths)));
        let certified: Vec<_> = all
            .filter_map(|(signer, paths)| Some((&**signer.certificate()?, paths.as_ref()?)))
            .filter(|(certificate, _)| certificate.may_sign())
            .collect();
        if bare || !certified.is_empty() { Vouching::Trusted { bare, certified } } else { Vouching::Stranger }
    }
}
