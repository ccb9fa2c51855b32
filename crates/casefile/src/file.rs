//! Making, opening, checking and copying a case file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags, OptionalExtension, params};
use tempfile::TempPath;

use crate::schema::{self, MIGRATIONS};
use crate::{Blob, Cause, Deed, Entry, FileError, Holdings, log};

/// An open case. Its clones are the same handle, and any thread may use it.
#[derive(Clone, Debug)]
pub struct CaseFile(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    path: PathBuf,
    /// Held for a statement at a time, so that evidence can be read while results are written.
    connection: Mutex<Connection>,
    /// Held for a whole transaction.
    turn: Mutex<()>,
    failed_reads: AtomicUsize,
}

impl CaseFile {
    /// Makes a case whose log starts with `deed`. It appears whole or not at all, and never replaces a file.
    pub fn create(path: &Path, deed: &Deed) -> Result<Self, FileError> {
        write_new(path, |draft| {
            let file = Self::connect(draft)?;
            file.connection().execute_batch("PRAGMA page_size = 16384")?;
            schema::migrate(&file.connection(), 0, MIGRATIONS)?;
            file.change(|change| change.log(deed)).map(drop).map_err(|error| error.cause)
        })
    }

    /// Opens a case, undoing any change that was cut short, and bringing an older format up to date.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::open_under(path, MIGRATIONS).map_err(|cause| cause.at(path))
    }

    /// Whether a file starts as SQLite's files do.
    pub fn resembles(path: &Path) -> bool {
        let mut magic = [0; 16];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok_and(|()| &magic == schema::MAGIC)
    }

    /// Writes a copy, which never replaces a file, and opens it.
    pub fn copy_to(&self, path: &Path) -> Result<Self, FileError> {
        write_new(path, |draft| {
            let _turn = self.take_turn();
            let name = draft.to_str().ok_or_else(|| Cause::System("its path is not valid text".to_owned()))?;
            self.connection().execute("VACUUM INTO ?", [name])?;
            Ok(File::options().write(true).open(draft)?.sync_all()?)
        })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The log, oldest first.
    pub fn log(&self) -> Result<Vec<Entry>, FileError> {
        self.with(log::read)
    }

    /// What it holds. It waits for any change that is under way.
    pub fn holdings(&self) -> Result<Holdings, FileError> {
        let _turn = self.take_turn();
        self.with(|connection| Holdings::read(&*connection.unchecked_transaction()?))
    }

    /// A part of a run's results.
    pub fn part(&self, run: u32, name: &str) -> Result<Option<Blob>, FileError> {
        self.with(|connection| {
            let query = "SELECT id, size, sha256 FROM part JOIN blob ON id = blob WHERE run = ? AND name = ?";
            let found = connection.prepare_cached(query)?.query_row(params![run, name], |row| {
                Ok(Blob { id: row.get(0)?, size: row.get::<_, i64>(1)?.cast_unsigned(), sha256: row.get(2)? })
            });
            Ok(found.optional()?)
        })
    }

    /// Checks the structure of every page. It reads the whole file, but not against any digest.
    pub fn check_pages(&self) -> Result<(), FileError> {
        self.with(check_pages)
    }

    /// Runs `work`, and fails if any [`BlobReader`](crate::BlobReader) failed meanwhile, whatever `work` made of that.
    pub fn reading<T>(&self, work: impl FnOnce() -> T) -> Result<T, FileError> {
        let before = self.0.failed_reads.load(Ordering::SeqCst);
        let result = work();
        if self.0.failed_reads.load(Ordering::SeqCst) == before {
            Ok(result)
        } else {
            Err(self.error(Cause::Interrupted))
        }
    }

    /// An error that says that this file is damaged, and how.
    pub fn damaged(&self, how: impl Into<String>) -> FileError {
        self.error(Cause::Damaged(how.into()))
    }

    /// An error about this file.
    pub fn error(&self, cause: Cause) -> FileError {
        cause.at(self.path())
    }

    pub(crate) fn with<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Cause>) -> Result<T, FileError> {
        work(&self.connection()).map_err(|cause| self.error(cause))
    }

    pub(crate) fn count_failed_read(&self) {
        self.0.failed_reads.fetch_add(1, Ordering::SeqCst);
    }

    pub(crate) fn take_turn(&self) -> MutexGuard<'_, ()> {
        self.0.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn open_under(path: &Path, migrations: &[&str]) -> Result<Self, Cause> {
        schema::admit(path, migrations)?;
        let file = Self::connect(path)?;
        let connection = file.connection();
        let version = schema::version(&connection, migrations)?;
        log::read(&connection)?;
        if version < migrations.len() {
            check_pages(&connection)?;
            schema::migrate(&connection, version, migrations)?;
        }
        drop(connection);
        Ok(file)
    }

    /// A rollback journal, unlike a write-ahead log, leaves one file at rest, and works on any drive.
    fn connect(path: &Path) -> Result<Self, Cause> {
        // SQLite would take a relative name that starts with `file:` for an address.
        let path = std::path::absolute(path)?;
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&path, flags)?;
        connection.busy_timeout(Duration::from_secs(30))?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        connection.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA cell_size_check = ON")?;
        Ok(Self(Arc::new(Shared {
            path,
            connection: Mutex::new(connection),
            turn: Mutex::default(),
            failed_reads: AtomicUsize::new(0),
        })))
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        self.0.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Has `fill` write a file under another name, and gives it its own only when it is whole.
fn write_new(path: &Path, fill: impl FnOnce(&Path) -> Result<(), Cause>) -> Result<CaseFile, FileError> {
    let write = || {
        if path.symlink_metadata().is_ok() {
            return Err(Cause::Exists);
        }
        let whole = std::path::absolute(path)?;
        // Made as any new file is, since a temporary file's own permissions would hide the case from colleagues.
        let mut builder = tempfile::Builder::new();
        let draft = builder.prefix(".assayer-").make_in(whole.parent().unwrap_or(&whole), |at| File::create_new(at))?;
        let draft: TempPath = draft.into_temp_path();
        fill(&draft)?;
        Ok(draft.persist_noclobber(path).map_err(|refused| refused.error)?)
    };
    write().map_err(|cause| cause.at(path))?;
    CaseFile::open(path)
}

fn check_pages(connection: &Connection) -> Result<(), Cause> {
    match connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0))?.as_str() {
        "ok" => Ok(()),
        _ => Err(Cause::Damaged("part of it is overwritten".to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Seek, SeekFrom};

    use super::*;
    use crate::Keeping;

    fn deed(action: &str) -> Deed {
        let [time, subject, summary, detail] = Default::default();
        Deed { action: action.to_owned(), time, subject, summary, detail }
    }

    fn with_evidence(path: &Path, content: &[u8]) -> (CaseFile, Blob) {
        let file = CaseFile::create(path, &deed("new")).unwrap();
        let blob = file.change(|change| {
            let blob = change.store(&mut &*content)?.unwrap();
            change.add_evidence("a.json", "a disk", &Keeping::Stored(blob.clone()))?;
            change.log(&deed("add")).map(|_| blob)
        });
        (file, blob.unwrap())
    }

    #[test]
    fn content_comes_back_whole_and_from_any_offset() {
        let folder = tempfile::tempdir().unwrap();
        let content: Vec<u8> = (0..600_000_u32).map(|n| (n % 251) as u8).collect();
        let (file, blob) = with_evidence(&folder.path().join("a"), &content);
        assert_eq!(file.bytes(&blob, "a").unwrap(), content);
        let (mut reader, mut tail) = (file.reader(&blob), Vec::new());
        reader.seek(SeekFrom::End(-400_000)).unwrap();
        reader.read_to_end(&mut tail).unwrap();
        assert_eq!(tail, content[200_000..]);
        assert_eq!(file.change(|change| change.store(&mut content.as_slice())).unwrap().unwrap(), blob);
    }

    #[test]
    fn an_older_case_is_migrated_whole_or_left_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        let (_, blob) = with_evidence(&path, b"{}");
        let before = std::fs::read(&path).unwrap();
        let step = "CREATE TABLE later (id INTEGER) STRICT;";
        assert!(CaseFile::open_under(&path, &[MIGRATIONS, &[step, "no such statement"]].concat()).is_err());
        assert_eq!(std::fs::read(&path).unwrap(), before);

        for _ in 0..2 {
            let file = CaseFile::open_under(&path, &[MIGRATIONS, &[step]].concat()).unwrap();
            assert_eq!(file.holdings().unwrap().evidence[0].keeping, Keeping::Stored(blob.clone()));
        }
        assert!(matches!(CaseFile::open(&path).unwrap_err().cause, Cause::Newer { .. }));
    }

    #[test]
    fn an_edit_of_the_log_the_lists_or_the_tables_is_damage() {
        let edits = [
            "UPDATE log SET summary = 'other' WHERE number = 1",
            "DELETE FROM log WHERE number = 1",
            "DELETE FROM log WHERE number = 2",
            "DELETE FROM evidence",
            "UPDATE evidence SET origin = 'elsewhere'",
            "INSERT INTO trust VALUES (1, 'signers/a.pem', '', 2, '', 1, 1, NULL)",
            "CREATE TRIGGER quiet BEFORE INSERT ON log BEGIN SELECT RAISE(IGNORE); END",
        ];
        for edit in edits {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("a");
            with_evidence(&path, b"{}");
            Connection::open(&path).unwrap().execute_batch(edit).unwrap();
            let error = CaseFile::open(&path).and_then(|file| file.holdings()).unwrap_err();
            assert!(matches!(error.cause, Cause::Damaged(_)), "{edit}: {error}");
        }
    }

    #[test]
    fn a_failed_read_is_reported_even_if_its_reader_carries_on() {
        let folder = tempfile::tempdir().unwrap();
        let (file, blob) = with_evidence(&folder.path().join("a"), b"{}");
        let read = || file.reading(|| file.reader(&blob).read(&mut [0; 2]).unwrap_or(0));
        assert_eq!(read().unwrap(), 2);
        file.connection().execute_batch("DELETE FROM chunk").unwrap();
        assert!(matches!(read().unwrap_err().cause, Cause::Interrupted));
    }

    #[test]
    fn a_full_disk_undoes_the_change() {
        let folder = tempfile::tempdir().unwrap();
        let (file, blob) = with_evidence(&folder.path().join("a"), b"{}");
        file.connection().execute_batch("PRAGMA max_page_count = 40").unwrap();
        let stored = file.change(|change| {
            change.log(&deed("add"))?;
            change.store(&mut std::io::repeat(7).take(4 << 20))
        });
        assert!(matches!(stored.unwrap_err().cause, Cause::Full));
        assert_eq!((file.log().unwrap().len(), file.bytes(&blob, "a").unwrap()), (2, b"{}".to_vec()));
        file.check_pages().unwrap();
    }
}
