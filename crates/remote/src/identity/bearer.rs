//! The bearer token: one that the institution supplied, or a JWT signed with the client's key.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine as _};
use der::Decode as _;
use der::asn1::UintRef;
use reqwest::header::HeaderValue;
use rustls::SignatureScheme;
use serde_json::json;
use sha2::{Digest as _, Sha256};

use super::Identity;
use crate::credentials::{lines, read, unusable};
use crate::error::{RemoteError, Result, printable};
use crate::tls;

/// What goes into the Authorization header. It cannot be printed.
#[derive(Clone)]
pub struct Bearer(Kind);

#[derive(Clone)]
enum Kind {
    Supplied(HeaderValue),
    Signed { identity: Identity, audience: Option<String>, last: Arc<Mutex<Option<Issued>>> },
}

struct Issued {
    audience: String,
    time: i64,
    header: HeaderValue,
}

impl Bearer {
    /// The token in this file.
    pub fn from_file(path: &Path) -> Result<Self> {
        let header = match lines(&read(path)?).split_whitespace().collect::<Vec<_>>()[..] {
            [token] | ["Bearer" | "bearer", token] if token.is_ascii() => header(token),
            _ => None,
        };
        let problem = "is not a bearer token; it should hold one token on one line";
        header.map(|header| Self(Kind::Supplied(header))).ok_or_else(|| unusable(path, problem))
    }

    /// Short-lived JWTs, signed with the identity's key and bound to its certificate (RFC 8705).
    /// The default `audience` is the API's base URL.
    pub fn signed_by(identity: &Identity, audience: Option<String>) -> Self {
        Self(Kind::Signed { identity: identity.clone(), audience, last: Arc::default() })
    }

    pub(crate) fn header(&self, base: &str) -> Result<HeaderValue> {
        let (identity, audience, last) = match &self.0 {
            Kind::Supplied(header) => return Ok(header.clone()),
            Kind::Signed { identity, audience, last } => (identity, audience.as_deref().unwrap_or(base), last),
        };
        let (mut last, now) = (last.lock().unwrap_or_else(PoisonError::into_inner), jiff::Timestamp::now().as_second());
        if let Some(issued) = last.as_ref().filter(|issued| issued.audience == audience && now < issued.time + LIFE / 2)
        {
            return Ok(issued.header.clone());
        }
        let header = header(&sign(identity, audience, now)?).expect("base64 fits in a header");
        *last = Some(Issued { audience: audience.to_owned(), time: now, header: header.clone() });
        Ok(header)
    }
}

fn header(token: &str) -> Option<HeaderValue> {
    let mut header = HeaderValue::try_from(format!("Bearer {token}")).ok()?;
    header.set_sensitive(true);
    Some(header)
}

fn sign(identity: &Identity, audience: &str, now: i64) -> Result<String> {
    let failed = |cause: &str| RemoteError::Signing(printable(cause));
    let fitting = |&(scheme, name, half)| Some((identity.0.key.choose_scheme(&[scheme])?, name, half));
    let (signer, algorithm, half) =
        SCHEMES.iter().find_map(fitting).ok_or_else(|| failed("no JWT algorithm fits it"))?;
    let certificate = identity.certificate().ok_or_else(|| failed("its certificate cannot be read"))?;
    let mut id = [0; 16];
    tls::provider().secure_random.fill(&mut id).map_err(|_| failed("the system gave no random numbers"))?;
    let thumbprint = BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(&identity.0.cert[0]));
    let chain: Vec<String> = identity.0.cert.iter().map(|der| BASE64_STANDARD.encode(der)).collect();
    let parts = [
        json!({"alg": algorithm, "typ": "JWT", "x5t#S256": thumbprint, "x5c": chain[..1]}),
        json!({
            "iss": certificate.subject(), "sub": certificate.subject(), "aud": audience,
            "iat": now, "exp": now + LIFE, "jti": hex::encode(id), "cnf": {"x5t#S256": thumbprint},
        }),
    ];
    let input = parts.map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    let mut signature = signer.sign(input.as_bytes()).map_err(|error| failed(&error.to_string()))?;
    if half > 0 {
        signature = side_by_side(&signature, half).ok_or_else(|| failed("its signature is malformed"))?;
    }
    Ok(format!("{input}.{}", BASE64_URL_SAFE_NO_PAD.encode(signature)))
}

/// TLS has an ECDSA signature in DER, and JWS as two numbers of a fixed width.
fn side_by_side(der: &[u8], width: usize) -> Option<Vec<u8>> {
    let padded = |number: &UintRef<'_>| {
        Some([&vec![0; width.checked_sub(number.as_bytes().len())?], number.as_bytes()].concat())
    };
    let [r, s] = &Vec::<UintRef<'_>>::from_der(der).ok()?[..] else { return None };
    Some([padded(r)?, padded(s)?].concat())
}

/// In seconds.
const LIFE: i64 = 300;
/// With JWS's name, and for ECDSA the width of each number.
const SCHEMES: [(SignatureScheme, &str, usize); 6] = [
    (SignatureScheme::ECDSA_NISTP256_SHA256, "ES256", 32),
    (SignatureScheme::ECDSA_NISTP384_SHA384, "ES384", 48),
    (SignatureScheme::ECDSA_NISTP521_SHA512, "ES512", 66),
    (SignatureScheme::ED25519, "EdDSA", 0),
    (SignatureScheme::RSA_PKCS1_SHA256, "RS256", 0),
    (SignatureScheme::RSA_PSS_SHA256, "PS256", 0),
];
