//! Reads the members that verification needs, and says which is absent or malformed.

use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::digest::{self, Hash, Prefixed};
use assayer_proofs::json::Value;

use crate::sheet::{Note, Reach, Sheet, ensure};
use crate::{Audit, Check, Code};

/// How far apart two honest clocks may be. Bitcoin allows a block's time this much.
pub(crate) const DRIFT: Duration = Duration::from_secs(2 * 3600);

pub(crate) fn member<'d, T>(
    object: Value<'d>,
    name: &str,
    kind: &str,
    read: impl FnOnce(Value<'d>) -> Option<T>,
) -> Result<T, Note> {
    let value =
        object.get(name).ok_or_else(|| Note::new(Code::SchemaInvalid, format!("The field {name} is absent.")))?;
    read(value).ok_or_else(|| {
        Note::new(Code::SchemaInvalid, format!("The field {name} is not {kind}.")).comparing(kind, value.source())
    })
}

/// A member that may be absent or null.
pub(crate) fn optional<'d, T>(
    object: Value<'d>,
    name: &str,
    read: impl FnOnce(Value<'d>, &str) -> Result<T, Note>,
) -> Result<Option<T>, Note> {
    object.present(name).map(|_| read(object, name)).transpose()
}

pub(crate) fn text<'d>(object: Value<'d>, name: &str) -> Result<&'d str, Note> {
    member(object, name, "text", |value| value.as_str().filter(|text| !text.is_empty()))
}

pub(crate) fn time(object: Value<'_>, name: &str) -> Result<Time, Note> {
    member(object, name, "an RFC 3339 time with its offset", |value| Time::parse(value.as_str()?))
}

pub(crate) fn number(object: Value<'_>, name: &str) -> Result<f64, Note> {
    member(object, name, "a number", Value::as_f64)
}

pub(crate) fn count(object: Value<'_>, name: &str) -> Result<u64, Note> {
    member(object, name, "a whole number", Value::as_u64)
}

pub(crate) fn object<'d>(parent: Value<'d>, name: &str) -> Result<Value<'d>, Note> {
    member(parent, name, "an object", |value| value.is_object().then_some(value))
}

pub(crate) fn array<'d>(parent: Value<'d>, name: &str) -> Result<Value<'d>, Note> {
    member(parent, name, "a list", |value| value.is_array().then_some(value))
}

pub(crate) fn prefixed(object: Value<'_>, name: &str) -> Result<Prefixed, Note> {
    member(object, name, "a sha256: or sha3-256: digest", |value| Prefixed::parse(value.as_str()?))
}

pub(crate) fn hash(object: Value<'_>, name: &str) -> Result<Hash, Note> {
    member(object, name, "a SHA-256 digest in hex", |value| digest::parse_hex(value.as_str()?))
}

/// Refuses a record that two readers could see differently. `apart` are records that it merely carries.
pub(crate) fn check_unambiguous(record: Value<'_>, apart: &[Value<'_>], sheet: &mut Sheet) {
    if let Some(name) = record.repeated_member(apart) {
        sheet.note(Check::Form, repeated_member(name));
    }
    if apart.is_empty() && record.long_integer().is_some() {
        let message =
            "Records hold integers beyond 2^53, which canonical JSON rounds: their last digits are not sealed.";
        sheet.note(Check::Digest, Note::new(Code::ReadingWeak, message).reaching(Reach::Source));
    }
}

pub(crate) fn repeated_member(name: &str) -> Note {
    Note::new(Code::DuplicateMember, format!("The field \"{name}\" appears twice in one object."))
}

/// Whether `what`, dated `time`, can exist at the audit's time.
pub(crate) fn not_in_future(what: &str, time: Time, audit: Audit<'_>) -> Result<(), Note> {
    ensure(time <= audit.time + DRIFT, || {
        Note::new(Code::TimeInconsistent, format!("{what} is dated after the audit."))
            .comparing(format!("{} at the latest", audit.time), time)
    })
}
