//! Reads the trust folder.

mod archive;
mod ethereum;
mod headers;
mod keys;

use std::io;
use std::path::{Path, PathBuf};

use assayer_protocols::{Policy, Trust, TrustBuilder, TrustItem};
use percent_encoding::percent_decode_str;
use walkdir::WalkDir;

use crate::inputs::relative_name;
use crate::{InputFile, text};

/// A trust folder that cannot be used. Going on without a part of it could hide a revocation or a recorded head.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TrustError {
    /// The folder, or something in it, cannot be read.
    #[error("cannot read {}: {cause}. Check that the trust folder is there, and that you may read it", path.display())]
    Unreadable {
        /// What cannot be read.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// `policy.toml` is wrong.
    #[error("cannot use {}: {cause}. Correct it, and verify again", path.display())]
    Policy {
        /// The file.
        path: PathBuf,
        /// What is wrong, and on which line.
        cause: String,
    },
}

/// Loads a trust folder. A file in it that is of no use becomes a warning in the report.
pub fn load_trust(folder: &Path) -> Result<Trust, TrustError> {
    load_trust_files(&list_trust(folder)?)
}

/// Lists a trust folder's files.
pub fn list_trust(folder: &Path) -> Result<Vec<InputFile>, TrustError> {
    let unreadable = |path: &Path, cause| TrustError::Unreadable { path: path.to_owned(), cause };
    std::fs::read_dir(folder).map_err(|cause| unreadable(folder, cause))?;
    // Hidden files are the operating system's, or a version control system's.
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_shown) {
        let entry = entry.map_err(|error| TrustError::Unreadable {
            path: error.path().unwrap_or(folder).to_owned(),
            cause: error.into(),
        })?;
        if entry.file_type().is_file() {
            let path = entry.path();
            files
                .push(InputFile::on_disk(&relative_name(path, folder), path).map_err(|cause| unreadable(path, cause))?);
        }
    }
    Ok(files)
}

/// Loads files that are named as in a trust folder.
pub fn load_trust_files(files: &[InputFile]) -> Result<Trust, TrustError> {
    Ok(gather(files)?.build())
}

/// What some of the files that make up `whole` hold.
pub fn describe_trust(files: &[InputFile], whole: &Trust) -> Result<Vec<TrustItem>, TrustError> {
    Ok(gather(files)?.items(whole))
}

fn gather(files: &[InputFile]) -> Result<TrustBuilder, TrustError> {
    let (mut trust, mut snapshots, mut has_policy) = (TrustBuilder::default(), archive::Collector::default(), false);
    for file in files {
        let (path, name) = (&file.path, file.name.clone());
        let read = || file.bytes().map_err(|cause| TrustError::Unreadable { path: path.to_owned(), cause });
        let (role, within) = name.split_once('/').unwrap_or((&name, ""));
        let source = within.split_once('/').map(|(source, _)| percent_decode_str(source).decode_utf8_lossy());
        match role.to_ascii_lowercase().as_str() {
            "policy.toml" => {
                let policy = if std::mem::replace(&mut has_policy, true) {
                    Err("there is another policy.toml".to_owned())
                } else {
                    policy(&read()?)
                };
                trust.policy(policy.map_err(|cause| TrustError::Policy { path: path.to_owned(), cause })?);
            }
            "policy.toml.txt" => {
                let cause = "the editor added .txt to its name, which must be policy.toml".to_owned();
                return Err(TrustError::Policy { path: path.to_owned(), cause });
            }
            "signers" => keys::add_signers(&mut trust, &name, source.as_deref(), &read()?),
            "services" => keys::add_services(&mut trust, &name, &read()?),
            "pgp" => keys::add_attestors(&mut trust, &name, source.as_deref(), &read()?),
            "tsa" => keys::add_authorities(&mut trust, &name, &read()?),
            "proof-points" => keys::add_report_signers(&mut trust, &name, &read()?),
            "crls" => keys::add_crls(&mut trust, &name, &read()?),
            "ocsp" => keys::add_ocsp(&mut trust, &name, &read()?),
            "ethereum" => ethereum::add(&mut trust, &name, &read()?),
            "headers" => headers::add(&mut trust, &name, &read()?),
            "archive" if within.ends_with("/assayer-snapshot.json") && within.matches('/').count() == 1 => {
                archive::add_remark(&mut trust, &name, &read()?);
            }
            "archive" => snapshots.add(file),
            // Where and when each fetched file came from.
            "fetched" => {}
            _ if role.to_ascii_lowercase().starts_with("readme") => {}
            _ => trust.ignore(
                &name,
                "it is not in signers/, services/, proof-points/, tsa/, crls/, ocsp/, pgp/, headers/, ethereum/ or archive/",
            ),
        }
    }
    snapshots.finish(&mut trust);
    Ok(trust)
}

fn policy(bytes: &[u8]) -> Result<Policy, String> {
    let text = text::decode(bytes);
    // A comment typed in a legacy code page does no harm; a source's id would then match nothing, which is a gap.
    let text = String::from_utf8_lossy(&text).replace("\r\n", "\n").replace('\r', "\n");
    // Text that is pasted from a web page or a letter has no-break spaces, which TOML refuses.
    let text = text.replace('\u{a0}', " ");
    toml::from_str(&text).map_err(|error| {
        let start = error.span().filter(|span| !span.is_empty() || span.start > 0).map(|span| span.start);
        let line =
            start.map(|start| text.as_bytes()[..start.min(text.len())].iter().filter(|&&byte| byte == b'\n').count());
        let quoted = line.and_then(|line| text.lines().nth(line)).unwrap_or_default();
        let hint = if quoted.contains(['“', '”', '‘', '’']) {
            " (use straight quotes, not typographic ones)"
        } else {
            ""
        };
        let place = line.map(|line| format!("on line {}, ", line + 1)).unwrap_or_default();
        format!("{place}{}{hint}", error.message().trim().replace('\n', "; "))
    })
}
