//! View models: what a screen shows of a case and its last run, ready to serialise.
//!
//! A run may hold ten million records, so every view is a page or an aggregate. Every string may hold text from the
//! evidence, and must be shown as text.

mod bundles;
mod content;
mod findings;
mod holdings;
mod overview;
pub mod pictures;
mod records;
mod search;
mod tables;
#[cfg(test)]
mod tests;
mod timeline;

use assayer_protocols::RecordKey;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use self::bundles::{BundleDetail, BundleView, bundle, bundles};
pub use self::content::{Content, content};
pub use self::findings::{Cause, FindingFilter, FindingView, causes, findings};
pub use self::holdings::{DeliveryView, HeldFile, TrustView, deliveries, held_files, log, trust};
pub use self::overview::{Overview, files, overview};
pub use self::records::{RecordDetail, RecordFilter, RecordView, StepView, record, records};
pub use self::search::{Hit, search};
pub use self::tables::{ExportedTable, TableFormat, export_findings, export_records};
pub use self::timeline::{
    Activity, Aspect, BundleSpan, Cell, Lane, Span, Tick, Timeline, activity, bundles_within, timeline,
};
use crate::CaseError;
use crate::case::Link;

/// Something that can be inspected. It holds within one run only.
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

impl From<Link> for Subject {
    fn from(link: Link) -> Self {
        match link {
            Link::Record(source, index) => Self::record(RecordKey { source, index }),
            Link::Bundle(source, index) => Self::bundle(source, index),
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
    /// How many rows the whole list has.
    pub total: usize,
    offset: usize,
    limit: usize,
    /// Those of this page.
    pub rows: Vec<Row>,
}

impl<Row> Page<Row> {
    /// Counts all of `items`, and keeps only those of the page.
    fn of(items: impl Iterator<Item = Row>, offset: usize, limit: usize) -> Self {
        let mut page = Self { total: 0, offset, limit: limit.min(MOST_ROWS), rows: Vec::new() };
        items.for_each(|item| {
            if page.total >= offset && page.rows.len() < page.limit {
                page.rows.push(item);
            }
            page.total += 1;
        });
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
    /// The case could not be read.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// A filter or a span holds something that is not a time.
    #[error("{0:?} is not a time; write it with its zone, such as 2026-04-01T09:00:00Z, or as a date")]
    NotATime(String),
    /// An export could not be written.
    #[error("{path} cannot be written: {cause}. Choose another name or folder")]
    Unwritable {
        /// The file.
        path: String,
        /// Why.
        cause: String,
    },
}

/// In microseconds since 1970. A date means the start of that day in UTC.
fn instant(text: &str) -> Result<i64, ViewError> {
    let time = crate::Time::parse(text.trim()).or_else(|| crate::Time::parse(&format!("{}T00:00:00Z", text.trim())));
    time.map(crate::case::micros).ok_or_else(|| ViewError::NotATime(text.to_owned()))
}

const MOST_ROWS: usize = 500;
const TABLE_ROWS: usize = 100;
const FINDING_ROWS: usize = 10;
