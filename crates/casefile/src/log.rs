//! The log: what was done, each entry hashed onto the one before.

use rusqlite::{Connection, OptionalExtension, params};
use sha2::{Digest, Sha256};

use crate::Cause;

/// Something that was done to a case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deed {
    /// When, in RFC 3339.
    pub time: String,
    /// What kind of deed it was, in a word.
    pub action: String,
    /// What it was done to, for programs.
    pub subject: String,
    /// What was done, for people.
    pub summary: String,
    /// Anything more, for programs.
    pub detail: String,
}

/// A deed in the log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its place, from 1.
    pub number: u32,
    /// What was done.
    pub deed: Deed,
    /// The digest of the lists of evidence and trust, as they stood afterwards.
    pub holdings: String,
    /// The digest of all this and of the previous entry's hash, in hex.
    pub hash: String,
}

/// Every entry, if the chain holds.
pub(crate) fn read(connection: &Connection) -> Result<Vec<Entry>, Cause> {
    let query = "SELECT number, time, action, subject, summary, detail, holdings, hash FROM log ORDER BY number";
    let mut statement = connection.prepare_cached(query)?;
    let entries = statement.query_map([], |row| {
        let deed = Deed {
            time: row.get(1)?,
            action: row.get(2)?,
            subject: row.get(3)?,
            summary: row.get(4)?,
            detail: row.get(5)?,
        };
        Ok(Entry { number: row.get(0)?, deed, holdings: row.get(6)?, hash: row.get(7)? })
    })?;
    let entries: Vec<Entry> = entries.collect::<Result<_, _>>()?;
    let mut previous = "";
    for (entry, number) in entries.iter().zip(1..) {
        if entry.number != number || entry.hash != hash(previous, &entry.deed, &entry.holdings) {
            return Err(Cause::Damaged(format!("entry {number} of its log was changed or removed")));
        }
        previous = &entry.hash;
    }
    if entries.is_empty() { Err(Cause::Damaged("its log is empty".to_owned())) } else { Ok(entries) }
}

/// The last entry's number, holdings and hash.
pub(crate) fn last(connection: &Connection) -> rusqlite::Result<(u32, String, String)> {
    let query = "SELECT number, holdings, hash FROM log ORDER BY number DESC LIMIT 1";
    let last = connection.query_row(query, [], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)));
    Ok(last.optional()?.unwrap_or_default())
}

/// `holdings` is none if they are as they were.
pub(crate) fn append(connection: &Connection, deed: &Deed, holdings: Option<String>) -> rusqlite::Result<u32> {
    let (before, unchanged, previous) = last(connection)?;
    let (number, holdings) = (before + 1, holdings.unwrap_or(unchanged));
    let Deed { time, action, subject, summary, detail } = deed;
    connection.execute(
        "INSERT INTO log VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        params![number, time, action, subject, summary, detail, holdings, hash(&previous, deed, &holdings)],
    )?;
    Ok(number)
}

fn hash(previous: &str, deed: &Deed, holdings: &str) -> String {
    let mut hasher = Sha256::new();
    for field in [previous, &deed.time, &deed.action, &deed.subject, &deed.summary, &deed.detail, holdings] {
        absorb(&mut hasher, field.as_bytes());
    }
    hex::encode(hasher.finalize())
}

/// With its length first, no field can borrow from the next.
pub(crate) fn absorb(hasher: &mut Sha256, field: &[u8]) {
    hasher.update((field.len() as u64).to_be_bytes());
    hasher.update(field);
}
