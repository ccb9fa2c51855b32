//! Writes a kit: a ZIP file with its manifest first.

use std::fs::File;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::manifest::{self, Manifest};
use super::shelf::measure;
use super::{Entry, KitError, at, create, now, unusable};
use crate::online::Transfer;

/// Packs the files, each from its place on disk, and gives the kit's fingerprint.
pub(crate) fn pack(files: &[(Entry, PathBuf)], transfer: &Transfer, out: &Path) -> Result<String, KitError> {
    let manifest = Manifest {
        format: manifest::FORMAT.to_owned(),
        version: 1,
        made: now(),
        files: files.iter().map(|(entry, _)| entry.clone()).collect(),
        problems: transfer.problems.clone(),
        notes: transfer.notes.clone(),
    };
    let text = serde_json::to_vec_pretty(&manifest).map_err(|cause| at(out)(cause.into()))?;
    create(out, |file| {
        let mut zip = ZipWriter::new(file);
        zip.start_file(manifest::NAME, SimpleFileOptions::default())?;
        zip.write_all(&text)?;
        for (entry, place) in files {
            zip.start_file(entry.path.as_str(), SimpleFileOptions::default().large_file(entry.bytes >= 1 << 31))?;
            io::copy(&mut File::open(place)?, &mut zip)?;
        }
        zip.finish().map(drop).map_err(io::Error::from)
    })?;
    Ok(manifest::fingerprint(&text))
}

/// Lists a file or folder of evidence that is to travel in the kit too.
pub(crate) fn carry(path: &Path) -> Result<Vec<(Entry, PathBuf)>, KitError> {
    let root = path.canonicalize().map_err(at(path))?;
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
    let mut files = Vec::new();
    for found in WalkDir::new(&root).sort_by_file_name().into_iter().filter_entry(is_shown) {
        let found = found.map_err(|cause| at(path)(cause.into()))?;
        if found.file_type().is_dir() {
            continue;
        }
        let place = found.path();
        if !found.file_type().is_file() {
            return Err(unusable(place, "is a link or a device, which a kit cannot hold; move it out of the folder"));
        }
        let parts = place
            .strip_prefix(root.parent().unwrap_or(&root))
            .unwrap_or(place)
            .iter()
            .map(|part| part.to_string_lossy());
        let (bytes, sha256) = File::open(place).and_then(|mut file| measure(&mut file)).map_err(at(place))?;
        let path = format!("evidence/{}", parts.collect::<Vec<_>>().join("/"));
        let entry = Entry {
            path,
            bytes,
            sha256,
            from: "the computer that made the kit".to_owned(),
            at: now(),
            need: "Evidence".to_owned(),
        };
        if !entry.is_allowed() {
            return Err(unusable(
                place,
                "has a name that not every system can store; put the evidence in a ZIP file, and give that",
            ));
        }
        files.push((entry, place.to_owned()));
    }
    Ok(files)
}
