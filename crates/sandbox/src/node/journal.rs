//! A file of JSON lines that only grows, from which a service recovers its state.

use std::fs::{self, File, OpenOptions};
use std::io::{Read as _, Seek as _, SeekFrom, Write as _};
use std::path::PathBuf;

use serde_json::Value;

use crate::error::{Result, SandboxError, at};

pub(super) struct Journal {
    path: PathBuf,
    /// The size of its whole lines. What follows them was cut short, and so was never acknowledged.
    length: u64,
}

impl Journal {
    /// Hands each line to `replay`, which gives none for one that it cannot use. There need be no file yet.
    pub(super) fn open(path: PathBuf, mut replay: impl FnMut(Value) -> Option<()>) -> Result<Self> {
        let mut bytes = Vec::new();
        if path.exists() {
            File::open(&path).and_then(|mut file| file.read_to_end(&mut bytes)).map_err(at(&path))?;
        }
        let mut length = 0;
        for (index, line) in bytes.split_inclusive(|byte| *byte == b'\n').enumerate() {
            if !line.ends_with(b"\n") {
                break;
            }
            if serde_json::from_slice(line).ok().and_then(&mut replay).is_none() {
                let reason = format!("line {} is not one that this sandbox wrote", index + 1);
                return Err(SandboxError::NotServable { path, reason });
            }
            length += line.len() as u64;
        }
        Ok(Self { path, length })
    }

    /// Returns once the line is on the disk.
    pub(super) fn append(&mut self, entry: &Value) -> Result<()> {
        let line = format!("{entry}\n");
        let write = || {
            self.path.parent().map(fs::create_dir_all).transpose()?;
            let mut file = OpenOptions::new().write(true).create(true).truncate(false).open(&self.path)?;
            file.set_len(self.length)?;
            file.seek(SeekFrom::End(0))?;
            file.write_all(line.as_bytes())?;
            file.sync_data()
        };
        write().map_err(at(&self.path))?;
        self.length += line.len() as u64;
        Ok(())
    }
}
