//! The lists of evidence and trust that a case holds.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};
use sha2::{Digest, Sha256};

use crate::{Blob, Cause, Entry, log};

/// What a case held at one moment. The lists are those that the log vouches for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Holdings {
    /// The log, oldest first.
    pub log: Vec<Entry>,
    /// The evidence, in the order in which it was added.
    pub evidence: Vec<Evidence>,
    /// Every trust file that was ever added, by name.
    pub trust: Vec<TrustFile>,
}

/// A file of evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    /// The number of the log entry that added it.
    pub delivery: u32,
    /// Its name in reports, which no other file of the case has.
    pub name: String,
    /// Where it came from.
    pub origin: String,
    /// Where its content is.
    pub keeping: Keeping,
}

/// How a file of evidence is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Keeping {
    /// In the case.
    Stored(Blob),
    /// Outside it.
    Linked {
        /// Where it was.
        path: String,
        /// Its size.
        size: u64,
        /// Its SHA-256, in hex.
        sha256: String,
    },
    /// Not at all, for this reason.
    Unread(String),
}

/// A file of the trust folder.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrustFile {
    /// Its path within the trust folder.
    pub name: String,
    /// Where it came from.
    pub origin: String,
    /// Its content.
    pub blob: Blob,
    /// The number of the log entry that added it.
    pub added: u32,
    /// The number of the one that removed or replaced it.
    pub removed: Option<u32>,
}

impl Holdings {
    /// The trust files in force.
    pub fn trusted(&self) -> impl Iterator<Item = &TrustFile> {
        self.trust.iter().filter(|file| file.removed.is_none())
    }

    pub(crate) fn read(connection: &Connection) -> Result<Self, Cause> {
        let log = log::read(connection)?;
        if log.last().map(|entry| &entry.holdings) != Some(&digest(connection)?) {
            return Err(Cause::Damaged("its evidence or trust is not what its log says was added".to_owned()));
        }
        let evidence = connection.prepare(EVIDENCE)?.query_map([], evidence)?.collect::<Result<_, _>>()?;
        let trust = connection.prepare(TRUST)?.query_map([], trust_file)?.collect::<Result<_, _>>()?;
        Ok(Self { log, evidence, trust })
    }
}

impl Keeping {
    /// The file's size and SHA-256, if it was read.
    pub fn measure(&self) -> Option<(u64, &str)> {
        match self {
            Self::Stored(blob) => Some((blob.size, &blob.sha256)),
            Self::Linked { size, sha256, .. } => Some((*size, sha256)),
            Self::Unread(_) => None,
        }
    }
}

/// The digest of both lists, for the log.
pub(crate) fn digest(connection: &Connection) -> rusqlite::Result<String> {
    let mut hasher = Sha256::new();
    for query in [EVIDENCE, TRUST] {
        let mut statement = connection.prepare(query)?;
        let columns = statement.column_count();
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            hasher.update(b"R");
            for column in 0..columns {
                let (kind, bytes) = match row.get_ref(column)? {
                    ValueRef::Integer(number) => (b"I", &number.to_be_bytes()[..]),
                    ValueRef::Text(text) => (b"T", text),
                    _ => (b"N", &[][..]),
                };
                hasher.update(kind);
                log::absorb(&mut hasher, bytes);
            }
        }
        hasher.update(b"E");
    }
    Ok(hex::encode(hasher.finalize()))
}

fn evidence(row: &Row<'_>) -> rusqlite::Result<Evidence> {
    let size = row.get::<_, i64>(3)?.cast_unsigned();
    let keeping = match (row.get(5)?, row.get(6)?) {
        (Some(id), _) => Keeping::Stored(Blob { id, size, sha256: row.get(4)? }),
        (None, Some(path)) => Keeping::Linked { path, size, sha256: row.get(4)? },
        (None, None) => Keeping::Unread(row.get(7)?),
    };
    Ok(Evidence { delivery: row.get(0)?, name: row.get(1)?, origin: row.get(2)?, keeping })
}

fn trust_file(row: &Row<'_>) -> rusqlite::Result<TrustFile> {
    let blob = Blob { id: row.get(4)?, size: row.get::<_, i64>(2)?.cast_unsigned(), sha256: row.get(3)? };
    Ok(TrustFile { name: row.get(0)?, origin: row.get(1)?, blob, added: row.get(5)?, removed: row.get(6)? })
}

const EVIDENCE: &str = "SELECT delivery, name, origin, size, sha256, blob, path, obstacle FROM evidence ORDER BY id";
const TRUST: &str = "SELECT name, origin, size, sha256, blob, added, removed FROM trust ORDER BY name, id";
