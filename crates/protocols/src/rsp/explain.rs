//! Packages and proof objects as people read them.

use assayer_proofs::json::{Edit, Value};

use super::cpo::{BINDING, Block, CHAIN, CHAINS};
use super::package::Package;
use crate::explain::{Readings, Workings, parsed, shown};
use crate::form::Form;
use crate::trust::normal_doi;
use crate::{Check, Place};

/// A package's place in a lineage. Its DOIs are in the form in which they are compared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Artifact {
    /// Its DOI.
    pub doi: String,
    /// Those of the packages that it says it was made from.
    pub parents: Vec<String>,
    /// What ties it to its CPO.
    pub remid: Option<String>,
    /// Its own name, if it gives one.
    pub name: Option<String>,
    /// The number of actions in its agent's log, if it has one.
    pub actions: Option<usize>,
}

/// An agent's session.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AgentLog {
    /// The agent's id.
    pub agent: Option<String>,
    /// The session's.
    pub session: Option<String>,
    /// As they are listed.
    pub actions: Vec<Action>,
}

/// One thing that an agent did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Action {
    /// Its number.
    pub seq: Option<u64>,
    /// The number of the action that led to it.
    pub parent: Option<u64>,
    /// Its type.
    pub kind: Option<String>,
    /// The tool that it used.
    pub tool: Option<String>,
    /// The time that it claims.
    pub time: Option<String>,
}

/// One CPO.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChainBlock {
    /// Its `block_index`.
    pub index: u64,
    /// Whether it starts the chains.
    pub is_genesis: bool,
    /// SHA-256, SHA3-512 and BLAKE3.
    pub chains: Vec<ChainHash>,
    /// The hash that binds the three, in hex.
    pub cross: String,
    /// Whether it does; none if the producer's recipe is unknown.
    pub binds: Option<bool>,
}

/// A CPO's value in one chain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChainHash {
    /// The chain's hash function.
    pub algorithm: &'static str,
    /// The value, in hex.
    pub hash: String,
    /// The value that it links from.
    pub previous: String,
    /// Whether it is that of its package; none without the package or the recipe.
    pub holds: Option<bool>,
}

impl Artifact {
    /// Reads the package with this DOI.
    pub fn read(json: &str, doi: &str) -> Option<Self> {
        parsed(json, |value| {
            let value = pick(value, &["rem", "doi"], doi)?;
            let package = package(value);
            let sole_payload = value.get("payloads").and_then(|payloads| payloads.elements().next());
            let name = |part: Value<'_>| part.present("name").or(part.present("title")).map(shown);
            Some(Self {
                doi: normal_doi(&package.doi),
                parents: package.parents,
                remid: package.remid,
                name: value.get("artifact").and_then(name).or(sole_payload.and_then(name)),
                actions: value.get("agentic").and_then(|log| log.get("actions")).map(|list| list.elements().len()),
            })
        })
    }
}

impl AgentLog {
    /// Reads the log of the package with this DOI.
    pub fn read(json: &str, doi: &str) -> Option<Self> {
        parsed(json, |value| {
            let log = pick(value, &["rem", "doi"], doi)?.present("agentic")?;
            let action = |action: Value<'_>| Action {
                seq: action.get("seq").and_then(Value::as_u64),
                parent: action.get("parent_seq").and_then(Value::as_u64),
                kind: action.present("action_type").map(shown),
                tool: action.present("tool_id").map(shown),
                time: action.present("timestamp").map(shown),
            };
            Some(Self {
                agent: log.present("agent_id").map(shown),
                session: log.present("session_id").map(shown),
                actions: log.get("actions").into_iter().flat_map(Value::elements).map(action).collect(),
            })
        })
    }
}

impl ChainBlock {
    /// The REMID and the `block_index` of a well-formed CPO.
    pub fn identify(json: &str) -> Option<(String, u64)> {
        parsed(json, |cpo| Some((cpo.text("remid")?.to_owned(), Block::read(cpo).ok()?.index)))
    }

    /// Reads the CPO with this REMID, and holds it against its package's JSON if that is at hand.
    pub fn read(json: &str, remid: &str, package_json: Option<&str>, readings: &Readings) -> Option<Self> {
        let block = parsed(json, |value| Block::read(pick(value, &["remid"], remid)?).ok())?;
        let own =
            package_json.and_then(|json| parsed(json, |value| pick(value, &["rem", "remid"], remid).map(package)));
        let held: Option<Vec<bool>> = own
            .zip(CHAIN.chosen(readings))
            .map(|(package, separator)| block.check_chains(&package, separator).map(|result| result.is_ok()).collect());
        let chain = |at: usize| ChainHash {
            algorithm: CHAINS[at].1.name(),
            hash: hex::encode(&block.hashes[at]),
            previous: hex::encode(&block.previous[at]),
            holds: held.as_ref().map(|held| held[at]),
        };
        Some(Self {
            index: block.index,
            is_genesis: block.is_genesis(),
            chains: (0..CHAINS.len()).map(chain).collect(),
            cross: hex::encode(&block.cross),
            binds: BINDING.chosen(readings).map(|binding| block.check_binding(binding).is_ok()),
        })
    }
}

pub(crate) fn workings(value: Value<'_>, is_cbor: bool, workings: &mut Workings) {
    for (name, _, digest) in package(value).digests {
        workings.state(Check::Digest, &format!("The artifact's {name}"), Some(hex::encode(digest)));
    }
    if !is_cbor {
        let signed = value.canonical_with(&[Edit::Omit("signatures")]);
        workings.covers("The signatures cover the package without them (RFC 8785)", signed);
    }
    let of_rem = |name| value.get("rem").and_then(|rem| rem.text(name));
    workings.state(Check::Cpo, "REMID", of_rem("remid"));
    workings.state(Check::Archive, "DOI", of_rem("doi"));
}

fn package(value: Value<'_>) -> Package {
    Package::read(value, Form::Json(value), Place::file(0))
}

/// The records of a CBOR list share one place, and are told apart by an id.
fn pick<'d>(value: Value<'d>, path: &[&str], id: &str) -> Option<Value<'d>> {
    let has_id =
        |record: &Value<'d>| path.iter().copied().try_fold(*record, Value::get).and_then(Value::as_str) == Some(id);
    if value.is_array() { value.elements().find(has_id) } else { Some(value) }
}
