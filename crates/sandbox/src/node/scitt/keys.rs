//! The registered issuers' keys and the service's own. Both are those of the practice trust folder.

use aws_lc_rs::signature::{ED25519, ML_DSA_65, UnparsedPublicKey, VerificationAlgorithm};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::statement::Statement;
use crate::cbor::{self, Cbor};
use crate::jws::base64url;
use crate::node::home::Home;
use crate::node::refusal::{Answer, Refusal};

const SIGNATURE: &str = "Signature Validity";

/// An issuer is registered by a JWK in `trust/signers/<iss, percent-encoded>/`.
pub(super) fn check_signature(home: &Home, statement: &Statement) -> Answer<()> {
    let (algorithm, member): (&'static dyn VerificationAlgorithm, _) = match statement.algorithm {
        -8 => (&ED25519, "x"),
        -49 => (&ML_DSA_65, "pub"),
        _ => return Err(Refusal::bad("Bad Signature Algorithm", "VCP allows only EdDSA (-8) and ML-DSA-65 (-49)")),
    };
    let is_issuers = |name: &String| percent_decode_str(name).decode_utf8_lossy() == statement.issuer;
    let folders = home.list("trust/signers").into_iter().filter(is_issuers);
    let mut keys = folders.flat_map(|folder| jwks(home, &format!("trust/signers/{folder}")));
    let key = keys.find(|key| key["kid"].as_str().is_some_and(|kid| kid.as_bytes() == statement.kid));
    let key = key.and_then(|key| bytes(&key, member)).ok_or_else(|| {
        Refusal::bad(SIGNATURE, "no such key is registered for this issuer; put its JWK in trust/signers/ISSUER/")
    })?;
    let verified = UnparsedPublicKey::new(algorithm, key).verify(&statement.signed_bytes(), &statement.signature);
    verified.map_err(|_| Refusal::bad(SIGNATURE, "the signature does not hold under the issuer's registered key"))
}

/// A COSE Key Set.
pub(super) fn set(home: &Home) -> Vec<u8> {
    cbor::encode(&Cbor::Array(jwks(home, "trust/services").iter().filter_map(cose_key).collect()))
}

/// `kid` may be written as it is, or in base64url.
pub(super) fn one(home: &Home, kid: &str) -> Option<Vec<u8>> {
    let is_it = |key: &&Value| key["kid"].as_str().is_some_and(|own| own == kid || base64url(own) == kid);
    Some(cbor::encode(&cose_key(jwks(home, "trust/services").iter().find(is_it)?)?))
}

/// The sandbox's logs sign with ES256 alone.
fn cose_key(jwk: &Value) -> Option<Cbor> {
    let kid = jwk["kid"].as_str().filter(|_| jwk["crv"] == "P-256")?.as_bytes();
    let (x, y) = (Cbor::Bytes(bytes(jwk, "x")?), Cbor::Bytes(bytes(jwk, "y")?));
    Some(cbor::map([(1, 2.into()), (2, kid.into()), (3, (-7).into()), (-1, 1.into()), (-2, x), (-3, y)]))
}

/// Every JWK in the folder's files, alone or in a set.
fn jwks(home: &Home, folder: &str) -> Vec<Value> {
    let read = |name: String| serde_json::from_slice(&home.read(&format!("{folder}/{name}")).ok()?).ok();
    let keys = |file: Value| file["keys"].as_array().cloned().unwrap_or_else(|| vec![file]);
    home.list(folder).into_iter().filter_map(read).flat_map(keys).collect()
}

fn bytes(jwk: &Value, member: &str) -> Option<Vec<u8>> {
    BASE64_URL_SAFE_NO_PAD.decode(jwk[member].as_str()?).ok()
}
