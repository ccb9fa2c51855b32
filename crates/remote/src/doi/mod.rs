//! Snapshots of DOI deposits: DataCite's record, and the files that Zenodo holds.

pub mod registry;
pub mod zenodo;

use std::fs::File;
use std::path::Path;

use self::zenodo::{Answer, Record, Tombstone};
use crate::error::{RemoteError, Result, printable};
use crate::{Client, Watcher};

/// The services that may be asked about a DOI.
pub struct Archives {
    resolver: Option<Client>,
    datacite: Client,
    repositories: Vec<Client>,
}

/// What an archive has under a DOI.
pub enum Snapshot {
    /// The deposit.
    Held(Deposit),
    /// Its tombstone.
    Withdrawn(Tombstone),
}

/// Everything that was deposited under a DOI, or nothing: a part of it could pass for a deposit that differs.
#[non_exhaustive]
pub struct Deposit {
    /// DataCite's reply, as it came, and its URL.
    pub record: (Vec<u8>, String),
    /// Each file's name as the depositor chose it, its content, and its URL.
    pub files: Vec<(String, File, String)>,
    /// Whether the DOI names every version, so that its owner can still add to it.
    pub is_concept: bool,
    /// What the user should know, a sentence each.
    pub notes: Vec<String>,
}

impl Archives {
    /// `repositories` speak Zenodo's API. A DOI that leads anywhere else is not followed.
    pub fn new(resolver: Option<Client>, datacite: Client, repositories: Vec<Client>) -> Self {
        Self { resolver, datacite, repositories }
    }

    /// Fetches the deposit into nameless files in `dir`.
    pub fn snapshot(&self, doi: &str, dir: &Path, watcher: &mut Watcher<'_>) -> Result<Snapshot> {
        let registration = registry::datacite(&self.datacite, doi, watcher)?;
        // DataCite stops showing a DOI whose deposit was withdrawn, but the resolver still leads to its tombstone.
        let landing = match (registration.as_ref().and_then(|known| known.landing.clone()), &self.resolver) {
            (None, Some(resolver)) => registry::landing(resolver, doi, watcher)?,
            (landing, _) => landing,
        };
        let landing = landing.ok_or_else(|| unavailable("it is not registered; ask the producer for the right DOI"))?;
        let held = self.repositories.iter().find_map(|client| Some((client, zenodo::record_id(client, &landing)?)));
        let Some((repository, id)) = held else {
            return Err(self.elsewhere(doi, &landing, registration.is_some(), watcher));
        };
        let record = match zenodo::record(repository, id, watcher)? {
            Answer::Record(record) => record,
            Answer::Withdrawn(tombstone) => return Ok(Snapshot::Withdrawn(tombstone)),
        };
        let registration =
            registration.ok_or_else(|| unavailable("DataCite has no public record of it yet; fetch again later"))?;
        let names = |own: &Option<String>| own.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(doi));
        let is_concept = !names(&record.doi);
        if is_concept && !names(&record.concept_doi) {
            return Err(unavailable("it leads to the deposit of another DOI; ask the producer to explain"));
        }
        let record_reply = (registration.reply, registration.url);
        let mut deposit = Deposit { record: record_reply, files: Vec::new(), is_concept, notes: Vec::new() };
        if !is_concept && record.is_last == Some(false) {
            deposit.notes.push(format!("DOI {} has a newer version, under a DOI of its own.", printable(doi)));
        }
        let versions = if is_concept { zenodo::versions(repository, record.id, watcher)? } else { vec![*record] };
        deposit.download(repository, &versions, dir, watcher)?;
        Ok(Snapshot::Held(deposit))
    }

    fn elsewhere(&self, doi: &str, landing: &str, is_at_datacite: bool, watcher: &mut Watcher<'_>) -> RemoteError {
        let resolver = self.resolver.as_ref().filter(|_| !is_at_datacite);
        let agency = resolver.and_then(|resolver| registry::agency(resolver, doi, watcher).ok()?);
        let registered =
            agency.map(|agency| format!("is registered with {} and ", printable(&agency))).unwrap_or_default();
        RemoteError::Unavailable(format!(
            "it {registered}leads to {}, which is not a configured archive; add that under zenodo if it has Zenodo's \
             API, or else make the snapshot by hand",
            printable(landing)
        ))
    }
}

impl Deposit {
    fn download(
        &mut self,
        repository: &Client,
        versions: &[Record],
        dir: &Path,
        watcher: &mut Watcher<'_>,
    ) -> Result<()> {
        if versions.iter().any(|version| version.files.is_empty()) {
            return Err(unavailable(
                "its files are not public; ask the producer for access, and make the snapshot by hand",
            ));
        }
        let mut allowance = repository.access.limits.payload_bytes;
        for (version, file) in versions.iter().flat_map(|version| version.files.iter().map(move |file| (version, file)))
        {
            let extension = file.key.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
            if file.size > LARGE && !MAY_HOLD_RECORDS.contains(&extension.as_str()) {
                self.notes.push(format!(
                    "The deposited file {} is large and no record, so it was left out.",
                    printable(&file.key)
                ));
                continue;
            }
            let too_large = || unavailable("its files are too large or too many to fetch; make the snapshot by hand");
            allowance =
                allowance.checked_sub(file.size).filter(|_| self.files.len() < MOST_FILES).ok_or_else(too_large)?;
            let (content, url) = zenodo::content(repository, version.id, file, dir, watcher)?;
            self.files.push((file.key.clone(), content, url));
        }
        Ok(())
    }
}

fn unavailable(cause: &str) -> RemoteError {
    RemoteError::Unavailable(cause.to_owned())
}

const LARGE: u64 = 64 << 20;
const MOST_FILES: usize = 200;
const MAY_HOLD_RECORDS: [&str; 7] = ["json", "jsonl", "ndjson", "cbor", "cose", "zip", "gz"];
