//! Keys, certificates and revocation lists, in each form that the trust folder takes.

use assayer_proofs::json::{Document, Value};
use assayer_proofs::key::PublicKey;
use assayer_proofs::openpgp::SigningKey;
use assayer_proofs::x509::{Certificate, Crl};
use assayer_proofs::{MalformedError, cbor, encoding};
use assayer_protocols::{SignerKey, TrustBuilder};

use crate::text;

pub(super) fn add_signers(trust: &mut TrustBuilder, name: &str, source: Option<&str>, bytes: &[u8]) {
    add_each(trust, name, signing_keys(bytes), |trust, key| trust.signer(source, key));
}

pub(super) fn add_services(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    add_each(trust, name, signing_keys(bytes), TrustBuilder::service);
}

fn signing_keys(bytes: &[u8]) -> Vec<Result<SignerKey, String>> {
    if let Some(keys) = cose_keys(bytes) {
        return keys;
    }
    let text = text::decode(bytes);
    match str::from_utf8(&text).ok().and_then(|text| Document::parse(text).ok()) {
        Some(document) => json_keys(document.root()),
        None => objects(bytes, "a certificate, a public key or a JWK", |label, der| match label {
            Some("RSA PUBLIC KEY") => PublicKey::from_pkcs1(der).map(SignerKey::from_key),
            Some("PUBLIC KEY") => PublicKey::from_spki(der).map(SignerKey::from_key),
            _ => (Certificate::parse(der).map(SignerKey::from_certificate))
                .or_else(|cause| PublicKey::from_spki(der).map(SignerKey::from_key).map_err(|_| cause)),
        }),
    }
}

/// A COSE Key or Key Set, as a transparency service publishes it.
fn cose_keys(bytes: &[u8]) -> Option<Vec<Result<SignerKey, String>>> {
    let set = cbor::parse(bytes).ok().filter(|value| value.is_array() || value.is_map())?;
    let key = |value: &cbor::Value| {
        let key = SignerKey::from_key(PublicKey::from_cose(value).map_err(|cause| cause.to_string())?);
        let kid =
            cbor::get(value, 2).and_then(|kid| kid.as_bytes().map(Vec::as_slice).or(kid.as_text().map(str::as_bytes)));
        Ok(kid.into_iter().fold(key, SignerKey::with_id))
    };
    Some(set.as_array().map_or(std::slice::from_ref(&set), Vec::as_slice).iter().map(key).collect())
}

pub(super) fn add_authorities(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    add_each(trust, name, objects(bytes, "a certificate", |_, der| Certificate::parse(der)), TrustBuilder::authority);
}

pub(super) fn add_report_signers(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    let certificates = objects(bytes, "a certificate", |_, der| Certificate::parse(der));
    add_each(trust, name, certificates, TrustBuilder::report_signer);
}

pub(super) fn add_crls(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    add_each(trust, name, objects(bytes, "a revocation list", |_, der| Crl::parse(der)), |trust, crl| {
        trust.crl(name, crl)
    });
}

pub(super) fn add_ocsp(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    let responses = objects(bytes, "an OCSP responder's answer", |_, der| Crl::parse_ocsp(der));
    add_each(trust, name, responses, |trust, response| trust.crl(name, response));
}

pub(super) fn add_attestors(trust: &mut TrustBuilder, name: &str, source: Option<&str>, bytes: &[u8]) {
    match SigningKey::parse_all(&text::decode(bytes)) {
        Ok(keys) => keys.into_iter().for_each(|key| trust.attestor(source, key)),
        Err(cause) => trust.ignore(name, &cause.to_string()),
    }
}

fn add_each<T>(
    trust: &mut TrustBuilder,
    name: &str,
    found: Vec<Result<T, String>>,
    add: impl Fn(&mut TrustBuilder, T),
) {
    let several = found.len() > 1;
    for (index, result) in found.into_iter().enumerate() {
        match result {
            Ok(value) => add(trust, value),
            Err(cause) if several => trust.ignore(&format!("{name}, entry {},", index + 1), &cause),
            Err(cause) => trust.ignore(name, &cause),
        }
    }
}

/// What a file holds: its PEM blocks, or else itself as DER or as bare base64.
fn objects<T>(
    bytes: &[u8],
    expected: &str,
    parse: impl Fn(Option<&str>, &[u8]) -> Result<T, MalformedError>,
) -> Vec<Result<T, String>> {
    let text = text::decode(bytes);
    let text = String::from_utf8_lossy(&text);
    let block = |(label, der): (&str, Option<Vec<u8>>)| match der {
        _ if label.contains("PRIVATE") => Err("it is a private key, which does not belong here".to_owned()),
        Some(der) => parse(Some(label), &der).map_err(|cause| cause.to_string()),
        None => Err("its PEM text is damaged".to_owned()),
    };
    let blocks: Vec<_> = encoding::pem_blocks(&text).map(block).collect();
    if !blocks.is_empty() {
        return blocks;
    }
    let der = encoding::base64(&text);
    vec![parse(None, der.as_deref().unwrap_or(bytes)).map_err(|_| format!("it is not {expected} in PEM or DER"))]
}

/// A JWK, a JWK Set, a list of either, or VCP's `{"PublicKey": …}`.
fn json_keys(value: Value<'_>) -> Vec<Result<SignerKey, String>> {
    if let Some(list) = Some(value.get("keys").unwrap_or(value)).filter(|list| list.is_array()) {
        return list.elements().flat_map(json_keys).collect();
    }
    let key = match (value.text("PublicKey"), value.text("use")) {
        (Some(written), _) => {
            let bytes = hex::decode(written).ok().or_else(|| encoding::base64(written)).unwrap_or_default();
            let key =
                PublicKey::from_ed25519(&bytes).or_else(|_| PublicKey::from_spki(&bytes)).map(SignerKey::from_key);
            key.map(|key| value.text("KeyID").map(str::as_bytes).into_iter().fold(key, SignerKey::with_id))
        }
        (None, Some("enc")) => return vec![Err("it is a key for encryption, not for signing".to_owned())],
        (None, _) => SignerKey::from_jwk(value),
    };
    vec![key.map_err(|cause| cause.to_string())]
}
