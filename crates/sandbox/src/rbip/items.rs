//! Links and signs events into evidence items.

use std::ops::Range;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::events::{Event, Module};
use super::{INSTITUTION, Node};
use crate::clock::{Time, millis};
use crate::digest::Digest;
use crate::error::Result;
use crate::folder::Folder;
use crate::jws::Signer;
use crate::options::{Algorithm, Encoding, ItemLink, KeyNaming, Options};
use crate::pki::{Authority, KEY_LIFE, Purpose, ROOT_LIFE};

/// What the next item of each module links to.
pub(super) type Links = [Digest; 3];

pub(super) struct Item {
    pub(super) id: String,
    pub(super) module: Module,
    pub(super) kind: &'static str,
    pub(super) time: Time,
    pub(super) previous: Digest,
    pub(super) data_digest: Digest,
    /// The signed item as JSON; in canonical form, if that is what was signed.
    pub(super) text: String,
    /// Whether its bundle lists it.
    pub(super) listed: bool,
}

pub(super) struct Keys {
    pub(super) root: Authority,
    pub(super) general: Signer,
    reserves: Signer,
}

impl Keys {
    /// Makes the bank's keys, and puts what vouches for them in the examiner's trust folder.
    pub(super) fn publish(options: &Options, out: &Folder) -> Result<Self> {
        let root = Authority::new("Practice Bank Root", ROOT_LIFE)?;
        let signer = |algorithm: Algorithm, name: &str| match options.key_naming {
            KeyNaming::Kid => Signer::new(algorithm, options.detached),
            KeyNaming::X5c => certified(&root, Signer::new(algorithm, options.detached)?, name, KEY_LIFE),
        };
        let general = signer(options.algorithm, "Practice Bank Records")?;
        let reserves = signer(Algorithm::Es384, "Practice Bank Reserves")?;
        if options.key_naming == KeyNaming::Kid {
            let set = json!({"keys": [general.jwk(), reserves.jwk()]});
            out.write(&format!("trust/signers/{INSTITUTION}/keys.jwks"), format!("{set:#}\n"))?;
        }
        out.write(&format!("trust/signers/{INSTITUTION}/root.pem"), root.pem())?;
        Ok(Self { root, general, reserves })
    }
}

pub(super) fn certified(root: &Authority, mut signer: Signer, name: &str, life: Range<Time>) -> Result<Signer> {
    signer.present(&root.certify(signer.key(), name, Purpose::Records, life)?);
    Ok(signer)
}

impl Node<'_> {
    /// The items in bundle order. A link may cover the previous signature, so only the modules run in parallel.
    pub(super) fn sign(&mut self, events: &[Event]) -> Result<Vec<Item>> {
        let mut links = self.links;
        let chains = links.par_iter_mut().zip(Module::ALL).map(|(link, module)| {
            events.iter().filter(|event| event.module == module).map(|event| self.sign_one(event, link)).collect()
        });
        let mut items: Vec<Item> = chains.collect::<Result<Vec<Vec<Item>>>>()?.into_iter().flatten().collect();
        items.sort_by(|a, b| (a.time, &a.id).cmp(&(b.time, &b.id)));
        self.links = links;
        Ok(items)
    }

    /// Signs the event onto `link`, and moves `link` on.
    pub(super) fn sign_one(&self, event: &Event, link: &mut Digest) -> Result<Item> {
        let own_key = if event.module == Module::Prl { &self.keys.reserves } else { &self.keys.general };
        let metadata = json!({"jurisdiction": "US", "rbip_node_id": "practice-node-1", "tags": ["practice-data"]});
        Item::sign(event, &metadata, event.signer.as_deref().unwrap_or(own_key), link, self.options)
    }
}

impl Item {
    pub(super) fn sign(
        event: &Event,
        metadata: &Value,
        key: &Signer,
        link: &mut Digest,
        options: &Options,
    ) -> Result<Self> {
        let (hash, encoding) = (options.hash, options.item_encoding());
        let data_digest = hash.of(encoding.canonical(&event.fields)?);
        let mut item = json!({
            "evidence_id": event.id,
            "schema_version": "rbip-01",
            "module": event.module.name(),
            "event_type": event.kind,
            "institution_id": INSTITUTION,
            "timestamp": millis(event.time),
            "prev_digest": hash.text(link),
            "data_digest": hash.text(&data_digest),
            "data_fields": event.fields,
            "metadata": metadata,
            "signature": "",
        });
        let unsigned = encoding.canonical(&item)?;
        let signature = key.sign(&unsigned)?;
        let text = if encoding == Encoding::Cbor {
            item["signature"] = signature.into();
            item.to_string()
        } else {
            // A JWS needs no escaping, so putting it in its place keeps the text canonical.
            let unsigned = String::from_utf8_lossy(&unsigned);
            let (before, after) = unsigned.rsplit_once(r#""signature":"""#).expect("the member was written above");
            format!(r#"{before}"signature":"{signature}"{after}"#)
        };
        let next = match options.rbip_link {
            ItemLink::Item if encoding == Encoding::Cbor => hash.of(encoding.canonical(&item)?),
            ItemLink::Item => hash.of(&text),
            ItemLink::Data => data_digest,
            ItemLink::UnsignedItem => hash.of(&unsigned),
        };
        let previous = std::mem::replace(link, next);
        let Event { module, kind, time, .. } = *event;
        Ok(Self { id: event.id.clone(), module, kind, time, previous, data_digest, text, listed: true })
    }
}
