//! The first stage: recognises each entry by its content, and runs the checks that need no other record.

use assayer_proofs::Time;
use assayer_proofs::anchor::Format;
use assayer_proofs::cbor;
use assayer_proofs::cose::Sign1;
use assayer_proofs::json::{Document, Value};

use crate::form::{self, Form};
use crate::sheet::Note;
use crate::witness::Supplied;
use crate::{Audit, Place, Trust, fields, node, omp, rbip, rsp, vcp};

/// The members under which an object may wrap a list of records.
pub const WRAPPERS: [&str; 4] = ["items", "traces", "events", "bundles"];

/// The tag by which a CBOR file may announce itself.
const SELF_DESCRIBED: u64 = 55_799;

/// Checks entries one at a time. It is shared between threads.
#[derive(Clone, Copy)]
pub struct Reader<'t> {
    pub(crate) audit: Audit<'t>,
}

/// What a [`Reader`] made of one entry, for a [`Collation`](crate::Collation).
pub struct Readout(pub(crate) Vec<(Place, Found)>);

pub(crate) enum Found {
    Rbip(rbip::Object),
    Omp(omp::Object),
    Rsp(rsp::Object),
    Vcp(vcp::Object),
    /// What a file claims of a VCP log, if there turns out to be one.
    Claims(Box<vcp::Claims>),
    Proof(Box<Supplied>),
    Node(node::Reply),
    /// Something else; with the cause if it could not be parsed.
    Stray(Option<String>),
    Ambiguity(Note),
}

impl<'t> Reader<'t> {
    /// Reads under this trust, for an audit at this time.
    pub fn new(trust: &'t Trust, audit_time: Time) -> Self {
        Self { audit: Audit { trust, time: audit_time } }
    }

    /// Reads one JSON value in UTF-8: a record, or a list or wrapper of records. `name` is its file's.
    pub fn json(&self, bytes: &[u8], place: Place, name: &str) -> Readout {
        use rayon::prelude::*;
        let mut places = Places { bytes, start: place, last: place };
        let document = match str::from_utf8(bytes).map(Document::parse) {
            Ok(Ok(document)) => document,
            Ok(Err(error)) => {
                return Readout::unreadable(places.at(error.offset()), format!("it is not JSON, as {error}"));
            }
            Err(error) => {
                let cause = "it is not UTF-8 or UTF-16, so it was probably saved in a legacy code page";
                return Readout::unreadable(places.at(error.valid_up_to()), cause);
            }
        };
        let mut parts = Vec::new();
        unwrap(document.root(), true, &mut parts);
        parts.sort_by_key(|(value, _)| value.span().start);
        let placed: Vec<_> =
            parts.into_iter().map(|(value, kind)| (value, kind, places.at(value.span().start))).collect();
        let read = |(value, kind, place)| (place, self.read(value, Form::Json(value), kind, place, name));
        Readout(if placed.len() < 8 {
            placed.into_iter().map(read).collect()
        } else {
            placed.into_par_iter().map(read).collect()
        })
    }

    /// Reads a file that holds an OpenTimestamps proof, or an RFC 3161 reply or token.
    pub fn proof(&self, bytes: &[u8], place: Place) -> Readout {
        match Supplied::read(bytes, place, self.audit) {
            Ok(supplied) => Readout(vec![(place, Found::Proof(Box::new(supplied)))]),
            Err(cause) => Readout::unreadable(place, cause),
        }
    }

    /// Reads one CBOR item: a COSE_Sign1, an RBIP item or an RSP object, or a list of them. `name` is its file's.
    pub fn cbor(&self, bytes: &[u8], place: Place, name: &str) -> Readout {
        use rayon::prelude::*;
        let value = match cbor::parse(bytes) {
            Ok(cbor::Value::Tag(SELF_DESCRIBED, inner)) => *inner,
            Ok(value) => value,
            Err(cause) => return Readout::unreadable(place, cause.to_string()),
        };
        let items = match value {
            message if Sign1::resembles(&message) => vec![message],
            cbor::Value::Array(items) => items,
            other => vec![other],
        };
        Readout(items.into_par_iter().map(|item| (place, self.read_cbor(item, place, name))).collect())
    }

    /// Reads a small text file, which may state a VCP log's root.
    pub fn text(&self, bytes: &[u8], place: Place) -> Readout {
        let claims = vcp::Claims::read_text(&String::from_utf8_lossy(bytes), place);
        Readout(vec![(place, claims.map_or(Found::Stray(None), |claims| Found::Claims(Box::new(claims))))])
    }

    fn read_cbor(&self, item: cbor::Value, place: Place, name: &str) -> Found {
        if Sign1::resembles(&item) {
            let read = |message| Found::Vcp(vcp::read_cose(message, place, name, self.audit));
            return Sign1::from_value(item).map_or_else(|cause| Found::Stray(Some(cause.to_string())), read);
        }
        let found = form::with_cbor(&item, |value, form| match recognise(value) {
            Some(kind @ (Kind::Rbip(rbip::Kind::Item) | Kind::Rsp(_))) => self.read(value, form, kind, place, name),
            Some(_) => Found::Stray(Some("it is a kind of record that is defined only in JSON".to_owned())),
            None => Found::Stray(None),
        });
        found.unwrap_or(Found::Stray(None))
    }

    fn read(&self, value: Value<'_>, form: Form<'_>, kind: Kind<'_>, place: Place, name: &str) -> Found {
        match kind {
            Kind::Rbip(kind) => Found::Rbip(rbip::read(kind, value, form, place, self.audit)),
            Kind::Omp(kind) => Found::Omp(omp::read(kind, value, place, self.audit)),
            Kind::Anchor(format) => {
                Found::Proof(Box::new(Supplied::from_transaction(format, value, place, self.audit)))
            }
            Kind::Rsp(kind) => Found::Rsp(rsp::read(kind, value, form, place)),
            Kind::Event => Found::Vcp(vcp::read_event(value, place, name, self.audit)),
            Kind::Node => Found::Node(node::Reply::read(value, place)),
            Kind::Stray => {
                vcp::Claims::read(value, place).map_or(Found::Stray(None), |claims| Found::Claims(Box::new(claims)))
            }
            Kind::Ambiguous(name) => Found::Ambiguity(fields::repeated_member(name)),
        }
    }
}

impl Readout {
    /// Stands for a file, or a part of one, that cannot be read. `cause` completes "cannot be read: …".
    pub fn unreadable(place: Place, cause: impl Into<String>) -> Self {
        Self(vec![(place, Found::Stray(Some(cause.into())))])
    }
}

#[derive(Clone, Copy)]
enum Kind<'d> {
    Rbip(rbip::Kind),
    Omp(omp::Kind),
    Rsp(rsp::Kind),
    Event,
    Anchor(Format),
    Node,
    Stray,
    /// A wrapper that has this member twice, and so may hide records.
    Ambiguous(&'d str),
}

fn recognise(value: Value<'_>) -> Option<Kind<'static>> {
    if let Some(format) = Format::of(value) {
        return Some(Kind::Anchor(format));
    }
    if node::Reply::is_in(value) {
        return Some(Kind::Node);
    }
    rbip::recognise(value)
        .map(Kind::Rbip)
        .or_else(|| omp::recognise(value).map(Kind::Omp))
        .or_else(|| rsp::recognise(value).map(Kind::Rsp))
        .or_else(|| vcp::is_event(value).then_some(Kind::Event))
}

/// Lists the records in a value. Where a record is `expected`, anything else is a stray.
fn unwrap<'d>(value: Value<'d>, expected: bool, parts: &mut Vec<(Value<'d>, Kind<'d>)>) {
    if let Some(kind) = recognise(value) {
        parts.push((value, kind));
        if let Kind::Rbip(kind) = kind {
            rbip::carried(kind, value).into_iter().for_each(|carried| unwrap(carried, true, parts));
        }
    } else if value.is_array() {
        value.elements().for_each(|element| unwrap(element, expected, parts));
    } else if WRAPPERS.iter().any(|name| value.get(name).is_some_and(Value::is_array)) {
        let members: Vec<Value<'d>> = value.members().map(|(_, member)| member).collect();
        parts.extend(value.repeated_member(&members).map(|name| (value, Kind::Ambiguous(name))));
        value.members().for_each(|(name, member)| unwrap(member, expected && WRAPPERS.contains(&name), parts));
    } else if expected || vcp::Claims::read(value, Place::file(0)).is_some() {
        parts.push((value, Kind::Stray));
    }
}

/// Turns rising offsets within an entry into places in its file.
struct Places<'a> {
    bytes: &'a [u8],
    start: Place,
    last: Place,
}

impl Places<'_> {
    fn at(&mut self, offset: usize) -> Place {
        let passed = &self.bytes[(self.last.offset - self.start.offset) as usize..offset];
        let line = self.last.line.saturating_add(memchr::memchr_iter(b'\n', passed).count() as u32);
        self.last = Place::new(self.start.file, line, self.start.offset + offset as u64);
        self.last
    }
}
