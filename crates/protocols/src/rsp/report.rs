//! The draft's Verification Report, one for each package.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::Serialize;

use super::package::Package;
use crate::dossier::Dossier;
use crate::{Check, Code, Finding, Report, Severity, Verdict};

/// What the Verification Report needs of a package beyond its checks.
pub(crate) struct Summary {
    pub(super) has_cpo: bool,
    remid: Option<String>,
    /// None for a digest that was stated and could not be computed.
    hashes: BTreeMap<&'static str, Option<bool>>,
    claims_quantum: bool,
}

impl Summary {
    pub(super) fn new(package: &Package, computed: BTreeMap<&'static str, bool>, has_cpo: bool) -> Self {
        let hashes = package.digests.iter().map(|(name, ..)| (*name, computed.get(name).copied())).collect();
        Self { has_cpo, remid: package.remid.clone(), hashes, claims_quantum: package.claims_quantum }
    }
}

/// The RSP draft's Verification Report on one package. It is for serialising; a check that did not run is null.
#[derive(Clone, Debug, Serialize)]
pub struct RspReport {
    doi: String,
    remid: Option<String>,
    signer: String,
    hash_ok: BTreeMap<&'static str, Option<bool>>,
    cpo_ok: Option<bool>,
    sig_ok: Option<bool>,
    attestation_ok: Option<bool>,
    ots_ok: Option<bool>,
    time_ok: Option<bool>,
    doi_ok: Option<bool>,
    remid_ok: Option<bool>,
    ipfs_ok: Option<bool>,
    revocation_status: &'static str,
    quantum_resilient: bool,
    conformance: Option<String>,
    overall: String,
    errors: BTreeSet<&'static str>,
    findings: Vec<Finding>,
    verified_at: String,
}

/// `dossiers` follow the report's sources.
pub(crate) fn reports(report: &Report, dossiers: &[Dossier]) -> Vec<RspReport> {
    let mut by_record: HashMap<(usize, Option<&str>), Vec<&Finding>> = HashMap::new();
    for finding in &report.findings {
        finding
            .source
            .into_iter()
            .for_each(|source| by_record.entry((source, finding.record.as_deref())).or_default().push(finding));
    }
    let mut reports = Vec::new();
    for (source, dossier) in dossiers.iter().enumerate() {
        for (row, summary) in dossier.rows.iter().zip(&dossier.packages) {
            let doi = dossier.ids.get(row.id);
            let own = [Some(doi), None].into_iter().filter_map(|record| by_record.get(&(source, record))).flatten();
            let findings: Vec<Finding> = own.map(|finding| (*finding).clone()).collect();
            let ok = |checks: &[Check]| match checks.iter().map(|&check| row.marks.verdict_on(check)).min()? {
                Verdict::Incomplete => None,
                verdict => Some(verdict == Verdict::Verified),
            };
            let cpo_ok = if summary.has_cpo { ok(&[Check::Cpo, Check::Chain]) } else { None };
            // A fault of the whole source, such as a missing head, must not leave each package reading VERIFIED.
            let of_source =
                findings.iter().filter(|finding| finding.record.is_none()).map(|finding| match finding.severity {
                    Severity::Failure => Verdict::Failed,
                    Severity::Gap => Verdict::Incomplete,
                    Severity::Warning => Verdict::Verified,
                });
            let overall = of_source.fold(row.marks.verdict(dossier.required), Verdict::min);
            let is_revoked = findings.iter().any(|finding| finding.code == Code::RecordRevoked);
            reports.push(RspReport {
                doi: doi.to_owned(),
                remid: summary.remid.clone(),
                signer: dossier.id.clone(),
                hash_ok: summary.hashes.clone(),
                cpo_ok,
                sig_ok: ok(&[Check::Signature]),
                attestation_ok: None,
                ots_ok: ok(&[Check::Anchor]),
                time_ok: ok(&[Check::Time]),
                doi_ok: ok(&[Check::Archive]),
                remid_ok: None,
                ipfs_ok: None,
                revocation_status: match ok(&[Check::Revocation]) {
                    _ if is_revoked => "revoked",
                    Some(true) => "not_revoked",
                    _ => "unknown",
                },
                quantum_resilient: summary.claims_quantum && cpo_ok == Some(true),
                conformance: report.sources[source].conformance.clone(),
                overall: overall.word().to_uppercase(),
                errors: findings.iter().filter_map(|finding| error_code(finding.code)).collect(),
                findings,
                verified_at: report.audit_time.clone(),
            });
        }
    }
    reports
}

fn error_code(code: Code) -> Option<&'static str> {
    let family = code.as_str().split('.').next().filter(|_| code.severity() != Severity::Warning)?;
    Some(match (code, family) {
        (Code::RecordRevoked, _) => "ERR_REVOKED",
        (_, "digest" | "merkle") => "ERR_DIGEST_MISMATCH",
        (_, "cpo" | "chain") => "ERR_CPO_INVALID",
        (_, "signature" | "signer") => "ERR_SIG_INVALID",
        (_, "time") => "ERR_TIME_INVALID",
        (_, "anchor" | "timestamp") => "ERR_PROOF_INVALID",
        (_, "archive") => "ERR_DOI_RESOLVE",
        (_, "schema" | "json" | "record" | "file") => "ERR_PARSE",
        _ => return None,
    })
}
