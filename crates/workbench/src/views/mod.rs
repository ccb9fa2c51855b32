//! View models: what a screen shows of an examination, ready to serialise.
//!
//! A run may hold ten million records, so every view is a page or an aggregate. Every string may hold text from the
//! evidence, and must be shown as text.

mod bundles;
mod content;
mod findings;
mod overview;
mod records;
mod search;
#[cfg(test)]
mod tests;
mod timeline;

use assayer_protocols::RecordKey;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use self::bundles::{BundleDetail, BundleView, bundle, bundles};
pub use self::content::{Content, content};
pub use self::findings::{Cause, FindingView, causes, findings};
pub use self::overview::{Overview, files, overview};
pub use self::records::{RecordDetail, RecordFilter, RecordView, record, records};
pub use self::search::{Hit, search};
pub use self::timeline::{Timeline, timeline};

/// Something that can be inspected. It holds within one examination only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Subject {
    kind: SubjectKind,
    source: usize,
    index: usize,
}

impl Subject {
    fn record(key: RecordKey) -> Self {
        Self { kind: SubjectKind::Record, source: key.source, index: key.index }
    }

    fn bundle(source: usize, index: usize) -> Self {
        Self { kind: SubjectKind::Bundle, source, index }
    }

    fn key(self) -> Result<RecordKey, ViewError> {
        match self.kind {
            SubjectKind::Record => Ok(RecordKey { source: self.source, index: self.index }),
            SubjectKind::Bundle => Err(ViewError::Unknown),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
enum SubjectKind {
    Record,
    Bundle,
}

/// Some rows of a longer list.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Page<Row> {
    total: usize,
    offset: usize,
    limit: usize,
    rows: Vec<Row>,
}

impl<Row> Page<Row> {
    /// Counts all of `items`, and keeps only those of the page.
    fn of(items: impl Iterator<Item = Row>, offset: usize, limit: usize) -> Self {
        let mut page = Self { total: 0, offset, limit, rows: Vec::new() };
        for item in items {
            if page.total >= offset && page.rows.len() < limit {
                page.rows.push(item);
            }
            page.total += 1;
        }
        page
    }

    fn map<View>(self, view: impl FnMut(Row) -> View) -> Page<View> {
        Page {
            total: self.total,
            offset: self.offset,
            limit: self.limit,
            rows: self.rows.into_iter().map(view).collect(),
        }
    }
}

/// Why a view cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ViewError {
    /// The subject belongs to another examination.
    #[error("it is not part of this examination; choose it again from a list")]
    Unknown,
    /// The record could not be read again from its file.
    #[error(transparent)]
    Unreadable(#[from] crate::RereadError),
}

const TABLE_ROWS: usize = 100;
const FINDING_ROWS: usize = 10;
