//! Saves replies in the output folder: whole or not at all, and never over another file.

use std::fs::{self, File};
use std::io::{self, BufRead as _, BufReader, ErrorKind, Read as _, Seek as _};
use std::path::{Path, PathBuf};

use sha2::{Digest as _, Sha256};

/// What saving did.
pub(crate) enum Stored {
    New,
    /// The same bytes were there already.
    Unchanged,
    /// Another file had the name, so this one went to the path beside it.
    Beside(PathBuf),
}

/// A file with no name, which disappears however the process ends.
pub(crate) fn scratch(dir: &Path) -> io::Result<File> {
    fs::create_dir_all(dir)?;
    tempfile::tempfile_in(dir)
}

pub(crate) fn store(dir: &Path, kind: &str, id: &str, reply: &mut File) -> io::Result<Stored> {
    let stem = format!("{kind}-{}", safe_name(id));
    let mut version: u64 = 1;
    loop {
        let path = dir.join(if version == 1 { format!("{stem}.json") } else { format!("{stem}.{version}.json") });
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_file() && same_bytes(&path, reply)? => return Ok(Stored::Unchanged),
            Ok(_) => version += 1,
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            Err(_) => match publish(dir, reply, &path) {
                Ok(()) => return Ok(if version == 1 { Stored::New } else { Stored::Beside(path) }),
                // Another pull took the name meanwhile; look at it again.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            },
        }
    }
}

fn publish(dir: &Path, reply: &mut File, path: &Path) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".assayer-").suffix(".part");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut copy = builder.tempfile_in(dir)?;
    reply.rewind()?;
    io::copy(reply, copy.as_file_mut())?;
    copy.as_file().sync_all()?;
    copy.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
}

fn same_bytes(path: &Path, reply: &mut File) -> io::Result<bool> {
    let existing = File::open(path)?;
    if existing.metadata()?.len() != reply.metadata()?.len() {
        return Ok(false);
    }
    reply.rewind()?;
    let (mut existing, mut piece) = (BufReader::with_capacity(1 << 16, existing), Vec::new());
    loop {
        let expected = existing.fill_buf()?;
        piece.resize(expected.len(), 0);
        reply.read_exact(&mut piece)?;
        if piece.is_empty() || piece != expected {
            return Ok(piece.is_empty());
        }
        existing.consume(piece.len());
    }
}

/// The id itself when every file system keeps it apart from other ids; else what is plain in it, and its hash.
fn safe_name(id: &str) -> String {
    let plain = |letter: char| matches!(letter, 'a'..='z' | '0'..='9' | '-');
    let kept: String = id.to_ascii_lowercase().chars().filter(|letter| plain(*letter)).take(64).collect();
    if kept == id { kept } else { format!("{kept}_{}", hex::encode(&Sha256::digest(id)[..16])) }
}
