//! OpenPGP keys and signatures, RFC 9580.
//!
//! The `pgp` crate checks single signatures. Which of a key's parts may sign, and when, is decided here.

use pgp::composed::{CleartextSignedMessage, Deserializable, DetachedSignature, SignedPublicKey, SignedPublicSubKey};
use pgp::crypto::hash::HashAlgorithm;
use pgp::packet::{self, PublicKey, RevocationCode, SignatureType};
use pgp::types::{KeyDetails, Tag, Timestamp, VerifyingKey};

use crate::x509::Revocation;
use crate::{MalformedError, Time};

/// A primary key or a subkey that its owner has bound for signing.
#[derive(Debug)]
pub struct SigningKey {
    material: Material,
    owner: String,
    validity: (Time, Time),
    revocations: Vec<Revocation>,
}

#[derive(Debug)]
enum Material {
    Primary(PublicKey),
    Subkey(packet::PublicSubkey),
}

impl SigningKey {
    /// The signing keys in what `gpg --export` writes, with armour or without.
    pub fn parse_all(bytes: &[u8]) -> Result<Vec<Self>, MalformedError> {
        const NO_KEY: MalformedError = MalformedError("it is not an OpenPGP public key");
        const BEGIN: &str = "-----BEGIN PGP ";
        let blocks: Vec<Vec<u8>> = match str::from_utf8(bytes) {
            Ok(text) => text.split(BEGIN).skip(1).map(|block| tidy(&[BEGIN, block].concat())).collect(),
            Err(_) => vec![bytes.to_vec()],
        };
        let mut exported = Vec::new();
        for block in &blocks {
            for key in SignedPublicKey::from_reader_many(block.as_slice()).map_err(|_| NO_KEY)?.0 {
                exported.push(key.map_err(|_| NO_KEY)?);
            }
        }
        exported.first().ok_or(NO_KEY)?;
        let keys: Vec<Self> = exported.iter().filter_map(Self::parts_of).flatten().collect();
        if keys.is_empty() { Err(MalformedError("it holds no key that may sign")) } else { Ok(keys) }
    }

    /// The owner's user id and the primary key's fingerprint.
    pub fn owner(&self) -> &str {
        &self.owner
    }

    /// When it was made, and when it expires.
    pub fn validity(&self) -> (Time, Time) {
        self.validity
    }

    /// The revocation, of it or of its primary key, that taints a signature made at `time`.
    pub fn revocation_at(&self, time: Time) -> Option<Revocation> {
        self.revocations.iter().copied().find(|revocation| revocation.taints(time))
    }

    /// None if the owner never signed the key.
    fn parts_of(exported: &SignedPublicKey) -> Option<Vec<Self>> {
        let (primary, details) = (&exported.primary_key, &exported.details);
        let certified = details.users.iter().flat_map(|user| user.signatures.iter().map(move |own| (user, own)));
        let certified = certified.filter(|(user, own)| {
            own.typ() != Some(SignatureType::CertRevocation)
                && own.verify_certification(primary, Tag::UserId, &user.id).is_ok()
        });
        let user = certified.max_by_key(|(_, own)| (own.is_primary(), created(own)));
        let by_primary = |own: &&packet::Signature| own.verify_key(primary).is_ok();
        let direct = details.direct_signatures.iter().filter(by_primary).max_by_key(|own| created(own));
        // Version 4 keys keep their settings on a user id, and version 6 keys on the key itself.
        let settings: Vec<&packet::Signature> = user.map(|(_, own)| own).into_iter().chain(direct).collect();
        settings.first()?;

        let name = user.map(|(user, _)| String::from_utf8_lossy(user.id.id())).unwrap_or_default();
        let whole = Self {
            material: Material::Primary(primary.clone()),
            owner: format!("{name} ({})", hex::encode_upper(primary.fingerprint().as_bytes())).trim().to_owned(),
            validity: validity(primary.created_at(), &settings),
            revocations: details.revocation_signatures.iter().filter(by_primary).map(revocation).collect(),
        };
        let mut parts: Vec<Self> =
            exported.public_subkeys.iter().filter_map(|subkey| whole.subkey(primary, subkey)).collect();
        parts.extend(settings.iter().any(|own| own.key_flags().sign()).then_some(whole));
        Some(parts)
    }

    fn subkey(&self, primary: &PublicKey, subkey: &SignedPublicSubKey) -> Option<Self> {
        let by_primary = subkey.signatures.iter().filter(|own| own.verify_subkey_binding(primary, &subkey.key).is_ok());
        let (revocations, bindings): (Vec<_>, Vec<_>) =
            by_primary.partition(|own| own.typ() == Some(SignatureType::SubkeyRevocation));
        let binding = bindings.into_iter().max_by_key(|own| created(own)).filter(|own| own.key_flags().sign())?;
        // Without the subkey's own consent, anyone could claim it and its signatures.
        binding.embedded_signature()?.verify_primary_key_binding(&subkey.key, primary).ok()?;
        let (from, to) = validity(subkey.key.created_at(), &[binding]);
        Some(Self {
            material: Material::Subkey(subkey.key.clone()),
            owner: self.owner.clone(),
            validity: (from, to.min(self.validity.1)),
            revocations: revocations.into_iter().map(revocation).chain(self.revocations.iter().copied()).collect(),
        })
    }

    fn details(&self) -> &dyn VerifyingKey {
        match &self.material {
            Material::Primary(key) => key,
            Material::Subkey(key) => key,
        }
    }
}

/// A signature of some data. Parsing it vouches for nothing.
#[derive(Debug)]
pub struct Signature {
    packet: packet::Signature,
    /// The text that a cleartext signature shows.
    shown: Option<String>,
}

impl Signature {
    /// Parses an armoured detached signature, or a cleartext one. Of several signatures it takes the first.
    pub fn parse(armored: &str) -> Result<Self, MalformedError> {
        let armored = armored.trim_start();
        let detached = || Some(Self { packet: DetachedSignature::from_string(armored).ok()?.0.signature, shown: None });
        let cleartext = || {
            let (message, _) = CleartextSignedMessage::from_string(armored).ok()?;
            Some(Self { packet: message.signatures().first()?.clone(), shown: Some(message.signed_text()) })
        };
        let parsed = if armored.starts_with("-----BEGIN PGP SIGNED") { cleartext() } else { detached() };
        parsed.filter(|own| own.packet.config().is_some()).ok_or(MalformedError("it is not an armoured PGP signature"))
    }

    /// The fingerprint or the id of the key that it names, in hex.
    pub fn issuer(&self) -> Option<String> {
        let fingerprint = self.packet.issuer_fingerprint().first().map(|own| hex::encode_upper(own.as_bytes()));
        fingerprint.or_else(|| self.packet.issuer_key_id().first().map(hex::encode_upper))
    }

    /// Whether it names this key as its maker.
    pub fn names(&self, key: &SigningKey) -> bool {
        self.packet.issuer_fingerprint().contains(&&key.details().fingerprint())
            || self.packet.issuer_key_id().contains(&&key.details().legacy_key_id())
    }

    /// Whether `key` made it over `message`.
    #[must_use]
    pub fn is_by(&self, key: &SigningKey, message: &[u8]) -> bool {
        let verified = match &key.material {
            Material::Primary(key) => self.packet.verify(key, message),
            Material::Subkey(key) => self.packet.verify(key, message),
        };
        verified.is_ok() && self.shown.as_ref().is_none_or(|shown| shown.as_bytes() == message)
    }

    /// Whether its hash function is too weak to rule out a twin.
    pub fn is_weak(&self) -> bool {
        matches!(self.packet.hash_alg(), Some(HashAlgorithm::Md5 | HashAlgorithm::Sha1 | HashAlgorithm::Ripemd160))
    }
}

fn validity(made: Timestamp, settings: &[&packet::Signature]) -> (Time, Time) {
    let made = i64::from(made.as_secs());
    let life = settings.iter().find_map(|own| own.key_expiration_time()).map(|life| i64::from(life.as_secs()));
    (Time::from_unix(made), life.filter(|&life| life > 0).map_or(Time::MAX, |life| Time::from_unix(made + life)))
}

/// Only a key that was superseded or retired keeps its earlier signatures.
fn revocation(own: &packet::Signature) -> Revocation {
    let orderly =
        matches!(own.revocation_reason_code(), Some(RevocationCode::KeySuperseded | RevocationCode::KeyRetired));
    Revocation { since: created(own), compromised: !orderly }
}

fn created(signature: &packet::Signature) -> Time {
    Time::from_unix(signature.created().map_or(0, Timestamp::as_secs).into())
}

/// Armour as it was before mail or an editor changed its spaces and line ends.
fn tidy(armour: &str) -> Vec<u8> {
    let text = armour.replace("\r\n", "\n").replace('\u{a0}', " ");
    text.split(['\r', '\n']).flat_map(|line| [line.trim(), "\n"]).collect::<String>().into_bytes()
}
