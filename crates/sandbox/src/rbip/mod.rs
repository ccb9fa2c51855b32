//! The practice bank's RBIP node: a day's events are signed, bundled, archived, anchored and written, then forgotten.

mod binder;
mod bundle;
mod compliance;
mod events;
mod faults;
mod items;
mod lending;
pub(crate) mod live;
mod treasury;
mod witnesses;

use std::fmt::Write as _;

use self::bundle::Sealed;
use self::events::{Bank, Event};
use self::items::{Item, Keys, Links};
use self::witnesses::OtherKeys;
use crate::Produced;
use crate::archive::Deposit;
use crate::chain::Chain;
use crate::clock::{date, midnight};
use crate::dice::Dice;
use crate::digest::Digest;
use crate::error::Result;
use crate::folder::{Folder, Stream};
use crate::options::{BundleLink, Encoding, Layout, Options};
use crate::tampering::Tampering;

/// Has the shape of a BIC, with a country code that does not exist.
pub(crate) const INSTITUTION: &str = "PRACTICEXXX";

pub(crate) fn produce(options: &Options, out: &Folder, chain: &mut Chain) -> Result<Produced> {
    let mut bank = Bank::new(options);
    let mut node = Node {
        options,
        out,
        chain,
        keys: Keys::publish(options, out)?,
        other_keys: OtherKeys::publish(options, out)?,
        dice: Dice::new(options.seed, "bundles"),
        links: Links::default(),
        previous_bundle: Digest::default(),
        lines: match options.layout {
            Layout::Replies => None,
            Layout::Lines => Some(out.stream("evidence/rbip/items.jsonl")?),
            Layout::Cbor => Some(out.stream("evidence/rbip/items.cbor")?),
        },
        produced: Produced::default(),
    };
    let faults = options.spread("rbip", options.days());
    let fault_on = |day: usize| faults.iter().find(|(place, _)| *place == day).map(|(_, fault)| *fault);
    let mut events = bank.day(0);
    for number in 0..options.days() {
        let day = Day { number, bundle_id: node.dice.uuid(), fault: fault_on(number) };
        let after_gap = number > 0 && fault_on(number - 1) == Some(Tampering::DayRemoved);
        let tomorrow = || if number + 1 < options.days() { bank.day(number + 1) } else { Vec::new() };
        let (sealed, next) = rayon::join(|| node.run(&day, events, after_gap), tomorrow);
        sealed?;
        events = next;
    }
    node.hand_over()?;
    node.lines.map(Stream::finish).transpose()?;
    Ok(node.produced)
}

struct Day {
    number: usize,
    bundle_id: String,
    fault: Option<Tampering>,
}

struct Node<'a> {
    options: &'a Options,
    out: &'a Folder,
    chain: &'a mut Chain,
    keys: Keys,
    other_keys: OtherKeys,
    dice: Dice,
    links: Links,
    previous_bundle: Digest,
    lines: Option<Stream>,
    produced: Produced,
}

impl Node<'_> {
    fn run(&mut self, day: &Day, mut events: Vec<Event>, after_gap: bool) -> Result<()> {
        let links_at_dawn = self.links;
        self.spoil_events(day, &mut events)?;
        self.attest(day, &mut events)?;
        let mut items = self.sign(&events)?;
        self.spoil_signed_items(day, &events, &mut items)?;
        let mut sealed = self.seal(day, &items)?;
        self.deposit(day, &sealed)?;
        self.rewrite_as_insider(day, &mut events, links_at_dawn, &mut items, &mut sealed)?;
        self.spoil_export(day, &mut items, &mut sealed)?;
        if after_gap {
            self.note_gap(day, &items);
        }
        self.previous_bundle = match self.options.rbip_bundle_link {
            BundleLink::First => sealed.first_digest,
            BundleLink::Final => sealed.final_digest,
        };
        match day.fault {
            Some(Tampering::DayRemoved) => Ok(()),
            Some(Tampering::LastDayCutOff) => {
                let digests = [sealed.first_digest, sealed.final_digest].map(|one| self.options.hash.text(&one));
                self.produced.heads.push((INSTITUTION, digests.to_vec()));
                Ok(())
            }
            _ => self.notify(day, &sealed).and_then(|()| self.export(day, &items, &sealed)),
        }
    }

    fn deposit(&self, day: &Day, sealed: &Sealed) -> Result<()> {
        let content = match day.fault {
            Some(Tampering::ArchiveMissing) => return Ok(()),
            Some(Tampering::ArchiveDiffers) => {
                let mut other = sealed.bundle.clone();
                other["merkle_root"] = self.options.hash.text(&sealed.first_digest).into();
                other.to_string()
            }
            _ => sealed.bundle.to_string(),
        };
        let deposit = Deposit {
            doi: &day.doi(),
            title: &format!("RBIP Evidence Bundle - {INSTITUTION} - {} (practice data)", day.date()),
            creator: &format!("Practice Bank ({INSTITUTION})"),
            file_name: "bundle.json",
            content: content.as_bytes(),
        };
        deposit.snapshot(self.out)
    }

    fn export(&mut self, day: &Day, items: &[Item], sealed: &Sealed) -> Result<()> {
        let name = format!("evidence/rbip/bundle-{}.json", day.date());
        let mut text = sealed.bundle.to_string();
        if let Some(lines) = &mut self.lines {
            items.iter().try_for_each(|item| match self.options.item_encoding() {
                Encoding::Json => lines.line(&item.text),
                cbor => lines.write(cbor.canonical(&serde_json::from_str(&item.text)?)?),
            })?;
            if let Some(tlpa) = &sealed.tlpa {
                self.out.write(&format!("evidence/rbip/tlpa-{}.json", day.date()), format!("{tlpa}\n"))?;
            }
            return self.out.write(&name, text + "\n");
        }
        // Reopen the object, and add the items as they were signed, one a line.
        text.pop();
        if let Some(tlpa) = &sealed.tlpa {
            let _ = write!(text, ",\n\"tlpa\":{tlpa}");
        }
        let mut reply = self.out.stream(&name)?;
        reply.write(text + ",\n\"items\":[")?;
        for (index, item) in items.iter().enumerate() {
            reply.write(if index == 0 { "\n" } else { ",\n" })?;
            reply.write(&item.text)?;
        }
        reply.line("\n]}")?;
        reply.finish()
    }
}

impl Day {
    fn date(&self) -> String {
        date(midnight(self.number))
    }

    fn doi(&self) -> String {
        crate::archive::doi(&format!("rbip.{}", self.date()))
    }
}
