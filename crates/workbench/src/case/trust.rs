//! The trust that a case holds: a trust folder's files, under the names that they have there.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use assayer_casefile::{Holdings, TrustFile};
use assayer_intake::{InputFile, describe_trust, list_trust, load_trust_files};
use assayer_protocols::{Trust, TrustItem};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::{Action, Added, Case, CaseError};
use crate::{Monitor, counted};

/// What a file is trusted as. Each but the policy is a folder of the trust folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TrustRole {
    /// Producers' keys and certificates.
    Signers,
    /// Transparency services' keys.
    Services,
    /// Time-stamping authorities.
    Tsa,
    /// Revocation lists.
    Crls,
    /// OCSP responses.
    Ocsp,
    /// Attestors' PGP keys.
    Pgp,
    /// Bitcoin headers.
    Headers,
    /// Ethereum blocks.
    Ethereum,
    /// DOI snapshots.
    Archive,
    /// Those who may sign a Proof-Point.
    ProofPoints,
    /// `policy.toml`.
    Policy,
}

const ROLES: [(TrustRole, &str); 11] = [
    (TrustRole::Signers, "signers"),
    (TrustRole::Services, "services"),
    (TrustRole::Tsa, "tsa"),
    (TrustRole::Crls, "crls"),
    (TrustRole::Ocsp, "ocsp"),
    (TrustRole::Pgp, "pgp"),
    (TrustRole::Headers, "headers"),
    (TrustRole::Ethereum, "ethereum"),
    (TrustRole::ProofPoints, "proof-points"),
    (TrustRole::Policy, "policy.toml"),
    (TrustRole::Archive, "archive"),
];

/// A key, root, list, header run or snapshot that a case trusts. One file may give several.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct TrustEntry {
    /// Its file's or its snapshot's path within the trust folder.
    pub name: String,
    /// What it is trusted as; none for a file that is in no such folder.
    pub role: Option<TrustRole>,
    /// What kind of thing it is.
    pub kind: String,
    /// Its subject, owner or extent.
    pub title: String,
    /// In hex: a certificate's SHA-256, a bare key's fingerprint, a run's newest block, or else the file's SHA-256.
    pub fingerprint: String,
    /// The start of its validity, or of the time that it covers.
    pub valid_from: Option<String>,
    /// The end.
    pub valid_to: Option<String>,
    /// Anything more.
    pub detail: Option<String>,
    /// The one source that it vouches for, if it is so limited.
    pub source: Option<String>,
    /// Where it came from.
    pub origin: String,
    /// When it was added.
    pub added: String,
    /// Why it is not used.
    pub problem: Option<String>,
}

impl TrustRole {
    /// The name of a file in this role, for one source or for any.
    pub(super) fn name_for(self, file: &str, source: Option<&str>) -> String {
        let folder = ROLES.iter().find(|(role, _)| *role == self).map_or("", |(_, folder)| folder);
        match (self, source) {
            (Self::Policy, _) => folder.to_owned(),
            (Self::Signers | Self::Pgp, Some(source)) => {
                format!("{folder}/{}/{file}", utf8_percent_encode(source, NON_ALPHANUMERIC))
            }
            _ => format!("{folder}/{file}"),
        }
    }

    fn of(name: &str) -> Option<Self> {
        let first = name.split('/').next()?;
        ROLES.iter().find(|(_, folder)| folder.eq_ignore_ascii_case(first)).map(|(role, _)| *role)
    }
}

/// Files to trust, each with its origin.
pub(super) struct Offer<'a> {
    pub(super) files: Vec<(InputFile, String)>,
    pub(super) action: Action,
    pub(super) summary: String,
    /// The folder that they are all of, so that what an earlier copy of it brought and it has lost is dropped.
    pub(super) whole_of: Option<&'a Path>,
}

impl Case {
    /// Copies a trust folder in. A file takes the place of one of the same name, and what has been deleted from this
    /// same folder since it was last copied is no longer trusted. `origin` says where it came from, if its path does not.
    pub fn trust(&self, folder: &Path, origin: Option<&str>) -> Result<Added, CaseError> {
        let files = list_trust(folder)?;
        load_trust_files(&files)?;
        let whole = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let placed = |file: InputFile| {
            let origin = origin.map_or_else(|| whole.join(file.name()).display().to_string(), str::to_owned);
            (file, origin)
        };
        self.accept(Offer {
            files: files.into_iter().map(placed).collect(),
            action: Action::Trust,
            summary: format!("Trust from {}.", origin.map_or_else(|| whole.display().to_string(), str::to_owned)),
            whole_of: origin.is_none().then_some(&whole),
        })
    }

    /// Trusts one file, or one snapshot's folder. With `source`, a signer's or an attestor's key vouches for it alone.
    pub fn trust_file(&self, role: TrustRole, path: &Path, source: Option<&str>) -> Result<Added, CaseError> {
        let origin = std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).display().to_string();
        let unreadable = |cause| CaseError::Unreadable { name: origin.clone(), cause };
        let parts = match role {
            TrustRole::Archive => list_trust(path)?,
            _ => vec![InputFile::on_disk("", path).map_err(unreadable)?],
        };
        let contents: Vec<Vec<u8>> =
            parts.iter().map(InputFile::bytes).collect::<Result<_, _>>().map_err(unreadable)?;
        // With its digest in its name, it cannot take the place of a different file.
        let digest = contents.iter().fold(Sha256::new(), Digest::chain_update).finalize();
        let own = format!("{}-{}", hex::encode(&digest[..4]), path.file_name().unwrap_or_default().to_string_lossy());
        let name = role.name_for(&own, source);
        let named = |(part, bytes): (&InputFile, Vec<u8>)| {
            InputFile::in_memory(format!("{name}/{}", part.name()).trim_end_matches('/'), bytes)
        };
        let files: Vec<InputFile> = parts.iter().zip(contents).map(named).collect();
        let items = describe_trust(&files, &Trust::default())?;
        if role != TrustRole::Policy && items.iter().all(|item| item.kind == "Not used") {
            let problem = items.into_iter().find_map(|item| item.problem);
            return Err(CaseError::NotTrust(
                problem.unwrap_or_else(|| format!("{origin} holds nothing of that kind.")),
            ));
        }
        let summary = format!("Trusted {origin} as {name}.");
        let files = files.into_iter().map(|file| (file, origin.clone())).collect();
        self.accept(Offer { files, action: Action::Trust, summary, whole_of: None })
    }

    /// Stops trusting the file or snapshot with this [`TrustEntry::name`].
    pub fn distrust(&self, name: &str) -> Result<(), CaseError> {
        self.check_once(&Monitor::default())?;
        self.file().change(|change| {
            let holdings = change.holdings()?;
            let named: Vec<&TrustFile> = holdings.trusted().filter(|file| unit(&file.name) == name).collect();
            if named.is_empty() {
                return Err(CaseError::Unknown("that trust file"));
            }
            named.iter().try_for_each(|file| change.remove_trust(&file.name))?;
            Ok(change.log(&Action::Distrust.deed(name, format!("Stopped trusting {name}."), &())).map(drop)?)
        })
    }

    /// Everything that the case trusts, role by role.
    pub fn trust_entries(&self) -> Result<Vec<TrustEntry>, CaseError> {
        let holdings = self.file().holdings()?;
        let whole = load_trust_files(&self.trust_files(&holdings))?;
        let trusted: Vec<&TrustFile> = holdings.trusted().collect();
        let mut entries = Vec::new();
        for group in trusted.chunk_by(|a, b| unit(&a.name) == unit(&b.name)) {
            let files: Vec<InputFile> = group.iter().map(|file| self.held(&file.name, &file.blob)).collect();
            let mut items = describe_trust(&files, &whole)?;
            if items.is_empty() {
                items.push(TrustItem::default());
            }
            entries.extend(items.into_iter().map(|item| entry(group, item, &holdings)));
        }
        entries.sort_by_key(|entry| ROLES.iter().position(|(role, _)| Some(*role) == entry.role).unwrap_or(usize::MAX));
        Ok(entries)
    }

    pub(crate) fn trust_files(&self, holdings: &Holdings) -> Vec<InputFile> {
        holdings.trusted().map(|file| self.held(&file.name, &file.blob)).collect()
    }

    pub(super) fn accept(&self, offer: Offer<'_>) -> Result<Added, CaseError> {
        self.check_once(&Monitor::default())?;
        self.file().change(|change| {
            let holdings = change.holdings()?;
            let mut left: HashMap<&str, &TrustFile> = holdings.trusted().map(|file| (&*file.name, file)).collect();
            let (mut added, mut merged) = (Added::default(), Vec::new());
            for (file, origin) in &offer.files {
                let unreadable = |cause| CaseError::Unreadable { name: origin.clone(), cause };
                let blob = change.store(&mut file.open().map_err(unreadable)?)?.map_err(unreadable)?;
                merged.push(self.held(file.name(), &blob));
                match left.remove(file.name()) {
                    Some(earlier) if earlier.blob == blob => added.unchanged += 1,
                    earlier => {
                        change.add_trust(file.name(), origin, &blob)?;
                        added.files += 1;
                        added.bytes += blob.size;
                        added.removed += usize::from(earlier.is_some());
                    }
                }
            }
            let is_gone =
                |file: &TrustFile| offer.whole_of.is_some_and(|at| at.join(&file.name) == Path::new(&file.origin));
            let gone: HashSet<&str> = left.values().filter(|file| is_gone(file)).map(|file| &*file.name).collect();
            gone.iter().try_for_each(|name| change.remove_trust(name))?;
            added.removed += gone.len();
            merged.extend(left.values().filter(|file| !is_gone(file)).map(|file| self.held(&file.name, &file.blob)));
            load_trust_files(&merged)?;
            if added.files + added.removed > 0 {
                change.log(&offer.action.deed("", format!("{} {}", offer.summary, added.sentence()), &()))?;
            }
            Ok(added)
        })
    }
}

/// What is trusted or not as one: a snapshot's folder, or else a file.
fn unit(name: &str) -> &str {
    let end = name.match_indices('/').nth(1).filter(|_| TrustRole::of(name) == Some(TrustRole::Archive));
    end.map_or(name, |(end, _)| &name[..end])
}

fn entry(files: &[&TrustFile], item: TrustItem, holdings: &Holdings) -> TrustEntry {
    let first = files[0];
    let (name, role) = (unit(&first.name), TrustRole::of(&first.name));
    let is_snapshot = name != first.name;
    let fingerprint = item.fingerprint.unwrap_or_else(|| match files {
        [only] => only.blob.sha256.clone(),
        _ => hex::encode(files.iter().fold(Sha256::new(), |all, file| all.chain_update(&file.blob.sha256)).finalize()),
    });
    let added = files.iter().map(|file| file.added).max().unwrap_or_default();
    let within = &first.name[name.len()..];
    TrustEntry {
        name: name.to_owned(),
        role,
        kind: match item.kind {
            "" if role == Some(TrustRole::Policy) => "Policy",
            "" => "File",
            kind => kind,
        }
        .to_owned(),
        title: if item.title.is_empty() { name.to_owned() } else { item.title },
        fingerprint,
        valid_from: item.from.map(|time| time.to_string()),
        valid_to: item.to.map(|time| time.to_string()),
        detail: item.detail.or_else(|| is_snapshot.then(|| counted(files.len(), "file"))),
        source: item.source,
        origin: first.origin.strip_suffix(within).unwrap_or(&first.origin).to_owned(),
        added: holdings.log.iter().find(|own| own.number == added).map(|own| own.deed.time.clone()).unwrap_or_default(),
        problem: item.problem,
    }
}
