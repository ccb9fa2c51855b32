//! The output folder.

use std::fs::{self, File, OpenOptions};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Result, SandboxError, at};

/// A folder that was empty when claimed. Files in it are only ever created, never replaced.
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn claim(path: &Path) -> Result<Self> {
        fs::create_dir_all(path).map_err(at(path))?;
        match fs::read_dir(path).map_err(at(path))?.next() {
            None => Ok(Self(path.to_owned())),
            Some(_) => Err(SandboxError::NotEmpty(path.to_owned())),
        }
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let mut stream = self.stream(name)?;
        stream.write(content)?;
        stream.finish()
    }

    /// Writes a file that only its owner may read.
    pub(crate) fn write_secret(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut stream = self.create(name, &mut options)?;
        stream.write(content)?;
        stream.finish()
    }

    pub(crate) fn stream(&self, name: &str) -> Result<Stream> {
        self.create(name, &mut OpenOptions::new())
    }

    fn create(&self, name: &str, options: &mut OpenOptions) -> Result<Stream> {
        let path = self.0.join(name);
        if let Some(parent) = path.parent() {
            fs::create_dir_all(parent).map_err(at(parent))?;
        }
        let file = options.write(true).create_new(true).open(&path).map_err(at(&path))?;
        Ok(Stream { file: BufWriter::with_capacity(1 << 16, file), path })
    }
}

/// A file that is written piece by piece.
pub(crate) struct Stream {
    file: BufWriter<File>,
    path: PathBuf,
}

impl Stream {
    pub(crate) fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.file.write_all(bytes.as_ref()).map_err(at(&self.path))
    }

    pub(crate) fn line(&mut self, text: &str) -> Result<()> {
        self.write(text)?;
        self.write("\n")
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.file.flush().map_err(at(&self.path))
    }
}
