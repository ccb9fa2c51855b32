//! One package, and the operations that follow its sealing.

use serde_json::{Value, json};

use super::draft::Draft;
use super::{FOLDER, JOURNAL, LAB};
use crate::archive::{self, Deposit};
use crate::clock::{Time, now, seconds};
use crate::digest::sha256;
use crate::error::Result;
use crate::node::home::Home;
use crate::node::refusal::{Answer, Refusal};
use crate::rsp::seal::Sealer;

/// Each line of the journal is a package as it then stood.
#[derive(Clone)]
pub(super) struct Package {
    pub(super) id: usize,
    pub(super) title: String,
    pub(super) cpo: Value,
    pub(super) has_payload: bool,
    /// Null until it is anchored.
    pub(super) anchor: Value,
    pub(super) is_registered: bool,
    pub(super) is_revoked: bool,
}

impl Package {
    pub(super) fn manifest(&self, draft: &Draft, time: Time) -> Value {
        let Draft { digests, parents, .. } = draft;
        json!({
            "version": "1.1",
            "artifact": {"type": draft.kind, "name": draft.name},
            "payloads": [{"cid": format!("sha256:{}", hex::encode(digests.sha256)), "size": digests.size}],
            "digests": digests.stated,
            "timestamps": {"wallclock": seconds(time), "monotonic": self.id, "source": "system"},
            "authors": [{"name": LAB}],
            "rem": {
                "doi": self.doi(),
                "remid": self.cpo["remid"],
                "ots_proof_ref": self.name("-proof.ots"),
                "ipfs_cid": digests.cid(),
                "quantum_resilient": true,
                "lineage": if parents.is_empty() { json!({}) } else { json!({"parent": parents}) },
            },
        })
    }

    pub(super) fn anchor(self, home: &mut Home) -> Answer<Self> {
        if !self.anchor.is_null() {
            return Ok(self);
        }
        let cross = self.cpo["chain"]["cross_chain_hash"].as_str().and_then(|text| hex::decode(text).ok());
        let mined = home.anchor(&sha256(cross.ok_or_else(|| home.unusable(JOURNAL, "a CPO in it is damaged"))?))?;
        home.write(&self.path("-proof.ots"), &mined.proof)?;
        Ok(Self { anchor: json!({"chain": "bitcoin", "tx_id": mined.tx_id, "block_height": mined.height}), ..self })
    }

    pub(super) fn register(self, home: &Home) -> Answer<Self> {
        if self.anchor.is_null() {
            return Err(Refusal::new(
                409,
                "ERR_PROOF_INVALID",
                "there is no proof to bind the DOI to; anchor it first",
            ));
        }
        self.deposit(home, ".rsp.json")?;
        Ok(Self { is_registered: true, ..self })
    }

    /// The revocation is archived too, so that withholding it from the evidence does not hide it.
    pub(super) fn revoke(self, home: &Home, sealer: &Sealer, reason: &str) -> Answer<Self> {
        home.write(&self.path(".revocation.json"), &sealer.revoke(&self.doi(), reason, now())?)?;
        if self.is_registered {
            self.deposit(home, ".revocation.json")?;
        }
        Ok(Self { is_revoked: true, ..self })
    }

    fn deposit(&self, home: &Home, ending: &str) -> Result<()> {
        let deposit = Deposit {
            doi: &self.doi(),
            title: &format!("{} (practice data)", self.title),
            creator: LAB,
            file_name: &self.name(ending),
            content: &home.read(&self.path(ending))?,
        };
        deposit.write_with(|name, content| home.write(name, content))
    }

    pub(super) fn status(&self) -> Value {
        json!({
            "package": self.id.to_string(),
            "doi": self.doi(),
            "remid": self.cpo["remid"],
            "cross_chain_hash": self.cpo["chain"]["cross_chain_hash"],
            "anchor": self.anchor,
            "registered": self.is_registered,
            "revoked": self.is_revoked,
            "files": self.files(),
        })
    }

    pub(super) fn files(&self) -> Vec<String> {
        let endings = [
            ("", self.has_payload),
            (".rsp.json", true),
            (".rsp-cpo.json", true),
            ("-proof.ots", !self.anchor.is_null()),
            (".revocation.json", self.is_revoked),
        ];
        endings.into_iter().filter(|(_, is_there)| *is_there).map(|(ending, _)| self.name(ending)).collect()
    }

    pub(super) fn doi(&self) -> String {
        archive::doi(&format!("rsp.live.{}", self.id))
    }

    fn name(&self, ending: &str) -> String {
        format!("artifact-{}{ending}", self.id)
    }

    pub(super) fn path(&self, ending: &str) -> String {
        format!("{FOLDER}/{}", self.name(ending))
    }

    pub(super) fn line(&self) -> Value {
        let Self { id, title, cpo, has_payload, anchor, is_registered, is_revoked } = self;
        json!({
            "version": 1, "id": id, "title": title, "cpo": cpo, "payload": has_payload, "anchor": anchor,
            "registered": is_registered, "revoked": is_revoked,
        })
    }

    pub(super) fn read(line: &Value) -> Option<Self> {
        Some(Self {
            id: line["id"].as_u64().filter(|_| line["version"] == 1)?.try_into().ok()?,
            title: line["title"].as_str()?.to_owned(),
            cpo: line["cpo"].clone(),
            has_payload: line["payload"].as_bool()?,
            anchor: line["anchor"].clone(),
            is_registered: line["registered"].as_bool()?,
            is_revoked: line["revoked"].as_bool()?,
        })
    }

    /// None if it would leave a gap.
    pub(super) fn shelve(self, packages: &mut Vec<Self>) -> Option<()> {
        if self.id == packages.len() {
            packages.push(self);
        } else {
            let id = self.id;
            *packages.get_mut(id)? = self;
        }
        Some(())
    }
}
