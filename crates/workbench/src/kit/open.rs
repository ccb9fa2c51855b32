//! Reads a kit, and imports it.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{self, BufReader, Read as _};
use std::path::{Path, PathBuf};

use assayer_protocols::counted;
use serde::{Deserialize as _, Serialize};
use ts_rs::TS;
use zip::ZipArchive;

use super::manifest::{self, Manifest};
use super::shelf::measure;
use super::{Destination, KitError, at, unusable};
use crate::online::Transfer;

/// A kit whose manifest has been read. Its files are checked when it is imported.
pub struct Kit {
    path: PathBuf,
    archive: ZipArchive<BufReader<File>>,
    manifest: Manifest,
    fingerprint: String,
}

/// What a kit says that it holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct KitView {
    /// When it was made.
    pub made: String,
    /// A line for each kind of file, with the hosts that it came from.
    pub contents: Vec<String>,
    /// What was asked for and could not be had, and why.
    pub problems: Vec<String>,
}

impl Kit {
    /// Whether the file is a kit, sound or not.
    pub fn is_kit(path: &Path) -> bool {
        let archive = path.is_file().then(|| ZipArchive::new(BufReader::new(File::open(path).ok()?)).ok()).flatten();
        archive.is_some_and(|archive| archive.index_for_name(manifest::NAME).is_some())
    }

    /// Reads the manifest.
    pub fn open(path: &Path) -> Result<Self, KitError> {
        const MOST_BYTES: u64 = 256 << 20;
        let other = || unusable(path, "is not a kit, or was not copied whole; copy it again");
        let mut archive = ZipArchive::new(BufReader::new(File::open(path).map_err(at(path))?)).map_err(|_| other())?;
        let mut text = Vec::new();
        archive
            .by_name(manifest::NAME)
            .map_err(|_| other())?
            .take(MOST_BYTES)
            .read_to_end(&mut text)
            .map_err(|_| other())?;
        let value: serde_json::Value = serde_json::from_slice(&text).map_err(|_| other())?;
        if value["format"] == manifest::FORMAT && value["version"].as_u64().is_some_and(|version| version > 1) {
            return Err(unusable(path, "is a kit of a newer version; update Assayer on this computer"));
        }
        let mut manifest =
            Manifest::deserialize(value).ok().filter(|read| read.format == manifest::FORMAT).ok_or_else(other)?;
        manifest.files.sort_by(|a, b| a.path.cmp(&b.path));
        let mut names = HashSet::new();
        if let Some(entry) = manifest.files.iter().find(|entry| !entry.is_allowed() || !names.insert(&entry.path)) {
            return Err(unusable(
                path,
                format!("holds {:?}, which no kit may; do not use it, and have it made again", entry.path),
            ));
        }
        Ok(Self { path: path.to_owned(), archive, manifest, fingerprint: manifest::fingerprint(&text) })
    }

    /// Ten groups of four hex digits, to compare with those shown where the kit was made.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// What it holds.
    pub fn view(&self) -> KitView {
        let mut kinds: BTreeMap<(&str, &str), HashSet<&str>> = BTreeMap::new();
        for entry in &self.manifest.files {
            let noun = match entry.path.split('/').take(2).collect::<Vec<_>>()[..] {
                ["trust", "archive"] if entry.path.ends_with("/datacite.json") => continue,
                ["trust", "archive"] => "DOI snapshot",
                ["trust", "headers"] => "Bitcoin header file",
                ["trust", "ethereum"] => "Ethereum block",
                ["trust", _] => "revocation list",
                _ => "evidence file",
            };
            let host = entry.from.split('/').nth(2).unwrap_or(&entry.from);
            kinds.entry((noun, host)).or_default().insert(entry.unit());
        }
        let contents = kinds
            .into_iter()
            .map(|((noun, host), units)| format!("{} from {host}", counted(units.len(), noun)))
            .collect();
        KitView { made: self.manifest.made.clone(), contents, problems: self.manifest.problems.clone() }
    }

    /// Imports it, if `confirmed` is its fingerprint and every file is the one that the manifest lists.
    ///
    /// Its snapshots and block hashes will be trusted, so `confirmed` must come from whoever made it, not from the kit.
    pub fn import(mut self, confirmed: &str, destination: &Destination) -> Result<Transfer, KitError> {
        let digits =
            |text: &str| text.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>().to_uppercase();
        if digits(confirmed) != digits(&self.fingerprint) {
            return Err(KitError::OtherFingerprint);
        }
        for entry in &self.manifest.files {
            let found = self
                .archive
                .by_name(&entry.path)
                .ok()
                .and_then(|file| measure(&mut file.take(entry.bytes.saturating_add(1))).ok());
            if found != Some((entry.bytes, entry.sha256.clone())) {
                let problem = format!(
                    "is damaged: its {} is not the file that it lists. Nothing was imported; copy the kit again",
                    entry.path
                );
                return Err(unusable(&self.path, problem));
            }
        }
        let added = destination.fill(&format!("Kit {}", self.fingerprint), |shelf| {
            self.manifest.files.iter().try_for_each(|entry| shelf.place(&entry.path).map(drop))?;
            shelf.kit = Some(self.fingerprint.clone());
            for unit in self.manifest.files.chunk_by(|a, b| a.unit() == b.unit()) {
                shelf.put(unit, |index, file| {
                    io::copy(&mut self.archive.by_name(&unit[index].path)?.take(unit[index].bytes), file).map(drop)
                })?;
            }
            Ok::<_, KitError>(shelf.added)
        })?;
        let summary = match self.manifest.files.len() - added {
            0 => format!("Imported {}.", counted(added, "file")),
            held => format!("Imported {}; {held} more were there already.", counted(added, "file")),
        };
        Ok(Transfer { summary, added, notes: self.manifest.notes, problems: self.manifest.problems, fingerprint: None })
    }
}
