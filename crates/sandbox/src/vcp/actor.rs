//! One actor's chain: its events are timed, numbered, hashed and closed in batches.

use serde_json::{Value, json};

use super::recipe::event_hash;
use super::trading::{ACTORS, Trader};
use crate::clock::{DAY, HOUR, MINUTE, SECOND, Time, midnight, nanos, weekday};
use crate::dice::Dice;
use crate::digest::Digest;
use crate::error::Result;
use crate::merkle::Levels;
use crate::options::{Algorithm, EventInput, EventTree, Hash, Options, Tier, Tree, Witness};
use crate::tampering::{Planted, Tampering};

/// A time in nanoseconds.
type Instant = i64;
const MILLISECOND: Instant = 1_000_000;

/// A hashed event that awaits its signature.
pub(super) struct Event {
    pub(super) value: Value,
    pub(super) hash: Digest,
    pub(super) instant: Instant,
    /// What an ANC event closes.
    pub(super) batch: Option<Batch>,
    pub(super) fault: Option<Tampering>,
}

pub(super) struct Batch {
    pub(super) name: String,
    pub(super) root: Digest,
    pub(super) hashes: Vec<Digest>,
}

impl Event {
    pub(super) fn time(&self) -> Time {
        self.instant / MILLISECOND
    }

    pub(super) fn chain(&self) -> &str {
        self.value["Header"]["ChainID"].as_str().unwrap_or_default()
    }

    /// The event with another price: under its old hash, or with `rehash` under a new one.
    pub(super) fn repriced(&self, rehash: bool, options: &Options) -> (Value, Digest) {
        let mut value = self.value.clone();
        value["Payload"]["VCP-TRADE"]["Price"] = "0.99".into();
        if !rehash {
            return (value, self.hash);
        }
        let mut security = value.as_object_mut().and_then(|members| members.remove("Security")).unwrap_or_default();
        let previous = security["PrevHash"].as_str().and_then(Hash::parse).map(|(_, hash)| hash);
        let hash = event_hash(&value, previous.as_ref(), options.vcp_json, options.vcp_input);
        security["EventHash"] = Hash::Sha256.text(&hash).into();
        value["Security"] = security;
        (value, hash)
    }
}

pub(super) struct Actor<'a> {
    options: &'a Options,
    name: &'static str,
    trader: Trader,
    dice: Dice,
    pub(super) count: usize,
    sequence: usize,
    /// Event N is due N steps after the opening.
    opening: Instant,
    step: Instant,
    now: Instant,
    /// Every so many events, one is an ANC. It is even, and heartbeats are odd, so the two never meet.
    batch_length: usize,
    previous: Option<Digest>,
    unbatched: Vec<Digest>,
    /// The one fault that is still to be planted in this chain.
    pending: Option<Tampering>,
    pub(super) planted: Option<Planted>,
    /// A spoilt event also spoils the link to it, and its batch.
    spoils_link: bool,
    spoils_batch: bool,
}

impl<'a> Actor<'a> {
    /// The actors that share the events of the period's last weekday. Each takes one of the faults.
    pub(super) fn all(options: &'a Options) -> Result<Vec<Self>> {
        let actors = (options.events / 10).clamp(1, ACTORS.len());
        let day = (0..options.days()).rfind(|day| weekday(*day) < 5).unwrap_or_default();
        let interval = match options.tier {
            Tier::Silver => DAY,
            Tier::Gold => HOUR,
            Tier::Platinum => MINUTE,
        } * MILLISECOND;
        let step = (510 * MINUTE * MILLISECOND / options.events.div_ceil(actors) as Instant).min(interval / 12);
        let mut faults = options.tamperings.iter().copied().filter(|fault| fault.protocol() == "vcp");
        let actor = |(index, name): (usize, &'static str)| {
            Ok(Self {
                options,
                name,
                trader: Trader::new(name, options.seed)?,
                dice: Dice::new(options.seed, &format!("clock of {name}")),
                count: options.events / actors + usize::from(index < options.events % actors),
                sequence: 0,
                opening: (midnight(day) + 8 * HOUR) * MILLISECOND,
                step,
                now: 0,
                batch_length: (interval * 3 / 4 / step).min(10_000) as usize & !1,
                previous: None,
                unbatched: Vec::new(),
                pending: faults.next(),
                planted: None,
                spoils_link: false,
                spoils_batch: false,
            })
        };
        ACTORS.into_iter().take(actors).enumerate().map(actor).collect()
    }

    /// The next events, up to `most`.
    pub(super) fn advance(&mut self, most: usize) -> Result<Vec<Event>> {
        (0..most.min(self.count - self.sequence)).map(|_| self.next()).collect()
    }

    fn next(&mut self) -> Result<Event> {
        let (options, left) = (self.options, self.count - self.sequence);
        let is_due = self.sequence.is_multiple_of(self.batch_length) && left > 2;
        let (follows_at_once, (kind, mut payload)) = match self.sequence {
            0 => (false, self.trader.start()),
            _ if options.vcp_witness != Witness::Receipts && (left == 1 || is_due) => {
                (false, ("ANC", json!({"VCP-GOV": {"AnchorTarget": "RFC3161", "BatchSize": self.unbatched.len()}})))
            }
            number if number % 20 == 11 => (false, ("HBT", json!({"VCP-GOV": {"Status": "ALIVE"}}))),
            _ => (self.trader.is_busy(), self.trader.next(self.pending.is_some())?),
        };
        self.now = if follows_at_once {
            self.now + self.dice.number(1..=(self.step / 2).min(4 * MILLISECOND))
        } else {
            self.opening + self.sequence as Instant * self.step + self.dice.number(0..=self.step / 4)
        };
        let id = self.dice.uuid_at(self.now / MILLISECOND);
        let fault = self.plant(kind, &id);
        match fault {
            Some(Tampering::ClientInClear) => payload["VCP-TRADE"]["ClientID"] = "CLIENT-0042".into(),
            Some(Tampering::FillWithoutOrder) => payload["VCP-TRADE"]["OrderID"] = "ord-unrecorded".into(),
            _ => {}
        }
        let lie = if fault == Some(Tampering::ClocksDisagree) { 2 * SECOND * MILLISECOND } else { 0 };
        let mut value = json!({"Header": {
            "EventID": id,
            "TimestampISO": nanos(self.now - lie),
            "TimestampInt": self.now,
            "EventType": kind,
            "ActorID": self.name,
            "ChainID": format!("chain-{}", self.name),
            "SequenceNum": self.sequence,
            "PolicyID": format!("urn:vcp:policy:{}:v1.1", options.tier),
        }});
        value["Payload"] = payload;
        if matches!(options.vcp_input, EventInput::Whole | EventInput::HeaderRest) {
            value["PolicyIdentification"] = json!({"ConformanceTier": options.tier.to_string().to_uppercase()});
        }
        // Silver leaves the optional link out.
        let previous = self.previous.filter(|_| options.tier != Tier::Silver);
        let hash = event_hash(&value, previous.as_ref(), options.vcp_json, options.vcp_input);
        let algorithm = if options.event_algorithm() == Algorithm::MlDsa65 { "DILITHIUM3" } else { "ED25519" };
        value["Security"] = json!({"EventHash": Hash::Sha256.text(&hash), "SignAlgo": algorithm});
        if let Some(previous) = previous {
            value["Security"]["PrevHash"] = Hash::Sha256.text(&previous).into();
        }
        let batch = (kind == "ANC").then(|| self.close(fault));
        match &batch {
            Some(batch) => value["Security"]["MerkleRoot"] = Hash::Sha256.text(&batch.root).into(),
            None if options.vcp_witness != Witness::Receipts => self.unbatched.push(hash),
            None => {}
        }
        (self.previous, self.sequence) = (Some(hash), self.sequence + 1);
        Ok(Event { value, hash, instant: self.now, batch, fault })
    }

    fn close(&mut self, fault: Option<Tampering>) -> Batch {
        let mut hashes = std::mem::take(&mut self.unbatched);
        if fault == Some(Tampering::BatchShort) {
            hashes.remove(hashes.len() / 2);
        }
        let mut leaves = hashes.clone();
        if self.options.vcp_tree == EventTree::PrefixedPad {
            leaves.resize(leaves.len().next_power_of_two(), hashes.last().copied().unwrap_or_default());
        }
        let shape = if self.options.vcp_tree == EventTree::Rfc9162 { Tree::Rfc9162 } else { Tree::PrefixedDuplicate };
        let root = Levels::new(shape, Hash::Sha256, &leaves).root();
        Batch { name: format!("{}-{:07}", self.name, self.sequence), root, hashes }
    }

    /// The fault that strikes this event, if any. Notes the records on which a fault will show.
    fn plant(&mut self, kind: &str, id: &str) -> Option<Tampering> {
        let shows_here =
            std::mem::take(&mut self.spoils_link) | (kind == "ANC" && std::mem::take(&mut self.spoils_batch));
        if let Some(planted) = self.planted.as_mut().filter(|_| shows_here) {
            match planted.record {
                None => planted.record = Some(id.to_owned()),
                Some(_) => planted.neighbours.push(id.to_owned()),
            }
        }
        let fault = self.pending.take_if(|fault| match fault {
            Tampering::DayEndCutOff => self.sequence + 1 == self.count,
            Tampering::BatchShort | Tampering::BatchAnchoredLate => kind == "ANC" && self.sequence >= self.count / 3,
            _ => kind == "EXE" && self.sequence >= self.count / 3,
        })?;
        self.spoils_link = matches!(fault, Tampering::EventOmitted | Tampering::EventResigned);
        self.spoils_batch = self.spoils_link;
        let is_removed = matches!(fault, Tampering::EventOmitted | Tampering::DayEndCutOff);
        self.planted = Some(if is_removed { fault.on_source() } else { fault.on(id) });
        Some(fault)
    }
}
