//! The practice bank's model lab: each artifact is written, described in an RSP package, chained, anchored and archived.

mod extensions;
pub(crate) mod hashes;
mod life_cycle;
pub(crate) mod seal;

use serde_json::{Value, json};

use self::hashes::{CpoChain, Digests, Hashing, Wide};
use self::life_cycle::{CHECKPOINT, CONFIGURATION, FINE_TUNING, STAGES, Stage};
use self::seal::Sealer;
use crate::Produced;
use crate::archive::{self, Deposit};
use crate::chain::Chain;
use crate::clock::{DAY, HOUR, MINUTE, SECOND, Time, date, midnight, seconds};
use crate::dice::Dice;
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::ethereum::{self, Sending};
use crate::folder::Folder;
use crate::options::{Options, RspVersion};
use crate::tampering::Tampering;

/// The packages of one generation of the model.
pub(crate) const GENERATION: usize = STAGES.len();
const LAB: &str = "Practice Bank Model Lab";

pub(crate) fn produce(options: &Options, out: &Folder, chain: &mut Chain) -> Result<Produced> {
    let mut lab = Lab {
        options,
        out,
        sealer: Sealer::new(LAB, options)?,
        cpos: CpoChain::new(options.rsp_chain, options.rsp_binding),
        dice: Dice::new(options.seed, "lab"),
        to_anchor: Vec::new(),
        last_on_ethereum: 0,
    };
    out.write("trust/signers/practice-model-lab.pem", lab.sealer.root_pem())?;
    let mut artifacts = (0..options.packages).map(|index| Artifact::new(index, options)).peekable();
    let mut produced = Produced::default();
    while let Some(artifact) = artifacts.next() {
        lab.publish(&artifact)?;
        // A removal shows on the package after it.
        let shown_on = artifact.index + usize::from(artifact.fault == Some(Tampering::PackageRemoved));
        produced.faults.extend(artifact.fault.map(|fault| fault.on(&doi(shown_on))));
        if artifacts.peek().is_none_or(|next| next.day != artifact.day) {
            chain.book(std::mem::take(&mut lab.to_anchor), midnight(artifact.day) + 20 * HOUR);
        }
    }
    Ok(produced)
}

struct Lab<'a> {
    options: &'a Options,
    out: &'a Folder,
    sealer: Sealer,
    cpos: CpoChain,
    dice: Dice,
    /// The day's digests, each with the name of its proof.
    to_anchor: Vec<(String, Digest)>,
    last_on_ethereum: Time,
}

impl Lab<'_> {
    fn publish(&mut self, artifact: &Artifact) -> Result<()> {
        let (content, fault) = (artifact.stage.content(&mut self.dice), artifact.fault);
        let digests = self.write_payload(artifact, &content)?;
        let mut package = artifact.describe(&digests, self.options.rsp_version);
        let mut anchored = digests.sha256;
        if self.options.rsp_version == RspVersion::V1_1 {
            anchored = sha256(self.chain(artifact, &digests, &mut package)?);
            self.extend(artifact, &content, &mut package)?;
        }
        if fault == Some(Tampering::PackageRemoved) {
            return Ok(());
        }
        self.anchor(artifact, if fault == Some(Tampering::ProofOfAnother) { sha256(anchored) } else { anchored })?;

        let mut shown = package.clone();
        if fault == Some(Tampering::PackageEdited) {
            shown["rem"]["lineage"] = json!({});
        }
        let (sealed, name) = (self.sealer.seal_as(&package, &shown)?, self.file(artifact, "rsp"));
        self.out.write(&name, &sealed)?;
        let deposit = Deposit {
            doi: &doi(artifact.index),
            title: &format!("{}, generation {} (practice data)", artifact.stage.title, artifact.generation()),
            creator: LAB,
            file_name: name.rsplit('/').next().unwrap_or_default(),
            content: &sealed,
        };
        deposit.snapshot(self.out)?;
        if fault == Some(Tampering::DatasetRevoked) {
            let time = (artifact.time + 30 * DAY).min(midnight(self.options.days()));
            let revocation = self.sealer.revoke(deposit.doi, "It holds records collected without consent.", time)?;
            self.out.write(&self.file(artifact, "revocation"), revocation)?;
        }
        Ok(())
    }

    /// Gives the digests of the honest payload, whatever is handed over.
    fn write_payload(&mut self, artifact: &Artifact, content: &[u8]) -> Result<Digests> {
        let mut hashing = Hashing::new(self.options.rsp_version);
        if artifact.fault == Some(Tampering::PackageRemoved) {
            hashing.update(content);
            return Ok(hashing.finish());
        }
        let mut file = self.out.stream(&artifact.path())?;
        let is_large = artifact.index == CHECKPOINT.min(self.options.packages - 1);
        let mebibytes = self.options.payload_mib.filter(|_| is_large);
        let mut piece = content.to_vec();
        for number in 0..mebibytes.unwrap_or(1) {
            if mebibytes.is_some() {
                piece.resize(1 << 20, 0);
                self.dice.fill(&mut piece[if number == 0 { content.len() } else { 0 }..]);
            }
            hashing.update(&piece);
            if artifact.fault == Some(Tampering::ModelSwapped) {
                piece[content.len() / 2..].reverse();
            }
            file.write(&piece)?;
        }
        file.finish()?;
        Ok(hashing.finish())
    }

    /// Writes the package's CPO and names it in the package. Gives the cross-chain hash.
    fn chain(&mut self, artifact: &Artifact, digests: &Digests, package: &mut Value) -> Result<Wide> {
        let day = date(artifact.time).replacen('-', ".", 1).replace('-', "");
        let suffix = format!("{day}/{}", hex::encode(&digests.sha256[..4]));
        let remid = format!("REMID:{suffix}");
        let (mut cpo, mut cross) = self.cpos.extend(digests, &self.dice.uuid(), &remid, artifact.time);
        package["cpo_ref"] = format!("urn:rem:cpo:{suffix}").into();
        package["rem"]["remid"] = remid.into();
        package["rem"]["ipfs_cid"] = digests.cid().into();
        package["rem"]["quantum_resilient"] = true.into();
        package["rem"]["verification_url"] = format!("https://rem.practice.example/verify/{suffix}").into();
        if artifact.fault == Some(Tampering::BindingWrong) {
            cross = self.dice.bytes();
            cpo["chain"]["cross_chain_hash"] = hex::encode(cross).into();
        }
        if !matches!(artifact.fault, Some(Tampering::CpoWithheld | Tampering::PackageRemoved)) {
            self.out.write(&self.file(artifact, "rsp-cpo"), self.sealer.seal(&cpo)?)?;
        }
        Ok(cross)
    }

    fn extend(&mut self, artifact: &Artifact, content: &[u8], package: &mut Value) -> Result<()> {
        let (dice, tree) = (&mut self.dice, self.options.rsp_tree);
        let (member, (mut extension, root)) = match artifact.stage.kind {
            "agentic.action.log" => {
                ("agentic", extensions::agent_log(&artifact.sibling(FINE_TUNING), artifact.time, dice, self.options)?)
            }
            "inference.stream" => ("stream", extensions::stream(content, tree)),
            "federated.update" => {
                ("federated", extensions::round(artifact.generation(), &artifact.sibling(CHECKPOINT), dice, tree))
            }
            _ => return Ok(()),
        };
        if artifact.fault == Some(Tampering::ActionDropped) {
            let kept = |action: &&Value| action["action_type"] != "delegation";
            let actions: Vec<Value> =
                extension["actions"].as_array().into_iter().flatten().filter(kept).cloned().collect();
            (extension["action_count"], extension["actions"]) = (actions.len().into(), actions.into());
        }
        package[member] = extension;
        if artifact.fault != Some(Tampering::StreamUnanchored) {
            self.to_anchor.push((format!("{}/{}-root.ots", artifact.folder(), artifact.proof()), sha256(root)));
        }
        Ok(())
    }

    fn anchor(&mut self, artifact: &Artifact, digest: Digest) -> Result<()> {
        let name = format!("{}/{}", artifact.folder(), artifact.proof());
        self.to_anchor.push((format!("{name}.ots"), digest));
        if !self.options.second_chain {
            return Ok(());
        }
        // Each anchor takes two blocks of its own.
        self.last_on_ethereum = (artifact.time + MINUTE).max(self.last_on_ethereum + 24 * SECOND);
        let anchor = ethereum::anchor(&digest, self.last_on_ethereum, Sending::InData, &mut self.dice, self.out)?;
        self.out.write(&format!("{name}.ethereum.json"), anchor.proof)
    }

    fn file(&self, artifact: &Artifact, kind: &str) -> String {
        format!("{}.{kind}.{}", artifact.path(), self.options.rsp_encoding)
    }
}

struct Artifact {
    index: usize,
    stage: &'static Stage,
    day: usize,
    time: Time,
    fault: Option<Tampering>,
}

impl Artifact {
    /// Artifacts are spread evenly over the working hours of all the days.
    fn new(index: usize, options: &Options) -> Self {
        const WORKING_DAY: Time = 9 * HOUR;
        let worked = index as Time * (options.days() as Time * WORKING_DAY / options.packages as Time);
        let day = (worked / WORKING_DAY) as usize;
        let fault = options.tamperings.iter().copied().find(|fault| victim(*fault) == Some(index));
        let time = midnight(day) + 8 * HOUR + worked % WORKING_DAY;
        Self { index, stage: &STAGES[index % GENERATION], day, time: time - time % SECOND, fault }
    }

    /// The package, without what CPOs and extensions add.
    fn describe(&self, digests: &Digests, version: RspVersion) -> Value {
        let mut parents: Vec<String> = self.stage.parents.iter().map(|&parent| self.sibling(parent)).collect();
        if self.index % GENERATION == CONFIGURATION && self.generation() > 1 {
            // Training goes on from the last generation's checkpoint.
            parents.push(doi(self.index - CONFIGURATION - GENERATION + CHECKPOINT));
        }
        let kind = match (version, self.stage.kind) {
            (RspVersion::V1_0, "federated.update") => "training.checkpoint",
            (RspVersion::V1_0, "inference.stream" | "agentic.action.log") => "inference",
            (_, kind) => kind,
        };
        json!({
            "version": version.to_string(),
            "artifact": {"type": kind, "name": self.stage.title},
            "payloads": [{"cid": format!("sha256:{}", hex::encode(digests.sha256)), "size": digests.size}],
            "digests": digests.stated,
            "timestamps": {"wallclock": seconds(self.time), "monotonic": 1000 + self.index, "source": "nts"},
            "authors": [{"name": LAB}],
            "rem": {
                "doi": doi(self.index),
                "ots_proof_ref": self.proof() + ".ots",
                "lineage": if parents.is_empty() { json!({}) } else { json!({"parent": parents}) },
            },
        })
    }

    fn generation(&self) -> usize {
        self.index / GENERATION + 1
    }

    /// The DOI of another stage of this generation.
    fn sibling(&self, stage: usize) -> String {
        doi(self.index - self.index % GENERATION + stage)
    }

    fn folder(&self) -> String {
        format!("evidence/rsp/generation-{}", self.generation())
    }

    fn path(&self) -> String {
        format!("{}/{}", self.folder(), self.stage.file)
    }

    /// Relative to its folder, and without an extension.
    fn proof(&self) -> String {
        format!("proofs/{}", self.index)
    }
}

fn doi(index: usize) -> String {
    let name = STAGES[index % GENERATION].file.replace('.', "-");
    archive::doi(&format!("rsp.{}.{name}", index / GENERATION + 1))
}

/// The artifact of the first generation that a fault strikes.
fn victim(fault: Tampering) -> Option<usize> {
    Some(match fault {
        Tampering::DatasetRevoked => 1,
        Tampering::BindingWrong => 2,
        Tampering::CpoWithheld => CONFIGURATION,
        Tampering::ModelSwapped => CHECKPOINT,
        Tampering::PackageRemoved => 6,
        Tampering::PackageEdited => FINE_TUNING,
        Tampering::ProofOfAnother => 9,
        Tampering::StreamUnanchored => 10,
        Tampering::ActionDropped => 11,
        _ => return None,
    })
}
