//! Saves replies in the output folder: whole or not at all, and never over another file.

use std::fs::{self, File};
use std::io::{self, BufRead as _, BufReader, ErrorKind, Read as _, Seek as _, Write as _};
use std::path::{Path, PathBuf};

use sha2::{Digest as _, Sha256};

use crate::error::{Result, file_error};
use crate::{Progress, Watcher};

/// What a pull left in the folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The files that are new.
    pub new: Vec<PathBuf>,
    /// How many replies the folder held already, byte for byte.
    pub unchanged: usize,
    /// How many bundles were not asked for, since the folder holds them in their final form.
    pub held: usize,
    /// The files of replies that differ from a version that the folder held. Both versions are kept.
    pub other_versions: Vec<PathBuf>,
    /// What the user should know, a sentence each.
    pub notes: Vec<String>,
}

impl Saved {
    /// How many files are new, changed, unchanged or held.
    pub fn total(&self) -> usize {
        self.new.len() + self.unchanged + self.held + self.other_versions.len()
    }

    pub(crate) fn file(&mut self, name: &Name<'_>, reply: &mut File, watcher: &mut Watcher<'_>) -> Result<()> {
        match store(name, reply).map_err(file_error(name.dir))? {
            Stored::New(path) => self.new.push(path),
            Stored::Unchanged => self.unchanged += 1,
            Stored::Beside(path) => {
                watcher.tell(Progress::OtherVersion(path.clone()));
                self.other_versions.push(path);
            }
        }
        Ok(())
    }

    pub(crate) fn bytes(&mut self, name: &Name<'_>, reply: &[u8], watcher: &mut Watcher<'_>) -> Result<()> {
        let written = scratch(name.dir).and_then(|mut file| file.write_all(reply).map(|()| file));
        self.file(name, &mut written.map_err(file_error(name.dir))?, watcher)
    }
}

/// Where a reply goes: `KIND-ID.EXTENSION`, and `KIND-ID.2.EXTENSION` for a second version.
pub(crate) struct Name<'a> {
    dir: &'a Path,
    stem: String,
    extension: &'a str,
}

impl<'a> Name<'a> {
    pub(crate) fn new(dir: &'a Path, kind: &str, id: &str, extension: &'a str) -> Self {
        Self { dir, stem: format!("{kind}-{}", safe_name(id)), extension }
    }

    /// The last version in the folder.
    pub(crate) fn newest(&self) -> Option<PathBuf> {
        (1..).map(|version| self.version(version)).take_while(|path| path.is_file()).last()
    }

    fn version(&self, version: u64) -> PathBuf {
        let Self { dir, stem, extension } = self;
        dir.join(if version == 1 { format!("{stem}.{extension}") } else { format!("{stem}.{version}.{extension}") })
    }
}

enum Stored {
    New(PathBuf),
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

fn store(name: &Name<'_>, reply: &mut File) -> io::Result<Stored> {
    let mut version: u64 = 1;
    loop {
        let path = name.version(version);
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_file() && same_bytes(&path, reply)? => return Ok(Stored::Unchanged),
            Ok(_) => version += 1,
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            Err(_) => match publish(name.dir, reply, &path) {
                Ok(()) => return Ok(if version == 1 { Stored::New(path) } else { Stored::Beside(path) }),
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
