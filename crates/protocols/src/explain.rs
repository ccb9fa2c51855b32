//! Reads one record again to show it, with the verifier's own readers. Nothing here reaches a verdict.

use std::collections::BTreeMap;

use assayer_proofs::json::{Document, Edit, Value};
use serde::Serialize;
use ts_rs::TS;

pub use crate::omp::change::ChangeNotice;
pub use crate::omp::decision::{Decision, Signal, TraceFacts, Watchtower};
pub use crate::omp::streams::{Share, Stream, StreamTally, Streams, WatchtowerCount};
pub use crate::omp::tree::{Gates, Path as RoutingPath, Rule};
pub use crate::rbip::explain::{Layer, MerklePath, SealedBundle, Sibling, names_bundle, tlpa_layers};
pub use crate::rsp::explain::{Action, AgentLog, Artifact, ChainBlock, ChainHash};
pub use crate::vcp::explain::TradeEvent;
use crate::wording::clipped;
use crate::{Change, Check, Protocol, Trust, difference, form, omp, rbip, rsp, vcp};

/// The readings that were chosen for a source, as [`Source::readings`](crate::Source::readings) has them.
pub type Readings = BTreeMap<String, String>;

/// What a record's checks had before them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Workings {
    /// The values, by check.
    pub values: Vec<Compared>,
    /// The texts that are hashed or signed.
    pub canonical: Vec<Canonical>,
}

/// A value in a check.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Compared {
    /// The check.
    pub check: Check,
    /// What the value is.
    pub what: String,
    /// What it should be; none where that is not in the record itself.
    pub expected: Option<String>,
    /// What it is.
    pub found: String,
}

/// Bytes as they go into a hash or a signature.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Canonical {
    /// What covers them, and how they are made.
    pub title: String,
    /// The bytes, in UTF-8.
    pub text: String,
}

impl Workings {
    /// Of one record's JSON. `is_cbor` says that the JSON is only a view, and so is not what was hashed.
    pub fn of(protocol: Protocol, json: &str, is_cbor: bool, readings: &Readings) -> Self {
        let mut workings = Self::default();
        parsed(json, |record| {
            match protocol {
                Protocol::Rbip => rbip::explain::workings(record, is_cbor, &mut workings),
                Protocol::Omp => omp::decision::workings(record, readings, &mut workings),
                Protocol::Rsp => rsp::explain::workings(record, is_cbor, &mut workings),
                Protocol::Vcp => vcp::explain::workings(record, readings, &mut workings),
                Protocol::Scitt | Protocol::Timestamp => {}
            }
            Some(())
        });
        workings
    }

    pub(crate) fn compare(&mut self, check: Check, what: &str, expected: impl ToString, found: impl ToString) {
        let (expected, found) = (Some(clipped(expected.to_string())), clipped(found.to_string()));
        self.values.push(Compared { check, what: what.to_owned(), expected, found });
    }

    pub(crate) fn state(&mut self, check: Check, what: &str, found: Option<impl ToString>) {
        let found = found.map(|found| clipped(found.to_string()));
        self.values.extend(found.map(|found| Compared { check, what: what.to_owned(), expected: None, found }));
    }

    pub(crate) fn covers(&mut self, title: impl Into<String>, text: String) {
        self.canonical.push(Canonical { title: title.into(), text });
    }
}

/// The fields in which a bundle or a package differs from the nearest of its kind in its DOI's snapshot.
pub fn changes_since_archived(json: &str, doi: &str, trust: &Trust) -> Vec<Change> {
    let kind = |value: Value<'_>| (rbip::recognise(value), rsp::recognise(value));
    let own = |value: Value<'_>| value.canonical_with(&[Edit::Omit("items"), Edit::Omit("tlpa")]);
    let Some((wanted, now)) = parsed(json, |now| Some((kind(now), own(now)))) else { return Vec::new() };
    let changes = |archived: Value<'_>| {
        parsed(&own(archived), |archived| parsed(&now, |now| Some(difference::changes(archived, now))))
    };
    let nearest = |bytes: &Vec<u8>| {
        form::with_file(bytes, |file, _| {
            let records = std::iter::once(file).chain(file.elements());
            records.filter(|record| kind(*record) == wanted).filter_map(changes).min_by_key(Vec::len)
        })?
    };
    let deposits = trust.deposits(doi).ok().filter(|_| wanted != (None, None));
    deposits.iter().flatten().filter_map(nearest).min_by_key(Vec::len).unwrap_or_default()
}

pub(crate) fn parsed<T>(json: &str, read: impl FnOnce(Value<'_>) -> Option<T>) -> Option<T> {
    read(Document::parse(json).ok()?.root())
}

/// A value as people read it: text without its quotes, and anything else as it is written.
pub(crate) fn shown(value: Value<'_>) -> String {
    clipped(value.as_str().unwrap_or(value.source()).to_owned())
}

/// The members at these dotted paths, each under its label.
pub(crate) fn labelled(object: Value<'_>, paths: &[(&'static str, &str)]) -> Vec<(&'static str, String)> {
    let find = |path: &str| path.split('.').try_fold(object, Value::present);
    paths.iter().filter_map(|(label, path)| Some((*label, shown(find(path)?)))).collect()
}
