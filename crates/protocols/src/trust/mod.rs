//! What the examiner trusts. Nothing inside the evidence ever adds to it.

mod inventory;
mod item;
mod keyring;
mod policy;
mod published;
mod roles;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use assayer_proofs::bitcoin::{HEADER_SIZE, Headers, Network};
use assayer_proofs::digest::Hash;
use assayer_proofs::ethereum;
use assayer_proofs::openpgp::SigningKey;
use assayer_proofs::rfc3161::Authorities;
use assayer_proofs::x509::{Anchors, Certificate, Crl};

pub use inventory::TrustAnchor;
pub use item::TrustItem;
pub use keyring::SignerKey;
pub(crate) use keyring::{Claim, Keyring, Vouching};
pub use policy::{Policy, PolicyError};

use crate::log::{Log, Subject};
use crate::sheet::{Note, Reach};
use crate::{Code, Need};

/// The examiner's snapshots of DOI deposits.
pub trait Archive: Send + Sync {
    /// The DOIs that have a snapshot, as their DataCite records spell them.
    fn dois(&self) -> Vec<String>;

    /// The content of each JSON or CBOR file in the snapshot at this place in [`Archive::dois`], or why one cannot be read.
    fn deposits(&self, snapshot: usize) -> Result<Vec<Vec<u8>>, String>;
}

/// Keys, anchors, headers, snapshots and policy, ready for use. The default trusts nothing.
pub struct Trust {
    pub(crate) policy: Policy,
    pub(crate) authorities: Authorities,
    pub(crate) headers: Headers,
    pub(crate) ethereum: ethereum::Blocks,
    attestors: Vec<(Option<String>, SigningKey)>,
    /// The keys of SCITT transparency services.
    pub(crate) services: Keyring,
    for_anyone: Keyring,
    by_source: HashMap<String, Keyring>,
    archive: Option<Box<dyn Archive>>,
    snapshots: HashMap<String, Vec<usize>>,
    withdrawals: HashMap<String, String>,
    crls: Vec<(String, Arc<Crl>)>,
    report_signers: Vec<Arc<Certificate>>,
    stampers: Vec<Arc<Certificate>>,
    inventory: Vec<TrustAnchor>,
    notes: Vec<Note>,
}

impl Trust {
    pub(crate) fn keyring(&self, source: &str) -> &Keyring {
        self.by_source.get(source).unwrap_or(&self.for_anyone)
    }

    /// The files deposited under a DOI.
    pub(crate) fn deposits(&self, doi: &str) -> Result<Vec<Vec<u8>>, Note> {
        let missing = |cause: String| Note::new(Code::ArchiveMissing, cause);
        let doi = normal_doi(doi);
        if let Some(particulars) = self.withdrawals.get(&doi) {
            let message = format!("The archive has withdrawn the deposit under DOI {doi}{particulars}.");
            return Err(Note::new(Code::ArchiveWithdrawn, message));
        }
        let (Some(archive), Some(snapshots)) = (&self.archive, self.snapshots.get(&doi)) else {
            let note = missing(format!("The trust folder has no snapshot of DOI {doi}."));
            return Err(note.needing(Some(Need::Deposit { doi, anchor: None })));
        };
        let files: Result<Vec<_>, _> = snapshots.iter().map(|&snapshot| archive.deposits(snapshot)).collect();
        files.map(|files| files.concat()).map_err(|cause| missing(format!("The snapshot of DOI {doi} {cause}.")))
    }

    /// Reports what was wrong with the trust folder. A list's issuer may come with the evidence, so this comes last.
    pub(crate) fn report(&self, log: &mut Log) {
        let mut notes = self.notes.clone();
        for (name, crl) in self.crls.iter().filter(|(_, crl)| !crl.was_verified()) {
            let message = format!("The {} {name} does not verify under any issuer at hand.", crl.kind());
            notes.push(Note::new(Code::FileIgnored, message));
        }
        for rejected in self.headers.rejected() {
            let message = format!("The header at height {} {}.", rejected.height, rejected.cause);
            notes.push(Note::new(Code::HeadersInvalid, message));
        }
        if self.policy.network == Network::Regtest {
            notes.push(Note::new(Code::TestNetwork, "The policy accepts blocks of Bitcoin's regtest network."));
        }
        notes.into_iter().for_each(|note| log.add(Subject::WHOLE, None, note));
    }
}

impl Default for Trust {
    fn default() -> Self {
        TrustBuilder::default().build()
    }
}

/// Gathers the parts of a [`Trust`].
#[derive(Default)]
pub struct TrustBuilder {
    policy: Policy,
    signers: Vec<(Option<String>, Arc<SignerKey>)>,
    services: Vec<Arc<SignerKey>>,
    authorities: Vec<Arc<Certificate>>,
    report_signers: Vec<Arc<Certificate>>,
    crls: Vec<(String, Arc<Crl>)>,
    headers: Vec<[u8; HEADER_SIZE]>,
    ethereum_blocks: Vec<(Option<u32>, Hash)>,
    ethereum_headers: Vec<ethereum::Header>,
    attestors: Vec<(Option<String>, SigningKey)>,
    archive: Option<Box<dyn Archive>>,
    withdrawals: HashMap<String, String>,
    notes: Vec<Note>,
}

impl TrustBuilder {
    /// Replaces the default policy.
    pub fn policy(&mut self, policy: Policy) {
        self.policy = policy;
    }

    /// Trusts a key to sign for one source, or for any.
    pub fn signer(&mut self, source: Option<&str>, key: SignerKey) {
        self.signers.push((source.map(str::to_owned), Arc::new(key)));
    }

    /// Trusts a key to sign a transparency service's receipts.
    pub fn service(&mut self, key: SignerKey) {
        self.services.push(Arc::new(key));
    }

    /// Trusts a certificate as an anchor for time stamps.
    pub fn authority(&mut self, certificate: Certificate) {
        self.authorities.push(Arc::new(certificate));
    }

    /// Adds a revocation list or an OCSP response, under the name of its file.
    pub fn crl(&mut self, file: &str, crl: Crl) {
        self.crls.push((file.to_owned(), Arc::new(crl)));
    }

    /// Adds Bitcoin headers, in any order.
    pub fn headers(&mut self, headers: &[[u8; HEADER_SIZE]]) {
        self.headers.extend_from_slice(headers);
    }

    /// Sets the DOI snapshots.
    pub fn archive(&mut self, archive: Box<dyn Archive>) {
        self.archive = Some(archive);
    }

    /// Notes that the archive has removed a DOI's deposit, with the time and the reason that it gives.
    pub fn withdrawal(&mut self, doi: &str, time: Option<&str>, reason: Option<&str>) {
        let time = time.map(|time| format!(" on {}", time.split('T').next().unwrap_or(time))).unwrap_or_default();
        let reason = reason.map(|reason| format!(", saying \"{reason}\"")).unwrap_or_default();
        self.withdrawals.insert(normal_doi(doi), time + &reason);
    }

    /// Notes that a snapshot is of a DOI that names every version of a deposit.
    pub fn concept_doi(&mut self, doi: &str) {
        let message =
            format!("DOI {doi} names every version of a deposit, so its owner could have added any of them later.");
        self.notes.push(Note::new(Code::ReadingWeak, message));
    }

    /// Notes that a file of the trust folder, or a part of it, is not used. `cause` completes "…, because".
    pub fn ignore(&mut self, file: &str, cause: &str) {
        self.notes.push(Note::new(Code::FileIgnored, format!("The trust file {file} was not used, because {cause}.")));
    }

    /// Notes that a file of headers is damaged. `cause` completes "…, because".
    pub fn damaged_headers(&mut self, file: &str, cause: &str) {
        self.notes.push(Note::new(Code::HeadersInvalid, format!("Part of {file} was not used, because {cause}.")));
    }

    /// Selects the headers that count, and sorts the keys by source.
    pub fn build(mut self) -> Trust {
        let keys = self.signers.iter().map(|(_, key)| key).chain(&self.services);
        self.notes
            .extend(keys.filter_map(|key| published::warning(key.key())).map(|note| note.reaching(Reach::Source)));
        let crls: Vec<Arc<Crl>> = self.crls.iter().map(|(_, crl)| crl.clone()).collect();
        let keyring = |source: Option<&String>| {
            let in_scope = self.signers.iter().filter(|(scope, _)| scope.is_none() || scope.as_ref() == source);
            Keyring::new(in_scope.map(|(_, key)| key.clone()).collect(), crls.clone())
        };
        let sources: BTreeSet<&String> = self.signers.iter().filter_map(|(source, _)| source.as_ref()).collect();
        let mut snapshots: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, doi) in self.archive.iter().flat_map(|archive| archive.dois()).enumerate() {
            snapshots.entry(normal_doi(&doi)).or_default().push(index);
        }
        Trust {
            inventory: self.inventory(),
            stampers: self.authorities.clone(),
            for_anyone: keyring(None),
            by_source: sources.into_iter().map(|source| (source.clone(), keyring(Some(source)))).collect(),
            services: Keyring::new(self.services, crls.clone()),
            authorities: Authorities::new(Anchors::new(self.authorities, crls)),
            headers: Headers::select(self.policy.network, &self.policy.checkpoints, &self.headers),
            ethereum: ethereum::Blocks::select(&self.ethereum_blocks, &self.ethereum_headers),
            attestors: self.attestors,
            policy: self.policy,
            archive: self.archive,
            snapshots,
            withdrawals: self.withdrawals,
            crls: self.crls,
            report_signers: self.report_signers,
            notes: self.notes,
        }
    }
}

/// A DOI without regard to case, `doi:` or a resolver's address.
pub(crate) fn normal_doi(doi: &str) -> String {
    const PREFIXES: [&str; 5] =
        ["doi:", "https://doi.org/", "http://doi.org/", "https://dx.doi.org/", "http://dx.doi.org/"];
    let doi = doi.trim().to_ascii_lowercase();
    PREFIXES.iter().find_map(|prefix| doi.strip_prefix(prefix)).unwrap_or(&doi).to_owned()
}
