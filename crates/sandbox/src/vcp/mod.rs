//! The practice bank's trading desk: its actors' events are hashed and signed in parallel, a stretch at a time.

mod actor;
mod pack;
pub(crate) mod recipe;
pub(crate) mod statements;
mod trading;

use rayon::prelude::*;
use serde_json::json;

use self::actor::{Actor, Event};
use self::pack::Pack;
use self::statements::Statements;
use crate::Produced;
use crate::clock::{DAY, SECOND};
use crate::error::Result;
use crate::folder::Folder;
use crate::jws::Signer;
use crate::options::{EventLayout, Options, Witness};
use crate::tampering::Tampering;
use crate::tsa::Tsa;

/// The issuer of the statements, and the name of a pack's log.
pub(crate) const DESK: &str = "practice-trading-desk";
/// Each actor's chain takes one.
pub(crate) const MOST_FAULTS: usize = trading::ACTORS.len();

pub(crate) fn produce(options: &Options, out: &Folder) -> Result<Produced> {
    let signer = || Signer::new(options.event_algorithm(), false);
    let keys = Keys { desk: signer()?, stranger: signer()? };
    out.write(&format!("trust/signers/{DESK}/keys.jwks"), format!("{:#}\n", json!({"keys": [keys.desk.jwk()]})))?;
    let tsa = Tsa::new("Practice Market Time Stamps")?;
    if options.vcp_witness != Witness::Receipts {
        out.write("trust/tsa/practice-market-root.pem", tsa.root_pem())?;
    }
    let mut export: Box<dyn Export> = match options.vcp_layout {
        EventLayout::Statements => Box::new(Statements::open(options, out, &keys)?),
        EventLayout::Pack => Box::new(Pack::open(options, out, &keys)?),
    };
    let (mut actors, mut produced, mut serial) = (Actor::all(options)?, Produced::default(), 0);
    let stretch = actors[0].count.div_ceil(3).min(1024);
    loop {
        let stretches = actors.par_iter_mut().map(|actor| actor.advance(stretch)).collect::<Result<Vec<_>>>()?;
        let mut events: Vec<Event> = stretches.into_iter().flatten().collect();
        if events.is_empty() {
            break;
        }
        events.sort_by_key(|event| event.instant);
        for event in &events {
            if event.fault == Some(Tampering::DayEndCutOff) {
                produced.heads.push((DESK, vec![hex::encode(event.hash)]));
            } else if let Some(batch) = &event.batch {
                let delay = if event.fault == Some(Tampering::BatchAnchoredLate) { 21 * DAY } else { SECOND };
                serial += 1;
                let token = tsa.stamp(&batch.root, event.time() + delay, serial)?;
                out.write(&format!("evidence/vcp/anchors/{}.tst", batch.name), token)?;
            }
        }
        export.write(&events)?;
    }
    export.finish()?;
    produced.faults.extend(actors.into_iter().filter_map(|actor| actor.planted));
    Ok(produced)
}

/// One layout of the evidence.
trait Export {
    /// Signs and writes events, one or more, that are in the order of their times.
    fn write(&mut self, events: &[Event]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

struct Keys {
    desk: Signer,
    /// Nobody vouches for it.
    stranger: Signer,
}

impl Keys {
    fn of(&self, event: &Event) -> &Signer {
        if event.fault == Some(Tampering::UnknownIssuer) { &self.stranger } else { &self.desk }
    }
}

impl Event {
    fn is_handed_over(&self) -> bool {
        !matches!(self.fault, Some(Tampering::EventOmitted | Tampering::DayEndCutOff))
    }
}
