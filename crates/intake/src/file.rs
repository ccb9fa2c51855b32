//! A file to read, whether it is on disk or held somewhere else, such as in a case.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::sniff::{self, Format};

/// A file's bytes.
pub trait Content: Read + Seek + Send {}

impl<T: Read + Seek + Send> Content for T {}

/// A file of evidence or trust, as it was given: a ZIP is one file.
#[derive(Clone)]
pub struct InputFile {
    /// Its name, unless it is on disk.
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) size: u64,
    pub(crate) modified: Option<SystemTime>,
    /// Why it is not to be opened.
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) holder: Option<Arc<Holder>>,
}

type Holder = dyn Fn() -> io::Result<Box<dyn Content>> + Send + Sync;

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// A pipe or a device, which could block for ever.
    Special,
    Unlistable(String),
}

impl InputFile {
    /// A file that `open` gives the bytes of.
    pub fn held(
        name: &str,
        size: u64,
        open: impl Fn() -> io::Result<Box<dyn Content>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            path: name.into(),
            name: name.to_owned(),
            size,
            modified: None,
            obstacle: None,
            holder: Some(Arc::new(open)),
        }
    }

    /// A file in memory.
    pub fn in_memory(name: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes: Arc<[u8]> = bytes.into();
        Self::held(name, bytes.len() as u64, move || Ok(Box::new(io::Cursor::new(bytes.clone()))))
    }

    /// A file on disk, under this name.
    pub fn on_disk(name: &str, path: &Path) -> io::Result<Self> {
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let (size, modified) = (metadata.len(), metadata.modified().ok());
        Ok(Self { path: path.to_owned(), name: name.to_owned(), size, modified, obstacle: None, holder: None })
    }

    /// Stands for a file that is reported as unreadable. `cause` completes "cannot be read: …".
    pub fn unreadable(name: &str, cause: &str) -> Self {
        Self { obstacle: Some(Obstacle::Unlistable(cause.to_owned())), ..Self::in_memory(name, []) }
    }

    /// Its path from the folder that was given, with `/` between the parts.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its size.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Where it is, if that is on disk.
    pub fn path(&self) -> Option<&Path> {
        self.holder.is_none().then_some(&self.path)
    }

    /// Whether it is a pipe or a device, which is never evidence.
    pub fn is_special(&self) -> bool {
        matches!(self.obstacle, Some(Obstacle::Special))
    }

    /// Why it will be reported as unreadable, if that is known before it is opened.
    pub fn obstacle(&self) -> Option<&str> {
        if let Some(Obstacle::Unlistable(cause)) = &self.obstacle { Some(cause) } else { None }
    }

    /// Whether its first bytes or its name are those of evidence, or of an archive that may hold some.
    pub fn may_be_evidence(&self) -> io::Result<bool> {
        Ok(sniff::sniff(&self.name, &sniff::read_head(&mut self.open()?)?) != (Format::Other, false))
    }

    /// Opens it, unless it has changed since it was listed.
    pub fn open(&self) -> io::Result<Box<dyn Content>> {
        if self.obstacle.is_some() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if let Some(holder) = &self.holder {
            return holder();
        }
        let file = File::open(&self.path)?;
        let now = file.metadata()?;
        if (now.len(), now.modified().ok()) != (self.size, self.modified) {
            return Err(io::Error::other("it has changed since it was first read"));
        }
        Ok(Box::new(file))
    }

    /// All of its bytes.
    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open()?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl fmt::Debug for InputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InputFile").field("name", &self.name).field("size", &self.size).finish_non_exhaustive()
    }
}
