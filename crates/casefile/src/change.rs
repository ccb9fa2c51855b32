//! One transaction on a case.

use std::io::{self, Read};

use rusqlite::{OptionalExtension, params};
use sha2::{Digest, Sha256};

use crate::blob::CHUNK;
use crate::{Blob, CaseFile, Deed, FileError, Holdings, Keeping, holdings, log};

/// A change under way. Unless it is committed, nothing of it remains.
pub struct Change<'f> {
    file: &'f CaseFile,
    /// The number that the next entry of the log will have.
    number: u32,
    holdings_changed: bool,
}

impl CaseFile {
    /// Makes all of a change, or none if it fails or the program is ended.
    pub fn change<T, E: From<FileError>>(&self, make: impl FnOnce(&mut Change<'_>) -> Result<T, E>) -> Result<T, E> {
        let _turn = self.take_turn();
        self.with(|connection| Ok(connection.execute_batch("BEGIN IMMEDIATE")?))?;
        let mut change = Change { file: self, number: 0, holdings_changed: false };
        change.number = self.with(|connection| Ok(log::last(connection)?.0))? + 1;
        let made = make(&mut change)?;
        debug_assert!(!change.holdings_changed, "a change of evidence or trust is logged");
        self.with(|connection| Ok(connection.execute_batch("COMMIT")?))?;
        Ok(made)
    }
}

impl Change<'_> {
    /// The number that the next entry of the log will have. What is added now is filed under it.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// What the case holds. Ask before changing it.
    pub fn holdings(&self) -> Result<Holdings, FileError> {
        self.file.with(Holdings::read)
    }

    /// Stores content for good; equal content is kept once. The inner error is the reader's.
    pub fn store(&mut self, content: &mut dyn Read) -> Result<io::Result<Blob>, FileError> {
        self.write(content, true)
    }

    /// Lists a file of evidence.
    pub fn add_evidence(&mut self, name: &str, origin: &str, keeping: &Keeping) -> Result<(), FileError> {
        let (size, sha256) = keeping.measure().unzip();
        let (blob, path, obstacle) = match keeping {
            Keeping::Stored(blob) => (Some(blob.id), None, None),
            Keeping::Linked { path, .. } => (None, Some(path), None),
            Keeping::Unread(cause) => (None, None, Some(cause)),
        };
        self.holdings_changed = true;
        self.execute(
            "INSERT INTO evidence VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![self.number, name, origin, size.unwrap_or(0).cast_signed(), sha256, blob, path, obstacle],
        )
    }

    /// Lists a trust file, in place of any of that name.
    pub fn add_trust(&mut self, name: &str, origin: &str, blob: &Blob) -> Result<(), FileError> {
        self.remove_trust(name)?;
        self.execute(
            "INSERT INTO trust VALUES (NULL, ?, ?, ?, ?, ?, ?, NULL)",
            params![name, origin, blob.size.cast_signed(), blob.sha256, blob.id, self.number],
        )
    }

    /// Stops trusting a file. Its content stays, since earlier runs used it.
    pub fn remove_trust(&mut self, name: &str) -> Result<(), FileError> {
        self.holdings_changed = true;
        self.execute("UPDATE trust SET removed = ? WHERE name = ? AND removed IS NULL", params![self.number, name])
    }

    /// Files a blob from [`Self::store`] as a part of a run's results, for good.
    pub fn keep_part(&mut self, run: u32, name: &str, blob: &Blob) -> Result<(), FileError> {
        self.execute("INSERT OR IGNORE INTO part VALUES (?, ?, ?)", params![run, name, blob.id])
    }

    /// Stores a part of a run's results that is needed only until the next run.
    pub fn put_part(&mut self, run: u32, name: &str, mut bytes: &[u8]) -> Result<Blob, FileError> {
        let blob = self.write(&mut bytes, false)?.expect("reading from memory cannot fail");
        self.keep_part(run, name, &blob)?;
        Ok(blob)
    }

    /// Frees what [`Self::put_part`] stored for earlier runs.
    pub fn drop_parts_before(&mut self, run: u32) -> Result<(), FileError> {
        const PASSING: &str =
            "SELECT id FROM blob WHERE NOT lasting AND id NOT IN (SELECT blob FROM part WHERE run >= ?)";
        for (table, column) in [("chunk", "blob"), ("part", "blob"), ("blob", "id")] {
            self.execute(&format!("DELETE FROM {table} WHERE {column} IN ({PASSING})"), params![run])?;
        }
        Ok(())
    }

    /// Appends to the log, and gives the entry's number.
    pub fn log(&mut self, deed: &Deed) -> Result<u32, FileError> {
        let is_new = std::mem::take(&mut self.holdings_changed) || self.number == 1;
        let number = self.file.with(|connection| {
            Ok(log::append(connection, deed, is_new.then(|| holdings::digest(connection)).transpose()?)?)
        })?;
        self.number = number + 1;
        Ok(number)
    }

    fn write(&mut self, content: &mut dyn Read, lasting: bool) -> Result<io::Result<Blob>, FileError> {
        self.execute("INSERT INTO blob VALUES (NULL, 0, '', ?)", params![lasting])?;
        let id = self.file.with(|connection| Ok(connection.last_insert_rowid()))?;
        let (mut hasher, mut size, mut chunk) = (Sha256::new(), 0_u64, Vec::with_capacity(CHUNK as usize));
        for number in 0_i64.. {
            chunk.clear();
            match content.take(CHUNK).read_to_end(&mut chunk) {
                Ok(0) => break,
                Ok(count) => size += count as u64,
                Err(error) => return self.discard(id).map(|()| Err(error)),
            }
            hasher.update(&chunk);
            self.execute("INSERT INTO chunk VALUES (?, ?, ?)", params![id, number, chunk])?;
            // A file that grows while it is read must not leave a short chunk in the middle.
            if (chunk.len() as u64) < CHUNK {
                break;
            }
        }
        let sha256 = hex::encode(hasher.finalize());
        let equal = self.file.with(|connection| {
            let mut statement = connection.prepare_cached("SELECT id FROM blob WHERE sha256 = ? AND lasting")?;
            Ok(statement.query_row([&sha256], |row| row.get(0)).optional()?)
        })?;
        match equal {
            Some(_) => self.discard(id)?,
            None => self.execute(
                "UPDATE blob SET size = ?, sha256 = ? WHERE id = ?",
                params![size.cast_signed(), sha256, id],
            )?,
        }
        Ok(Ok(Blob { id: equal.unwrap_or(id), size, sha256 }))
    }

    fn discard(&self, id: i64) -> Result<(), FileError> {
        self.execute("DELETE FROM chunk WHERE blob = ?", params![id])?;
        self.execute("DELETE FROM blob WHERE id = ?", params![id])
    }

    fn execute(&self, statement: &str, values: &[&dyn rusqlite::ToSql]) -> Result<(), FileError> {
        self.file.with(|connection| {
            // SQLite ends a transaction by itself on some errors. What followed would be committed piece by piece.
            if connection.is_autocommit() {
                return Err(crate::Cause::System("an earlier error undid the change".to_owned()));
            }
            Ok(connection.prepare_cached(statement)?.execute(values).map(drop)?)
        })
    }
}

impl Drop for Change<'_> {
    fn drop(&mut self) {
        // After a failed write SQLite undoes the change only at the next read. If that fails too, opening does it.
        let _ = self.file.with(|connection| {
            if !connection.is_autocommit() {
                connection.execute_batch("ROLLBACK")?;
            }
            Ok(log::last(connection)?)
        });
    }
}
