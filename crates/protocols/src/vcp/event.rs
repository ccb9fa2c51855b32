//! One event, in any spelling: its fields, its hash and its times.

use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::json::{Dialect, Value};

use super::claims::{self, Path};
use super::receipts::Receipts;
use super::recipe::{self, Recipes};
use super::rules::{self, Tier};
use super::signed::Message;
use super::spelling::{self, as_hash, field};
use crate::dossier::Record;
use crate::sheet::{Note, Sheet};
use crate::{Audit, Check, Code, Place, fields};

pub(crate) struct ReadEvent {
    pub(super) record: Record,
    pub(super) event: Event,
    /// Zeros, where it says that nothing came before.
    pub(super) previous: Option<Hash>,
    pub(super) chain: Option<String>,
    pub(super) actor: String,
    /// It came as JSON, and not inside a signed statement.
    pub(super) is_bare: bool,
    /// For a bare event, what its signature turned out to be over.
    pub(super) signed: Option<Message>,
    pub(super) receipts: Receipts,
    /// Its top-level members, to tell which of them the recipe leaves out.
    pub(super) members: Vec<String>,
    pub(super) has_long_integer: bool,
    pub(super) links_from_header: bool,
    /// Digests of the order ids that it names.
    pub(super) orders: Vec<u64>,
    /// Its own path to the root that it states.
    pub(super) path: Option<Path>,
    /// The root in an ANC event's `Security`, or that another batch event mentions.
    pub(super) root: Option<Hash>,
}

/// What chains and batches need of an event.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub(super) hash: Option<Hash>,
    pub(super) sequence: Option<u64>,
    pub(super) recipes: Recipes,
    pub(super) chain: u32,
    pub(super) kind: Kind,
    pub(super) tier: Option<Tier>,
    pub(super) is_genesis: bool,
    pub(super) has_trade: bool,
    pub(super) looks_rounded: bool,
}

/// The event types that some rule is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Order,
    Execution,
    Heartbeat,
    Anchor,
    Other,
}

pub(super) fn recognise(value: Value<'_>) -> bool {
    let has = |part, names| field(value, &[part]).and_then(|part| field(part, names)).is_some();
    has("header", &["eventid", "eventhash"]) || has("security", &["eventhash"])
}

pub(super) fn read(value: Value<'_>, source: &str, place: Place, audit: Audit<'_>) -> ReadEvent {
    let mut sheet = Sheet::default();
    let (header, security) = (field(value, &["header"]), field(value, &["security"]));
    let respelt = || [Some(value), header, security].into_iter().flatten().find_map(spelling::respelt);
    if let Some(name) = value.repeated_member(&[]).or_else(respelt) {
        sheet.note(Check::Form, fields::repeated_member(name));
    }
    let in_header = |names: &[&str]| field(header?, names);
    let text = |names: &[&str]| spelling::text(header?, names);
    let id = sheet.judge(Check::Form, text(&["eventid"]).ok_or_else(|| malformed("EventID"))).unwrap_or_default();
    let hash = sealed_hash(header, security, "EventHash").and_then(|hash| hash.ok_or_else(|| malformed("EventHash")));
    let hash = sheet.judge(Check::Form, hash);
    let previous = sheet.judge(Check::Form, sealed_hash(header, security, "PrevHash")).flatten();
    let sequence = in_header(&SEQUENCE)
        .map(|_| header.and_then(|header| spelling::number(header, &SEQUENCE)).ok_or_else(|| malformed("SequenceNum")));
    let sequence = sheet.judge(Check::Form, sequence.transpose()).flatten();
    let time = header.and_then(|header| check_times(header, audit, &mut sheet));
    let kind = text(&["eventtype"]).unwrap_or_default();
    let first_number = u64::from(in_header(&["sequencenum"]).is_none());
    let says_first = kind == "INIT" || sequence.map_or(previous.is_some(), |number| number <= first_number);
    let event = Event {
        recipes: hash.map(|hash| Recipes::of(value, &hash, previous.as_ref())).unwrap_or_default(),
        chain: 0,
        kind: match kind {
            "ORD" | "MOD" => Kind::Order,
            "EXE" | "PRT" => Kind::Execution,
            "HBT" => Kind::Heartbeat,
            "ANC" => Kind::Anchor,
            _ => Kind::Other,
        },
        tier: Tier::of(value),
        is_genesis: says_first && previous.is_none_or(|previous| previous == [0; 32]),
        has_trade: rules::trade(value).is_some(),
        looks_rounded: header.and_then(looks_rounded).unwrap_or_default(),
        hash,
        sequence,
    };
    rules::check_event(value, id, kind, time, &mut sheet);
    let root = match kind {
        "ANC" => security
            .and_then(|security| field(security, &["merkleroot"]))
            .map(|root| as_hash(root).ok_or_else(|| malformed("MerkleRoot"))),
        "VCP_BATCH" | "VCP_ANCHOR" => {
            value.members().find_map(|(_, part)| spelling::hash(part, &["merkleroot"])).map(Ok)
        }
        _ => None,
    };
    let path =
        security.filter(|_| event.kind != Kind::Anchor).and_then(|security| claims::own_path(security, hash?, place));
    ReadEvent {
        chain: text(&["chainid"]).map(str::to_owned),
        actor: text(&["actorid", "agentid", "chainid"]).unwrap_or("Events").to_owned(),
        is_bare: true,
        signed: None,
        receipts: Receipts::default(),
        members: value
            .members()
            .map(|(name, _)| name)
            .filter(|name| !recipe::is_seal(name))
            .take(16)
            .map(str::to_owned)
            .collect(),
        has_long_integer: value.members().any(|(name, part)| !recipe::is_seal(name) && part.long_integer().is_some()),
        links_from_header: in_header(&["prevhash"]).is_some(),
        orders: if matches!(event.kind, Kind::Order | Kind::Execution) { rules::order_ids(value) } else { Vec::new() },
        root: root.and_then(|root| sheet.judge(Check::Form, root)),
        record: Record {
            source: source.to_owned(),
            id: id.to_owned(),
            kind: kind.to_owned(),
            lane: "",
            time,
            place,
            // The one form that keeps every distinction that some recipe hashes.
            fingerprint: sha256(&[Dialect::Python { spaced: false, ascii: false }.write(value).as_bytes()]),
            sheet,
        },
        event,
        previous,
        path,
    }
}

/// A hash that producers put in either `Security` or `Header`. In both, it must be one value.
pub(super) fn sealed_hash(
    header: Option<Value<'_>>,
    security: Option<Value<'_>>,
    name: &str,
) -> Result<Option<Hash>, Note> {
    let key = name.to_ascii_lowercase();
    let stated = [security, header]
        .into_iter()
        .filter_map(|part| field(part?, &[&key]))
        .filter(|value| value.as_str() != Some(""));
    match stated.map(as_hash).collect::<Option<Vec<Hash>>>().as_deref() {
        Some([one, other]) if one != other => Err(fields::repeated_member(name)),
        Some(found) => Ok(found.first().copied()),
        None => Err(malformed(name)),
    }
}

fn check_times(header: Value<'_>, audit: Audit<'_>, sheet: &mut Sheet) -> Option<Time> {
    let written = field(header, &["timestampiso"])
        .map(|value| value.as_str().and_then(Time::parse).ok_or_else(|| malformed("TimestampISO")));
    let written =
        sheet.judge(Check::Form, written.transpose())?.or_else(|| Time::parse(spelling::text(header, &["timestamp"])?));
    let number = spelling::number(header, &TIME_NUMBER);
    if number.is_none() && (written.is_none() || field(header, &TIME_NUMBER[..1]).is_some()) {
        sheet.note(Check::Form, malformed("TimestampInt"));
    }
    // Milliseconds, microseconds or nanoseconds: whichever comes nearest to the written time, or else to the audit's.
    let near = written.unwrap_or(audit.time);
    let distance = |time: &Time| time.since(near).max(near.since(*time));
    let units = |number| {
        [Duration::from_millis, Duration::from_micros, Duration::from_nanos]
            .map(|unit| Time::from_unix(0) + unit(number))
    };
    let counted = number.and_then(|number| units(number).into_iter().min_by_key(distance));
    if let (Some(written), Some(counted)) = (written, counted) {
        sheet.require(Check::Time, distance(&counted) <= Duration::from_millis(1), || {
            Note::new(Code::TimeInconsistent, "The event's TimestampISO and TimestampInt are different times.")
                .comparing(counted, written)
        });
    }
    let time = counted.or(written)?;
    sheet.judge(Check::Time, fields::not_in_future("The event", time, audit));
    Some(time)
}

/// Whether `TimestampInt` has lost digits that `TimestampISO` still has, as it does in a spreadsheet.
fn looks_rounded(header: Value<'_>) -> Option<bool> {
    let number = field(header, &["timestampint"])?;
    let number = number.as_str().or(number.as_number())?;
    let nanoseconds = spelling::text(header, &["timestampiso"]).and_then(|time| time.split_once('.')?.1.get(..9));
    let is_cut = |digits: &str| number.len() == 19 && number.ends_with("00") && !number.ends_with(digits);
    Some(number.contains(['e', 'E']) || nanoseconds.is_some_and(is_cut))
}

fn malformed(name: &str) -> Note {
    Note::new(Code::SchemaInvalid, format!("The event's {name} is absent or malformed."))
}

pub(super) const SEQUENCE: [&str; 4] = ["sequencenum", "sequencenumber", "sequence", "seq"];
pub(super) const TIME_NUMBER: [&str; 2] = ["timestampint", "timestamp"];
