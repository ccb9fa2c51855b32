//! The tables, and the way from each version of them to the next.

use std::io::Read;
use std::path::Path;

use rusqlite::Connection;

use crate::Cause;

/// `ASYR`, in SQLite's header.
const APPLICATION_ID: u32 = 0x4153_5952;
pub(crate) const MAGIC: &[u8; 16] = b"SQLite format 3\0";

/// The step at place n takes a case from version n to n + 1. A released step never changes.
pub(crate) const MIGRATIONS: &[&str] = &["
CREATE TABLE blob (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    size INTEGER NOT NULL,
    sha256 TEXT NOT NULL,
    lasting INTEGER NOT NULL
) STRICT;
CREATE INDEX blob_by_digest ON blob (sha256);
CREATE TABLE chunk (
    blob INTEGER NOT NULL,
    number INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    UNIQUE (blob, number)
) STRICT;
CREATE TABLE evidence (
    id INTEGER PRIMARY KEY,
    delivery INTEGER NOT NULL,
    name TEXT NOT NULL UNIQUE,
    origin TEXT NOT NULL,
    size INTEGER NOT NULL,
    sha256 TEXT,
    blob INTEGER,
    path TEXT,
    obstacle TEXT
) STRICT;
CREATE TABLE trust (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    origin TEXT NOT NULL,
    size INTEGER NOT NULL,
    sha256 TEXT NOT NULL,
    blob INTEGER NOT NULL,
    added INTEGER NOT NULL,
    removed INTEGER
) STRICT;
CREATE INDEX trust_by_name ON trust (name);
CREATE TABLE part (
    run INTEGER NOT NULL,
    name TEXT NOT NULL,
    blob INTEGER NOT NULL,
    PRIMARY KEY (run, name)
) STRICT;
CREATE TABLE log (
    number INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    action TEXT NOT NULL,
    subject TEXT NOT NULL,
    summary TEXT NOT NULL,
    detail TEXT NOT NULL,
    holdings TEXT NOT NULL,
    hash TEXT NOT NULL
) STRICT;
"];

/// Refuses a file by its header alone, before SQLite has had a chance to write to it.
pub(crate) fn admit(path: &Path, migrations: &[&str]) -> Result<(), Cause> {
    match path.metadata() {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Err(Cause::Missing),
        Ok(metadata) if !metadata.is_file() => return Err(Cause::NotACase),
        _ => {}
    }
    let mut header = Vec::new();
    std::fs::File::open(path)?.take(100).read_to_end(&mut header)?;
    let number = |at: usize| Some(u32::from_be_bytes(*header.get(at..)?.first_chunk()?));
    if !header.starts_with(MAGIC) || number(68) != Some(APPLICATION_ID) {
        return Err(Cause::NotACase);
    }
    known(number(60).unwrap_or_default(), migrations).map(drop)
}

/// The file's version, if its tables are exactly those of that version: a case may come from anyone, and a trigger or
/// a view could make it say anything.
pub(crate) fn version(connection: &Connection, migrations: &[&str]) -> Result<usize, Cause> {
    let version = known(connection.query_row("PRAGMA user_version", [], |row| row.get(0))?, migrations)?;
    let model = Connection::open_in_memory()?;
    migrate(&model, 0, &migrations[..version])?;
    if tables(connection)? != tables(&model)? {
        return Err(Cause::Damaged("its tables are not those of a case".to_owned()));
    }
    Ok(version)
}

/// Runs the steps from version `from` on, all or none.
pub(crate) fn migrate(connection: &Connection, from: usize, migrations: &[&str]) -> Result<(), Cause> {
    let transaction = connection.unchecked_transaction()?;
    migrations[from..].iter().try_for_each(|step| transaction.execute_batch(step))?;
    let version = migrations.len();
    transaction.execute_batch(&format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}"))?;
    Ok(transaction.commit()?)
}

fn known(found: u32, migrations: &[&str]) -> Result<usize, Cause> {
    match found as usize {
        0 => Err(Cause::Damaged("it has no version".to_owned())),
        version if version > migrations.len() => Err(Cause::Newer { found, known: migrations.len() as u32 }),
        version => Ok(version),
    }
}

fn tables(connection: &Connection) -> rusqlite::Result<Vec<String>> {
    let query = "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL AND name NOT GLOB 'sqlite_stat?' ORDER BY name";
    connection.prepare(query)?.query_map([], |row| row.get(0))?.collect()
}
