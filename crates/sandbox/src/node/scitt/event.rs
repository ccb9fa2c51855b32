//! The part of the registration policy that an event meets or fails by itself: its schema and its PolicyID.

use serde_json::{Value, json};

use crate::clock::Time;
use crate::digest::{Digest, sha256};
use crate::node::input::{self, MOST_BYTES};
use crate::node::refusal::{Answer, Refusal};
use crate::options::Hash;

pub(super) const SCHEMA: &str = "Schema Compliance";
const TYPES: [&str; 12] = ["INIT", "SIG", "ORD", "ACK", "EXE", "CXL", "MOD", "RSK", "ERR", "HBT", "CLS", "ANC"];
pub(super) const POLICIES: [&str; 3] =
    ["urn:vcp:policy:silver:v1.1", "urn:vcp:policy:gold:v1.1", "urn:vcp:policy:platinum:v1.1"];

pub(super) struct Event {
    /// In lower case.
    pub(super) id: String,
    pub(super) kind: &'static str,
    pub(super) chain: String,
    pub(super) sequence: u64,
    /// By `TimestampInt`, by `TimestampISO`, and by the EventID.
    pub(super) times: [Time; 3],
    pub(super) hash: Digest,
    /// Whether the hash holds with long integers rounded, as RFC 8785 has it, and with them kept whole.
    pub(super) forms: [bool; 2],
    pub(super) previous: Option<Digest>,
    /// An ANC event's `MerkleRoot`.
    pub(super) root: Option<Digest>,
}

impl Event {
    pub(super) fn read(payload: &[u8]) -> Answer<Self> {
        let schema = |refusal: Refusal| refusal.coded(SCHEMA);
        // Unlike a request, a payload is logged byte for byte.
        if payload.starts_with(input::BYTE_ORDER_MARK) {
            return Err(Refusal::bad(SCHEMA, "the payload starts with a byte-order mark"));
        }
        let value = input::object(payload, MOST_BYTES).map_err(schema)?;
        let event = Self::from_json(&value).map_err(schema)?;
        // The draft forbids the service to choose a policy itself.
        input::choice(&value["Header"], "PolicyID", &POLICIES).map_err(|refusal| refusal.coded("PolicyID Present"))?;
        Ok(event)
    }

    fn from_json(value: &Value) -> Answer<Self> {
        let (header, security) = (input::part(value, "Header")?, input::part(value, "Security")?);
        input::part(value, "Payload")?;
        input::text(header, "ActorID")?;
        input::choice(security, "SignAlgo", &["ED25519", "DILITHIUM3"])?;
        let id = input::text(header, "EventID")?.to_lowercase();
        let uuid = input::member(header, "EventID", "a UUID of version 7", |_| input::uuid(&id, 7))?;
        let nanoseconds = input::member(header, "TimestampInt", "whole nanoseconds since 1970", Value::as_i64)?;
        let in_id = uuid[..6].iter().fold(0, |time, byte| time << 8 | Time::from(*byte));
        let kind = TYPES[input::choice(header, "EventType", &TYPES)?];
        let hash = input::member(security, "EventHash", DIGEST, digest)?;
        let forms = [sha256(serde_jcs::to_vec(&hashed(value))?), event_hash(value)?].map(|own| own == hash);
        if forms == [false; 2] {
            return Err(input::violation("EventHash is not the SHA-256 of the canonical object of Header and Payload"));
        }
        Ok(Self {
            id,
            kind,
            chain: input::text(header, "ChainID")?.to_owned(),
            sequence: input::member(header, "SequenceNum", "a whole number, 0 or more", Value::as_u64)?,
            times: [nanoseconds / 1_000_000, input::time(header, "TimestampISO")?, in_id],
            hash,
            forms,
            previous: input::optional(security, "PrevHash", DIGEST, digest)?,
            root: input::optional(security, "MerkleRoot", DIGEST, digest)?.filter(|_| kind == "ANC"),
        })
    }
}

/// With long integers kept whole, so that every digit of `TimestampInt` is covered.
pub(super) fn event_hash(event: &Value) -> serde_json::Result<Digest> {
    canonical(&hashed(event)).map(sha256)
}

fn hashed(event: &Value) -> Value {
    json!({"Header": event["Header"], "Payload": event["Payload"]})
}

fn canonical(value: &Value) -> serde_json::Result<String> {
    let join = |parts: serde_json::Result<Vec<String>>| parts.map(|parts| parts.join(","));
    match value {
        Value::Object(members) => {
            let mut members = Vec::from_iter(members);
            members.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
            let member = |(name, part)| Ok(format!("{}:{}", serde_jcs::to_string(name)?, canonical(part)?));
            Ok(format!("{{{}}}", join(members.into_iter().map(member).collect())?))
        }
        Value::Array(items) => Ok(format!("[{}]", join(items.iter().map(canonical).collect())?)),
        Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
        _ => serde_jcs::to_string(value),
    }
}

const DIGEST: &str = "\"sha256:\" and 64 hex digits";

fn digest(value: &Value) -> Option<Digest> {
    Hash::parse(value.as_str()?).filter(|(hash, _)| *hash == Hash::Sha256).map(|(_, digest)| digest)
}
