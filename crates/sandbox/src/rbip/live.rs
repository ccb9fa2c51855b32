//! Carries the bank's chains on, an item and a bundle at a time, from where the generated evidence ends.

use std::ops::Range;

use clap::ValueEnum;
use serde_json::{Value, json};

use super::Node;
use super::binder::{Binder, Witness};
use super::events::{Event, Module};
use super::items::{Item, Links};
use crate::chain::Anchor;
use crate::clock::{Time, midnight, now};
use crate::digest::Digest;
use crate::error::{Result, SandboxError};
use crate::jws::Signer;
use crate::options::{BundleLink, Hash, Layout, Options};

pub(crate) const HANDOVER: &str = "access/node/rbip.json";

/// Where the chains stand, and the readings that they follow.
#[derive(Clone, Default)]
pub(crate) struct Chains {
    options: Options,
    links: Links,
    previous_bundle: Digest,
    /// That of the newest bundle.
    pub(crate) interval: Range<Time>,
}

/// An event that the node has accepted. `module` is a place in [`MODULES`].
pub(crate) struct Accepted {
    pub(crate) id: String,
    pub(crate) module: usize,
    pub(crate) kind: &'static str,
    pub(crate) time: Time,
    pub(crate) fields: Value,
    pub(crate) metadata: Value,
}

pub(crate) const MODULES: [&str; 3] = ["PRL", "LOC", "KAL"];

/// What is to be bundled.
pub(crate) struct Order<'a> {
    pub(crate) id: &'a str,
    pub(crate) doi: &'a str,
    pub(crate) interval: Range<Time>,
    /// Signed items, in the bundle's order.
    pub(crate) items: &'a [&'a Value],
}

impl Chains {
    pub(crate) fn read(kept: &Value) -> Option<Self> {
        fn choice<T: ValueEnum>(name: &Value) -> Option<T> {
            T::from_str(name.as_str()?, false).ok()
        }
        let digest = |text: &Value| hex::decode(text.as_str()?).ok()?.try_into().ok();
        let time = |number: &Value| number.as_i64().filter(|time| (0..midnight(36_500)).contains(time));
        let options = Options {
            hash: choice(&kept["hash"])?,
            rbip_link: choice(&kept["link"])?,
            rbip_tree: choice(&kept["tree"])?,
            rbip_first_digest: choice(&kept["first_digest"])?,
            rbip_bundle_link: choice(&kept["bundle_link"])?,
            rbip_anchor: choice(&kept["anchor"])?,
            ..Options::default()
        };
        let links = [digest(&kept["links"][0])?, digest(&kept["links"][1])?, digest(&kept["links"][2])?];
        let interval = time(&kept["interval"][0])?..time(&kept["interval"][1])?;
        let previous_bundle = digest(&kept["previous_bundle"])?;
        (kept["version"] == 1).then_some(Self { options, links, previous_bundle, interval })
    }

    pub(crate) fn to_json(&self) -> Value {
        json!({
            "version": 1,
            "hash": self.options.hash.to_string(),
            "link": self.options.rbip_link.to_string(),
            "tree": self.options.rbip_tree.to_string(),
            "first_digest": self.options.rbip_first_digest.to_string(),
            "bundle_link": self.options.rbip_bundle_link.to_string(),
            "anchor": self.options.rbip_anchor.to_string(),
            "links": self.links.map(hex::encode),
            "previous_bundle": hex::encode(self.previous_bundle),
            "interval": [self.interval.start, self.interval.end],
        })
    }

    /// The signed item, which is from now on the newest of its module.
    pub(crate) fn sign(&mut self, accepted: Accepted, key: &Signer) -> Result<Value> {
        let Accepted { id, module, kind, time, fields, metadata } = accepted;
        let event = Event { id, module: Module::ALL[module], kind, time, fields, signer: None };
        Ok(serde_json::from_str(&Item::sign(&event, &metadata, key, &mut self.links[module], &self.options)?.text)?)
    }

    /// The final bundle and its TLPA. `anchor` commits a digest to Bitcoin.
    pub(crate) fn seal(
        &mut self,
        order: Order<'_>,
        key: &Signer,
        anchor: impl FnOnce(&Digest) -> Result<Anchor>,
    ) -> Result<(Value, Value)> {
        let Order { id, doi, interval, items } = order;
        let leaves = items.iter().map(|item| item["evidence_id"].as_str().zip(data_digest(item)));
        let leaves: Vec<_> = Option::from_iter(leaves).ok_or(SandboxError::Sealing("an item is damaged".into()))?;
        let binder = Binder { options: &self.options, key, id, doi: doi.to_owned(), interval, archived: now() };
        let mut draft = binder.draft(&self.previous_bundle, &leaves)?;
        let witness = Witness::mined("bitcoin", &anchor(&draft.to_anchor)?);
        let final_digest = binder.complete(&mut draft.bundle, &witness)?;
        let tlpa = binder.tlpa(&final_digest, &witness)?;
        self.interval = binder.interval;
        self.previous_bundle = match self.options.rbip_bundle_link {
            BundleLink::First => draft.first_digest,
            BundleLink::Final => final_digest,
        };
        Ok((draft.bundle, tlpa))
    }
}

fn data_digest(item: &Value) -> Option<Digest> {
    Some(Hash::parse(item["data_digest"].as_str()?)?.1)
}

impl Node<'_> {
    /// Notes where the chains end, for a server to go on from.
    pub(super) fn hand_over(&self) -> Result<()> {
        if self.options.layout != Layout::Replies {
            return Ok(());
        }
        let (options, days) = (self.options.clone(), self.options.days());
        let interval = midnight(days - 1)..midnight(days);
        let chains = Chains { options, links: self.links, previous_bundle: self.previous_bundle, interval };
        self.out.write(HANDOVER, format!("{:#}\n", chains.to_json()))
    }
}
