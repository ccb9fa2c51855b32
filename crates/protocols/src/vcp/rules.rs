//! The draft's rules on what events hold and when they come. They only ever warn.

use std::collections::HashSet;
use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::digest::sha256;
use assayer_proofs::json::Value;

use super::event::{Event, Kind};
use super::spelling::{self, field};
use crate::dossier::Dossier;
use crate::sheet::{Note, Reach, Sheet};
use crate::{Check, Code, wording};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tier {
    Silver,
    Gold,
    Platinum,
}

impl Tier {
    pub(super) fn of(event: Value<'_>) -> Option<Self> {
        let stated = ["header", "policyidentification"].into_iter().filter_map(|name| field(event, &[name]));
        let mut texts = stated.filter_map(|part| spelling::text(part, &["conformancetier", "tier", "policyid"]));
        let tiers = [("silver", Self::Silver), ("gold", Self::Gold), ("platinum", Self::Platinum)];
        texts
            .find_map(|text| {
                text.split(':').find_map(|word| tiers.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)))
            })
            .map(|(_, tier)| *tier)
    }

    pub(super) fn anchoring_interval(self) -> Duration {
        Duration::from_secs(match self {
            Self::Silver => 86_400,
            Self::Gold => 3600,
            Self::Platinum => 60,
        })
    }
}

pub(super) fn check_event(event: Value<'_>, id: &str, kind: &str, time: Option<Time>, sheet: &mut Sheet) {
    let mut warn =
        |code, message: String| sheet.note(Check::Rules, Note::new(code, message).reaching(Reach::RecordOrSource));
    let faults = schema_faults(event, kind);
    if !faults.is_empty() {
        warn(Code::RuleSchema, format!("The event departs from the draft: {}.", faults.join("; ")));
    }
    let is_far = |(made, time): &(Time, Time)| made.since(*time).max(time.since(*made)) > Duration::from_secs(5);
    if uuid_time(id).zip(time).filter(is_far).is_some() {
        warn(Code::RuleTime, "The time inside the event's UUID is over 5 seconds from its own.".to_owned());
    }
    let payload = field(event, &["payload"]).unwrap_or(event);
    let listed = field(payload, &["vcpprivacy", "privacy"]).and_then(|privacy| field(privacy, &["encryptedfields"]));
    let is_plain = |path: &&str| path.split('.').try_fold(payload, Value::get).is_some_and(is_plain_text);
    let plain: Vec<&str> =
        listed.into_iter().flat_map(Value::elements).filter_map(Value::as_str).filter(is_plain).collect();
    if !plain.is_empty() {
        warn(Code::RulePrivacy, format!("{} is listed as encrypted, and looks like plain text.", plain.join(", ")));
    }
}

fn schema_faults(event: Value<'_>, kind: &str) -> Vec<String> {
    const FIELDS: [&str; 8] =
        ["EventID", "TimestampISO", "TimestampInt", "EventType", "ActorID", "ChainID", "SequenceNum", "PolicyID"];
    const TYPES: [&str; 13] =
        ["INIT", "SIG", "ORD", "ACK", "EXE", "CXL", "MOD", "RSK", "ERR", "HBT", "CLS", "ANC", "ERASURE"];
    let header = field(event, &["header"]);
    let absent: Vec<&str> =
        FIELDS.into_iter().filter(|name| header.and_then(|header| header.present(name)).is_none()).collect();
    let is_policy = |id: &str| match id.strip_prefix("urn:vcp:policy:") {
        Some(rest) => ["silver:v", "gold:v", "platinum:v"].iter().any(|tier| rest.starts_with(tier)),
        None => id.split_once(':').is_some_and(|(domain, local)| domain.contains('.') && !local.is_empty()),
    };
    let is_known = kind.is_empty() || TYPES.contains(&kind) || kind.starts_with("SYS_") || kind.starts_with("ERR_");
    let policy = header.and_then(|header| header.text("PolicyID")).filter(|id| !is_policy(id));
    let lacks_root =
        kind == "ANC" && field(event, &["security"]).and_then(|security| field(security, &["merkleroot"])).is_none();
    [
        (!absent.is_empty()).then(|| format!("its header lacks {}", absent.join(", "))),
        (!is_known).then(|| format!("{kind} is not one of its event types")),
        policy.map(|id| format!("{id} is not a PolicyID")),
        lacks_root.then(|| "it is an ANC with no MerkleRoot".to_owned()),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Authenticated ciphertext takes 16 bytes for its tag alone, and comes in base64 or hex.
fn is_plain_text(value: Value<'_>) -> bool {
    let is_encoded = |text: &str| {
        let longest = text.split([':', '.', '|']).max_by_key(|part| part.len()).unwrap_or_default();
        longest.len() >= 22 && spelling::bytes(longest).is_some() && !text.contains(' ')
    };
    value.as_number().is_some() || value.as_str().is_some_and(|text| !text.is_empty() && !is_encoded(text))
}

fn uuid_time(id: &str) -> Option<Time> {
    let is_version_7 = id.len() == 36 && id.get(13..15) == Some("-7");
    let millis = u64::from_str_radix(&[id.get(..8)?, id.get(9..13)?].concat(), 16).ok().filter(|_| is_version_7)?;
    Some(Time::from_unix(0) + Duration::from_millis(millis))
}

/// The event's `VCP-TRADE`, in any spelling, in its payload or beside its header.
pub(super) fn trade(event: Value<'_>) -> Option<Value<'_>> {
    field(event, &["payload"]).into_iter().chain([event]).find_map(|part| field(part, &["vcptrade", "trade"]))
}

pub(super) fn order_ids(event: Value<'_>) -> Vec<u64> {
    let ids = ORDER_IDS.iter().filter_map(|name| field(trade(event)?, &[name]));
    let digest = |id: Value<'_>| {
        u64::from_le_bytes(
            *sha256(&[id.as_str().unwrap_or(id.source()).as_bytes()]).first_chunk().expect("a digest has eight bytes"),
        )
    };
    ids.map(digest).collect()
}

/// The orders and executions of one source.
#[derive(Default)]
pub(super) struct OrderBook {
    placed: HashSet<u64>,
    /// The executions that came before any order of theirs, in the order of reading.
    unmatched: Vec<(usize, Vec<u64>)>,
}

impl OrderBook {
    pub(super) fn add(&mut self, row: usize, kind: Kind, ids: Vec<u64>) {
        if kind == Kind::Order {
            self.placed.extend(ids);
        } else if !ids.is_empty() && !ids.iter().any(|id| self.placed.contains(id)) {
            self.unmatched.push((row, ids));
        }
    }

    /// In an extract, the order may simply be earlier.
    pub(super) fn check(&self, dossier: &mut Dossier) {
        let is_whole = dossier.is_whole;
        for (row, _) in
            self.unmatched.iter().filter(|(_, ids)| is_whole && !ids.iter().any(|id| self.placed.contains(id)))
        {
            dossier.note(
                *row,
                Check::Rules,
                Note::new(Code::RuleLifecycle, "It executes an order that no event placed."),
            );
        }
    }
}

/// `chain` is one chain's rows, in order.
pub(super) fn check_clock(dossier: &mut Dossier, events: &[Event], chain: &[usize]) {
    let is_sound = |row: &usize| !dossier.rows[*row].marks.is_damaged() && dossier.rows[*row].marks.passed(Check::Time);
    let timed: Vec<(usize, Time)> =
        chain.iter().copied().filter(is_sound).map(|row| (row, dossier.rows[row].time)).collect();
    for pair in timed.windows(2).filter(|pair| pair[1].1 < pair[0].1) {
        let note = Note::new(Code::RuleTime, "The event is dated before the one that it follows.");
        dossier.note(pair[1].0, Check::Rules, note.comparing(format!("{} or later", pair[0].1), pair[1].1));
    }
    // The draft sets no interval for heartbeats, so the chain's own usual one serves.
    let beats: Vec<_> = timed.iter().filter(|(row, _)| events[*row].kind == Kind::Heartbeat).collect();
    let silences: Vec<(usize, Duration)> =
        beats.windows(2).map(|pair| (pair[1].0, pair[1].1.since(pair[0].1))).collect();
    let mut lengths: Vec<Duration> = silences.iter().map(|(_, length)| *length).collect();
    lengths.sort_unstable();
    let Some(&usual) = lengths.get(lengths.len().saturating_sub(1) / 2).filter(|usual| usual.as_secs() > 0) else {
        return;
    };
    for (row, silence) in silences.into_iter().filter(|(_, silence)| silence.as_secs_f64() > 1.9 * usual.as_secs_f64())
    {
        let (silence, usual) = (wording::duration(silence), wording::duration(usual));
        dossier.note(
            row,
            Check::Rules,
            Note::new(Code::RuleTime, format!("No heartbeat came for {silence}; they usually come every {usual}.")),
        );
    }
}

pub(super) const ORDER_IDS: [&str; 6] =
    ["orderid", "clordid", "origclordid", "brokerorderid", "ordertoken", "replacementordertoken"];
