//! Events as VCP's authors publish them: signed JSON Lines, a file for each batch, and a manifest of the files.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use super::actor::{Batch, Event};
use super::{DESK, Export, Keys};
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::folder::{Folder, Stream};
use crate::options::{Options, SignedHash};
use crate::tampering::Tampering;

pub(super) struct Pack<'a> {
    options: &'a Options,
    out: &'a Folder,
    keys: &'a Keys,
    log: Stream,
    log_hash: Sha256,
    files: BTreeMap<String, Digest>,
}

impl<'a> Pack<'a> {
    pub(super) fn open(options: &'a Options, out: &'a Folder, keys: &'a Keys) -> Result<Self> {
        let log = out.stream(&format!("evidence/vcp/{DESK}.jsonl"))?;
        Ok(Self { options, out, keys, log, log_hash: Sha256::new(), files: BTreeMap::new() })
    }

    fn line(&self, event: &Event) -> Result<Vec<u8>> {
        let signer = self.keys.of(event);
        let signature = match self.options.vcp_signed {
            SignedHash::Raw => signer.sign_bytes(&event.hash)?,
            SignedHash::Text => signer.sign_bytes(hex::encode(event.hash).as_bytes())?,
        };
        let is_edited = event.fault == Some(Tampering::PriceEdited);
        let mut value = if is_edited { event.repriced(false, self.options).0 } else { event.value.clone() };
        value["Security"]["Signature"] = hex::encode(signature).into();
        value["Security"]["KeyID"] = signer.kid().into();
        let mut line = serde_json::to_vec(&value)?;
        line.push(b'\n');
        Ok(line)
    }

    fn write_batch(&mut self, batch: &Batch, event: &Event) -> Result<()> {
        let stated = json!({
            "MerkleRoot": hex::encode(batch.root),
            "EventCount": batch.hashes.len(),
            "EventHashes": Value::from_iter(batch.hashes.iter().map(hex::encode)),
            "Signature": hex::encode(self.keys.desk.sign_bytes(&batch.root)?),
            "SignAlgo": event.value["Security"]["SignAlgo"],
            "KeyID": self.keys.desk.kid(),
        });
        let (name, text) = (format!("batches/{}.json", batch.name), format!("{stated:#}\n"));
        self.out.write(&format!("evidence/vcp/{name}"), &text)?;
        self.files.insert(name, sha256(text));
        Ok(())
    }
}

impl Export for Pack<'_> {
    fn write(&mut self, events: &[Event]) -> Result<()> {
        let lines = events.par_iter().filter(|event| event.is_handed_over()).map(|event| self.line(event));
        for line in lines.collect::<Result<Vec<_>>>()? {
            self.log_hash.update(&line);
            self.log.write(line)?;
        }
        events.iter().try_for_each(|event| event.batch.iter().try_for_each(|batch| self.write_batch(batch, event)))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.files.insert(format!("{DESK}.jsonl"), self.log_hash.finalize().into());
        let entry = |(path, digest): (&String, &Digest)| json!({"path": path, "sha256": hex::encode(digest)});
        let manifest = json!({"files": Value::from_iter(self.files.iter().map(entry))});
        self.out.write("evidence/vcp/hash_manifest.json", format!("{manifest:#}\n"))?;
        self.log.finish()
    }
}
