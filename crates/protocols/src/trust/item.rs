//! What a part of the trust folder holds, in words for an examiner.

use assayer_proofs::Time;
use assayer_proofs::digest::sha256;
use assayer_proofs::openpgp::SigningKey;
use assayer_proofs::x509::{Certificate, Crl};

use super::{SignerKey, Trust, TrustBuilder};
use crate::wording::{counted, grouped};

/// A key, certificate, list, header run or snapshot; or why something is not used.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrustItem {
    /// What kind of thing it is.
    pub kind: &'static str,
    /// Its subject, owner or extent.
    pub title: String,
    /// In hex: a certificate's or a list's SHA-256, a bare key's fingerprint, or a run's newest block.
    pub fingerprint: Option<String>,
    /// The start of its validity, or of the time that it covers.
    pub from: Option<Time>,
    /// The end.
    pub to: Option<Time>,
    /// Anything more.
    pub detail: Option<String>,
    /// The one source that it vouches for, if it is so limited.
    pub source: Option<String>,
    /// Why it, or a part of it, is not used.
    pub problem: Option<String>,
}

impl TrustBuilder {
    /// What has been gathered. `whole` is the trust that it is a part of, which gives headers their heights.
    pub fn items(&self, whole: &Trust) -> Vec<TrustItem> {
        let limited = |source: &Option<String>, item| TrustItem { source: source.clone(), ..item };
        let mut items: Vec<TrustItem> = self.signers.iter().map(|(source, key)| limited(source, of_key(key))).collect();
        items.extend(self.services.iter().map(|key| of_key(key)));
        items.extend(self.authorities.iter().chain(&self.report_signers).map(|own| of_certificate(own)));
        items.extend(self.attestors.iter().map(|(source, key)| limited(source, of_attestor(key))));
        items.extend(self.crls.iter().map(|(_, crl)| of_list(crl)));
        items.extend(self.header_runs(whole));
        if !self.ethereum_blocks.is_empty() || !self.ethereum_headers.is_empty() {
            let blocks = counted(self.ethereum_blocks.len(), "trusted block");
            items
                .push(item("Ethereum blocks", format!("{blocks}, {}", counted(self.ethereum_headers.len(), "header"))));
        }
        items.extend(self.archive.iter().flat_map(|archive| archive.dois()).map(|doi| item("DOI snapshot", doi)));
        let unused = |message: &String| TrustItem { problem: Some(message.clone()), ..item("Not used", String::new()) };
        items.extend(self.notes.iter().map(|note| unused(&note.0.message)));
        items
    }

    fn header_runs(&self, whole: &Trust) -> Vec<TrustItem> {
        if self.headers.is_empty() {
            return Vec::new();
        }
        let heights = whole.headers.heights_of(&self.headers);
        if heights.is_empty() {
            let problem = "None of them counts: they do not link to a checkpoint of the policy's network.".to_owned();
            return vec![TrustItem {
                problem: Some(problem),
                ..item("Header run", counted(self.headers.len(), "header"))
            }];
        }
        let run = |run: &[u32]| {
            let (low, high) = (*run.first()?, *run.last()?);
            let (first, last) = (whole.headers.block(low)?, whole.headers.block(high)?);
            Some(TrustItem {
                fingerprint: Some(hex::encode(last.hash)),
                from: Some(first.time),
                to: Some(last.time),
                detail: Some(format!("{} of {} headers in the file", grouped(run.len()), grouped(self.headers.len()))),
                ..item("Header run", format!("Bitcoin blocks {low} to {high}"))
            })
        };
        heights.chunk_by(|a, b| a + 1 == *b).filter_map(run).collect()
    }
}

fn item(kind: &'static str, title: String) -> TrustItem {
    TrustItem { kind, title, ..TrustItem::default() }
}

fn of_key(key: &SignerKey) -> TrustItem {
    let bare = || TrustItem {
        fingerprint: Some(hex::encode(key.key().fingerprint())),
        ..item("Public key", format!("{} key", key.key().type_name()))
    };
    key.certificate().map_or_else(bare, |certificate| of_certificate(certificate))
}

fn of_certificate(certificate: &Certificate) -> TrustItem {
    let (from, to) = certificate.validity();
    TrustItem {
        fingerprint: Some(hex::encode(sha256(&[certificate.der()]))),
        from: Some(from),
        to: Some(to),
        detail: Some(format!("{} key", certificate.key().type_name())),
        ..item(if certificate.is_ca() { "CA certificate" } else { "Certificate" }, certificate.subject().to_owned())
    }
}

fn of_attestor(key: &SigningKey) -> TrustItem {
    let (from, to) = key.validity();
    TrustItem {
        from: Some(from),
        to: Some(to).filter(|to| *to != Time::MAX),
        ..item("PGP key", key.owner().to_owned())
    }
}

fn of_list(crl: &Crl) -> TrustItem {
    let described = match crl.extent() {
        Some((revoked, to)) => TrustItem { to, ..item("Revocation list", counted(revoked, "revoked certificate")) },
        None => item("OCSP response", String::new()),
    };
    TrustItem { fingerprint: Some(hex::encode(sha256(&[crl.der()]))), ..described }
}
