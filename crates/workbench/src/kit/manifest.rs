//! A kit's manifest, and the only places that its files may go to.

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

pub(super) const NAME: &str = "assayer-kit.json";
pub(super) const FORMAT: &str = "assayer-kit";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Manifest {
    pub(super) format: String,
    pub(super) version: u32,
    pub(super) made: String,
    pub(super) files: Vec<Entry>,
    /// What was asked for and could not be had, and why.
    #[serde(default)]
    pub(super) problems: Vec<String>,
    #[serde(default)]
    pub(super) notes: Vec<String>,
}

/// A fetched file, and where and when it came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// It starts with `trust/` or `evidence/`.
    pub(crate) path: String,
    pub(crate) bytes: u64,
    pub(crate) sha256: String,
    pub(crate) from: String,
    pub(crate) at: String,
    /// What it answers.
    pub(crate) need: String,
}

impl Entry {
    /// The file itself, or the snapshot's folder that it is in: what has to appear whole or not at all.
    pub(super) fn unit(&self) -> &str {
        let end = self.path.strip_prefix(ARCHIVE).and_then(|rest| rest.find('/'));
        &self.path[..end.map_or(self.path.len(), |end| ARCHIVE.len() + end)]
    }

    /// A kit brings witnesses and evidence. It can never bring a key, an authority or a policy.
    pub(super) fn is_allowed(&self) -> bool {
        let parts: Vec<&str> = self.path.split('/').collect();
        matches!(
            parts[..],
            ["evidence", _, ..] | ["trust", "headers" | "ethereum" | "crls", _] | ["trust", "archive", _, _, ..]
        ) && parts.iter().all(|part| is_portable(part))
    }
}

/// The manifest holds every file's SHA-256, so its own stands for the whole kit. 160 bits of it can be read aloud.
pub(super) fn fingerprint(manifest: &[u8]) -> String {
    Sha256::digest(manifest)[..20].chunks(2).map(hex::encode_upper).collect::<Vec<_>>().join(" ")
}

/// Whether a name means the same plain, visible file on every system.
fn is_portable(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_device = matches!(stem.trim_end_matches(|digit: char| digit.is_numeric()), "COM" | "LPT")
        || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str());
    (1..=255).contains(&name.len())
        && !name.starts_with('.')
        && !name.ends_with(['.', ' '])
        && !name.contains(|letter: char| letter.is_control() || "\\:*?\"<>|".contains(letter))
        && !is_device
}

const ARCHIVE: &str = "trust/archive/";
