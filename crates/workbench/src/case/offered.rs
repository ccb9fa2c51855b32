//! Keys and certificates that came with the evidence. They confer nothing until the examiner confirms a fingerprint.

use std::collections::HashSet;

use assayer_intake::{InputFile, describe_trust};
use assayer_proofs::encoding;
use assayer_proofs::json::{Document, Value};
use assayer_proofs::x509::Certificate;
use assayer_protocols::Trust;
use memchr::memmem;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::trust::Offer;
use super::{Action, Added, Case, CaseError, Run, TrustRole};

/// A key or certificate found in the evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct OfferedKey {
    /// A certificate's SHA-256, or a bare key's fingerprint, in hex.
    pub fingerprint: String,
    /// What kind of thing it is.
    pub kind: String,
    /// Whose it claims to be.
    pub title: String,
    /// The start of its validity.
    pub valid_from: Option<String>,
    /// The end.
    pub valid_to: Option<String>,
    /// What it would be trusted as.
    pub role: TrustRole,
    /// The file that it is in.
    pub found_in: String,
    /// The source of the record that carries it.
    pub source: Option<String>,
    /// Whether the case trusts it already.
    pub trusted: bool,
}

impl Case {
    /// The keys in the evidence's small files, and those that a sample of each source's records carry.
    pub fn offered_keys(&self) -> Result<Vec<OfferedKey>, CaseError> {
        let Some(run) = self.run()? else { return Ok(Vec::new()) };
        let entries = self.trust_entries()?;
        let marked = |(key, _): (OfferedKey, _)| {
            let trusted = entries.iter().any(|own| own.fingerprint == key.fingerprint && own.role == Some(key.role));
            OfferedKey { trusted, ..key }
        };
        Ok(find(&run)?.into_iter().map(marked).collect())
    }

    /// Trusts an offered key, if `confirmed` is its fingerprint or at least the first 16 digits of it, and logs that.
    pub fn trust_offered(&self, fingerprint: &str, confirmed: &str, source: Option<&str>) -> Result<Added, CaseError> {
        const FEWEST_DIGITS: usize = 16;
        let found = self.run()?.map(|run| find(&run)).transpose()?.unwrap_or_default();
        let found = found.into_iter().find(|(key, _)| key.fingerprint == fingerprint);
        let (key, bytes) = found.ok_or(CaseError::Unknown("that key"))?;
        // OpenSSL prints `sha256 Fingerprint=AB:CD:…`.
        let typed = confirmed.rsplit('=').next().unwrap_or_default().to_lowercase();
        let digits: String =
            typed.trim().trim_start_matches("sha256:").chars().filter(|own| own.is_alphanumeric()).collect();
        if digits.len() < FEWEST_DIGITS || !fingerprint.starts_with(&digits) {
            return Err(CaseError::NotConfirmed);
        }
        let name = key.role.name_for(&format!("from-evidence-{}", &fingerprint[..FEWEST_DIGITS]), source);
        let summary = format!(
            "Trusted a key found in the evidence, as {name}: {}, in {}, with fingerprint {fingerprint}, of which the \
             examiner confirmed {} digits.",
            key.title,
            key.found_in,
            digits.len()
        );
        let files = vec![(InputFile::in_memory(&name, bytes), format!("The evidence itself: {}", key.found_in))];
        self.accept(Offer { files, action: Action::TrustOffered, summary, whole_of: None })
    }
}

/// Each key, with its bytes as a trust file.
fn find(run: &Run) -> Result<Vec<(OfferedKey, Vec<u8>)>, CaseError> {
    const MOST_KEYS: usize = 100;
    let (mut keys, mut seen, nothing) = (Vec::<(OfferedKey, Vec<u8>)>::new(), HashSet::new(), Trust::default());
    for sample in run.samples()?.iter() {
        let mut found = Vec::new();
        carve(&sample.bytes, TrustRole::Signers, 0, &mut found);
        for (role, bytes) in found.into_iter().filter(|(_, bytes)| seen.insert(bytes.clone())) {
            let file = InputFile::in_memory(&role.name_for("key", None), bytes.as_slice());
            // Confirming one fingerprint must never bring in a second key.
            let Ok([item]) = <[_; 1]>::try_from(describe_trust(&[file], &nothing)?) else { continue };
            let is_new = |own: &String| keys.len() < MOST_KEYS && keys.iter().all(|(key, _)| key.fingerprint != *own);
            let Some(fingerprint) = item.fingerprint.filter(is_new) else { continue };
            let key = OfferedKey {
                fingerprint,
                kind: item.kind.to_owned(),
                title: item.title,
                valid_from: item.from.map(|time| time.to_string()),
                valid_to: item.to.map(|time| time.to_string()),
                role,
                found_in: sample.file.clone(),
                source: sample.source.clone().filter(|_| role == TrustRole::Signers),
                trusted: false,
            };
            keys.push((key, bytes));
        }
    }
    Ok(keys)
}

type Found = Vec<(TrustRole, Vec<u8>)>;

/// Looks through JSON, PEM and base64 for keys, and through any binary envelope for certificates in DER.
fn carve(bytes: &[u8], role: TrustRole, depth: usize, found: &mut Found) {
    if depth > 3 {
        return;
    }
    if let Ok(text) = str::from_utf8(bytes) {
        match Document::parse(text.trim_start_matches('\u{feff}')) {
            Ok(document) => carve_json(document.root(), role, depth, found),
            Err(_) => carve_pem(text, role, found),
        }
        return;
    }
    let starts =
        memchr::memchr_iter(0x30, bytes).filter(|&at| matches!(bytes[at..], [_, 0x82, _, _, 0x30, 0x81 | 0x82, ..]));
    let (role, certificates) =
        (role_within(bytes, role), starts.filter_map(|at| Certificate::parse(&bytes[at..]).ok()));
    found.extend(certificates.map(|certificate| (role, certificate.der().to_vec())));
}

fn carve_pem(text: &str, role: TrustRole, found: &mut Found) {
    let blocks = encoding::pem_blocks(text).filter(|(label, _)| matches!(*label, "CERTIFICATE" | "PUBLIC KEY"));
    let blocks: Vec<Vec<u8>> = blocks.filter_map(|(_, der)| der).collect();
    let role = role_within(&blocks.concat(), role);
    found.extend(blocks.into_iter().map(|der| (role, der)));
}

fn carve_json(value: Value<'_>, role: TrustRole, depth: usize, found: &mut Found) {
    if value.text("kty").or(value.text("PublicKey")).is_some() {
        found.push((TrustRole::Signers, value.source().as_bytes().to_vec()));
    }
    if let Some(text) = value.as_str().filter(|text| text.len() > 64) {
        carve_pem(text, role, found);
        // Of a JWS, only the header can carry a key.
        if let Some(bytes) = text.split('.').next().and_then(encoding::base64) {
            carve(&bytes, role, depth + 1, found);
        }
    }
    for (name, member) in value.members() {
        let is_of_stamp = name.starts_with("tst_") || name.starts_with("tsa_");
        carve_json(member, if is_of_stamp { TrustRole::Tsa } else { role }, depth, found);
    }
    value.elements().for_each(|element| carve_json(element, role, depth, found));
}

/// What comes in a time stamp, or with a certificate that is for making them, is never offered as a signer.
fn role_within(der: &[u8], otherwise: TrustRole) -> TrustRole {
    const TST_INFO: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x04";
    const TIME_STAMPING: &[u8] = b"\x06\x08\x2b\x06\x01\x05\x05\x07\x03\x08";
    if [TST_INFO, TIME_STAMPING].iter().any(|oid| memmem::find(der, oid).is_some()) {
        TrustRole::Tsa
    } else {
        otherwise
    }
}
