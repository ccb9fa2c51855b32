//! JSON Web Signatures in compact form, RFC 7515.

use std::borrow::Cow;

use crate::MalformedError;
use crate::digest::Algorithm::{Sha256, Sha384, Sha512};
use crate::encoding::{base64, base64url, to_base64url};
use crate::json::Document;
use crate::key::{PublicKey, Scheme};

/// A compact JWS, split into its parts.
#[derive(Debug)]
pub struct Jws<'a> {
    header: &'a str,
    payload: &'a str,
    header_and_payload: &'a str,
    signature: Vec<u8>,
}

impl<'a> Jws<'a> {
    /// Splits `header.payload.signature`.
    pub fn parse(text: &'a str) -> Result<Self, MalformedError> {
        const PARTS: MalformedError = MalformedError("it is not a compact JWS of three parts");
        let (header_and_payload, signature) = text.rsplit_once('.').ok_or(PARTS)?;
        let (header, payload) = header_and_payload.split_once('.').ok_or(PARTS)?;
        let signature = base64url(signature).ok_or(MalformedError("its signature is not base64url"))?;
        Ok(Self { header, payload, header_and_payload, signature })
    }

    /// The header as written. One signer's records share it, so it makes a key for caches.
    pub fn header_text(&self) -> &'a str {
        self.header
    }

    /// The signature's bytes.
    pub fn signature(&self) -> &[u8] {
        &self.signature
    }

    /// The attached payload; none if it is detached or not base64url.
    pub fn payload(&self) -> Option<Vec<u8>> {
        base64url(self.payload).filter(|payload| !payload.is_empty())
    }

    /// What the signature must be over if it covers `covered`; none if another payload is attached.
    pub fn signing_input(&self, header: &Header, covered: impl AsRef<[u8]>) -> Option<Cow<'a, str>> {
        let covered = covered.as_ref();
        let mut input = String::with_capacity(self.header.len() + covered.len() * 4 / 3 + 4);
        input.push_str(self.header);
        input.push('.');
        if header.encodes_payload {
            to_base64url(covered, &mut input);
        } else {
            input.push_str(str::from_utf8(covered).ok()?);
        }
        if self.payload.is_empty() {
            return Some(Cow::Owned(input));
        }
        (input == self.header_and_payload).then_some(Cow::Borrowed(self.header_and_payload))
    }
}

/// A protected header.
#[derive(Debug)]
#[non_exhaustive]
pub struct Header {
    /// The algorithm; none if Assayer does not know it.
    pub scheme: Option<Scheme>,
    /// The key's id.
    pub kid: Option<String>,
    /// The `x5c` certificates in DER, the signer's first.
    pub certificates: Vec<Vec<u8>>,
    /// The `jwk` key.
    pub key: Option<PublicKey>,
    encodes_payload: bool,
}

impl Header {
    /// Reads a header's base64url text, refusing those under which no signature could show who signed.
    pub fn parse(text: &str) -> Result<Self, MalformedError> {
        const NOT_JSON: MalformedError = MalformedError("its header is not base64url of a JSON object");
        let json = base64url(text).and_then(|bytes| String::from_utf8(bytes).ok()).ok_or(NOT_JSON)?;
        let document = Document::parse(&json).map_err(|_| NOT_JSON)?;
        let header = document.root();
        if header.repeated_member(&[]).is_some() {
            return Err(MalformedError("its header names a member twice"));
        }
        let name = header.text("alg").ok_or(MalformedError("its header names no algorithm"))?;
        if name.eq_ignore_ascii_case("none") {
            return Err(MalformedError("its algorithm is \"none\", which signs nothing"));
        }
        if name.starts_with("HS") {
            return Err(MalformedError("its algorithm uses a shared secret, which cannot show who signed"));
        }
        let critical = header.get("crit");
        if critical.is_some_and(|names| names.canonical_text() != r#"["b64"]"#) {
            return Err(MalformedError("its header demands an unknown extension"));
        }
        let certificates = header.get("x5c").into_iter().flat_map(|chain| chain.elements());
        Ok(Self {
            scheme: scheme_named(name),
            kid: header.text("kid").map(str::to_owned),
            certificates: certificates
                .map(|entry| entry.as_str().and_then(base64).ok_or(MalformedError("its x5c is not base64")))
                .collect::<Result<_, _>>()?,
            key: header.get("jwk").and_then(|jwk| PublicKey::from_jwk(jwk).ok()),
            encodes_payload: critical.is_none() || header.get("b64").and_then(|flag| flag.as_bool()) != Some(false),
        })
    }
}

/// The scheme that a JOSE `alg` names.
pub fn scheme_named(name: &str) -> Option<Scheme> {
    Some(match name {
        "RS256" => Scheme::RsaPkcs1(Sha256),
        "RS384" => Scheme::RsaPkcs1(Sha384),
        "RS512" => Scheme::RsaPkcs1(Sha512),
        "PS256" => Scheme::RsaPss(Sha256),
        "PS384" => Scheme::RsaPss(Sha384),
        "PS512" => Scheme::RsaPss(Sha512),
        "ES256" => Scheme::EcdsaFixed(Sha256),
        "ES384" => Scheme::EcdsaFixed(Sha384),
        "ES512" => Scheme::EcdsaFixed(Sha512),
        "EdDSA" | "Ed25519" => Scheme::Ed25519,
        "ML-DSA-65" => Scheme::MlDsa65,
        _ => return None,
    })
}
