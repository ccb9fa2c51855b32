//! Content of any size, kept in chunks.

use std::io::{self, Read, Seek, SeekFrom};

use rusqlite::OptionalExtension;
use sha2::{Digest, Sha256};

use crate::{CaseFile, Cause, FileError};

/// Every chunk but a blob's last has this size. It is part of the format.
pub(crate) const CHUNK: u64 = 256 << 10;

/// Content in a case.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Blob {
    pub(crate) id: i64,
    /// Its size.
    pub size: u64,
    /// Its SHA-256, in hex.
    pub sha256: String,
}

/// Reads a blob, without checking its digest. An error of the case comes as a [`FileError`] within the I/O error.
pub struct BlobReader {
    file: CaseFile,
    blob: Blob,
    position: u64,
    chunk: Vec<u8>,
    number: Option<u64>,
}

impl CaseFile {
    /// Opens a blob.
    pub fn reader(&self, blob: &Blob) -> BlobReader {
        BlobReader { file: self.clone(), blob: blob.clone(), position: 0, chunk: Vec::new(), number: None }
    }

    /// A blob's content, if it has its digest. `what` names it in an error.
    pub fn bytes(&self, blob: &Blob, what: &str) -> Result<Vec<u8>, FileError> {
        // A damaged size must not be able to ask for all the memory.
        let mut bytes = Vec::with_capacity(blob.size.min(1 << 28) as usize);
        self.each_chunk(blob, what, |chunk| {
            bytes.extend_from_slice(chunk);
            Ok::<_, FileError>(())
        })?;
        Ok(bytes)
    }

    /// Hands over each chunk, and fails at the end if they do not have the blob's digest.
    pub fn each_chunk<E: From<FileError>>(
        &self,
        blob: &Blob,
        what: &str,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut hasher, mut chunk) = (Sha256::new(), Vec::new());
        for number in 0..blob.size.div_ceil(CHUNK) {
            self.chunk(blob, number, &mut chunk)?;
            hasher.update(&chunk);
            take(&chunk)?;
        }
        if hex::encode(hasher.finalize()) != blob.sha256 {
            return Err(self.damaged(format!("its copy of {what} no longer has the digest that it had")).into());
        }
        Ok(())
    }

    fn chunk(&self, blob: &Blob, number: u64, chunk: &mut Vec<u8>) -> Result<(), FileError> {
        chunk.clear();
        self.with(|connection| {
            let mut statement = connection.prepare_cached("SELECT bytes FROM chunk WHERE blob = ? AND number = ?")?;
            let found = statement.query_row([blob.id, number.cast_signed()], |row| {
                chunk.extend_from_slice(row.get_ref(0)?.as_blob().unwrap_or_default());
                Ok(())
            });
            found.optional()?;
            if chunk.len() as u64 == CHUNK.min(blob.size - number * CHUNK) {
                return Ok(());
            }
            Err(Cause::Damaged("part of a file that it held is gone".to_owned()))
        })
    }
}

impl Read for BlobReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.blob.size {
            return Ok(0);
        }
        let number = self.position / CHUNK;
        if self.number != Some(number) {
            self.number = None;
            let read = self.file.chunk(&self.blob, number, &mut self.chunk);
            read.inspect_err(|_| self.file.count_failed_read()).map_err(io::Error::other)?;
            self.number = Some(number);
        }
        let count = (&self.chunk[(self.position % CHUNK) as usize..]).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for BlobReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.blob.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
