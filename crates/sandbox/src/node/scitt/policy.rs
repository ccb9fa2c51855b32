//! The part of the registration policy that depends on the clock and on what is registered already.

use std::collections::HashMap;

use super::event::{Event, SCHEMA};
use crate::clock::{DAY, SECOND, now};
use crate::digest::Digest;
use crate::merkle::Levels;
use crate::node::refusal::{Answer, Refusal};
use crate::options::{Hash, Tree};

#[derive(Default)]
pub(super) struct Policy {
    /// By issuer and ChainID.
    chains: HashMap<(String, String), Tip>,
    /// The canonical forms that fit all of an issuer's events. A verifier holds an issuer to one.
    forms: HashMap<String, [bool; 2]>,
}

/// Where a chain stands.
#[derive(Clone, Default)]
pub(super) struct Tip {
    pub(super) next: u64,
    pub(super) hash: Option<Digest>,
    /// The events since the last ANC.
    batch: Vec<Digest>,
}

impl Tip {
    /// None if there is nothing to close.
    pub(super) fn batch_root(&self) -> Option<Digest> {
        (!self.batch.is_empty()).then(|| Levels::new(Tree::Rfc9162, Hash::Sha256, &self.batch).root())
    }
}

impl Policy {
    pub(super) fn tip(&self, issuer: &str, chain: &str) -> &Tip {
        static UNUSED: Tip = Tip { next: 0, hash: None, batch: Vec::new() };
        self.chains.get(&(issuer.to_owned(), chain.to_owned())).unwrap_or(&UNUSED)
    }

    pub(super) fn check(&self, issuer: &str, event: &Event) -> Answer<()> {
        let require = |holds: bool, rule, detail: &str| if holds { Ok(()) } else { Err(Refusal::bad(rule, detail)) };
        let [time, as_text, in_id] = event.times;
        require(time <= now() + 5 * SECOND, TIMESTAMP, "TimestampInt lies in the future")?;
        require(time >= now() - DAY, TIMESTAMP, "TimestampInt is over 24 hours old")?;
        require(time == as_text, TIMESTAMP, "TimestampISO is not the time of TimestampInt")?;
        require((time - in_id).abs() <= 5 * SECOND, TIMESTAMP, "the EventID's time is over 5 s from TimestampInt")?;

        let tip = self.tip(issuer, &event.chain);
        require(event.sequence == tip.next, SEQUENCE, &format!("the chain's next SequenceNum is {}", tip.next))?;
        require(event.kind != "INIT" || tip.next == 0, SEQUENCE, "the chain has begun; an INIT needs a new ChainID")?;
        let links = event.previous.is_none() || event.previous == tip.hash;
        require(links, CHAIN, "PrevHash is not the EventHash of the chain's most recent event")?;
        let closes = event.kind != "ANC" || event.root.is_some() && event.root == tip.batch_root();
        require(
            closes,
            CHAIN,
            "an ANC needs as MerkleRoot the RFC 9162 root of the events since the last, one or more",
        )?;
        let is_same_form = self.common_forms(issuer, event).contains(&true);
        require(is_same_form, SCHEMA, "EventHash treats long integers otherwise than the issuer's earlier events")
    }

    /// Takes in an event that has been registered.
    pub(super) fn note(&mut self, issuer: &str, event: &Event) {
        self.forms.insert(issuer.to_owned(), self.common_forms(issuer, event));
        let tip = self.chains.entry((issuer.to_owned(), event.chain.clone())).or_default();
        (tip.next, tip.hash) = (tip.next + 1, Some(event.hash));
        if event.kind == "ANC" {
            tip.batch.clear();
        } else {
            tip.batch.push(event.hash);
        }
    }

    fn common_forms(&self, issuer: &str, event: &Event) -> [bool; 2] {
        let so_far = self.forms.get(issuer).unwrap_or(&[true; 2]);
        [0, 1].map(|form| so_far[form] && event.forms[form])
    }
}

const TIMESTAMP: &str = "Timestamp Validity";
const CHAIN: &str = "Chain Integrity";
const SEQUENCE: &str = "Sequence Monotonicity";
