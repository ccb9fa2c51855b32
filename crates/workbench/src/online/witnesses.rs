//! Asks the configured services for one need at a time, and names the files that come of it.

use std::io::Cursor;
use std::path::Path;

use assayer_proofs::ots;
use assayer_protocols::Promise;
use assayer_remote::bitcoin::Headers;
use assayer_remote::doi::{Archives, Snapshot};
use assayer_remote::ethereum::{Block, Node};
use assayer_remote::{Access, Client, RemoteError, Watcher, calendar, files};
use assayer_settings::Services;
use serde_json::json;
use sha2::{Digest as _, Sha256};

use super::OnlineError;
use crate::kit::{Piece, plain_name};

type Answer<T = Vec<Piece>> = Result<T, RemoteError>;

/// A client of each configured service. No other address is ever contacted.
pub(super) struct Witnesses {
    archives: Option<Archives>,
    bitcoin: Option<Headers>,
    ethereum: Option<Node>,
    calendars: Vec<Client>,
    ipfs: Option<Client>,
    pub(super) crls: Vec<Client>,
}

impl Witnesses {
    pub(super) fn new(services: &Services) -> Result<Self, OnlineError> {
        let mut access = Access::default();
        (access.ca, access.system_roots) = (services.ca.clone(), true);
        let clients = |name, urls: &[String], make: fn(&str, &Access) -> Answer<Client>| {
            urls.iter()
                .map(|url| make(url, &access).map_err(|source| OnlineError::Service { name, source }))
                .collect::<Result<Vec<_>, _>>()
        };
        let one =
            |name, url: &Option<String>, make| clients(name, url.as_slice(), make).map(|mut clients| clients.pop());
        let resolver = one("resolver", &services.resolver, Client::of_witness)?;
        let repositories = clients("zenodo", &services.zenodo, Client::of_witness)?;
        let esplora = one("esplora", &services.esplora, Client::of_proofs)?.map(Headers::Esplora);
        Ok(Self {
            archives: one("datacite", &services.datacite, Client::of_witness)?
                .map(|own| Archives::new(resolver, own, repositories)),
            bitcoin: one("bitcoin_core", &services.bitcoin_core, Client::of_proofs)?.map(Headers::Core).or(esplora),
            ethereum: one("ethereum", &services.ethereum, Client::of_witness)?.map(Node::new),
            calendars: clients("calendars", &services.calendars, Client::of_proofs)?,
            ipfs: one("ipfs", &services.ipfs, Client::of_proofs)?,
            crls: clients("crls", &services.crls, Client::of_proofs)?,
        })
    }

    pub(super) fn deposit(
        &self,
        doi: &str,
        scratch: &Path,
        notes: &mut Vec<String>,
        watcher: &mut Watcher<'_>,
    ) -> Answer {
        let snapshot = configured(&self.archives, "datacite")?.snapshot(doi, scratch, watcher)?;
        let folder = format!("trust/archive/doi-{}-{}", plain_name(doi), hex::encode(&Sha256::digest(doi)[..4]));
        let remark = |folder: &str, from: &str, mut remark: serde_json::Value| {
            (remark["format"], remark["version"], remark["doi"]) = ("assayer-snapshot".into(), 1.into(), doi.into());
            in_memory(format!("{remark:#}\n"), from, |_| format!("{folder}/assayer-snapshot.json"))
        };
        let deposit = match snapshot {
            Snapshot::Held(deposit) => deposit,
            Snapshot::Withdrawn(stone) => {
                notes.push(format!("The archive has withdrawn the deposit under DOI {doi}."));
                let facts = json!({"state": "withdrawn", "removed": stone.removed, "reason": stone.reason});
                return Ok(vec![remark(&format!("{folder}-withdrawn"), &stone.url, facts)]);
            }
        };
        notes.extend(deposit.notes);
        let (record, url) = deposit.record;
        let mut pieces = vec![in_memory(record, &url, |_| format!("{folder}/datacite.json"))];
        for ((name, content, url), number) in deposit.files.into_iter().zip(1..) {
            let piece = Piece::new(content, &url, |_| format!("{folder}/files/{number}-{}", plain_name(&name)));
            pieces.push(piece.map_err(|source| RemoteError::File { path: scratch.to_owned(), source })?);
        }
        let from = deposit.is_concept.then_some(url);
        pieces.extend(from.map(|from| remark(&folder, &from, json!({"state": "concept"}))));
        Ok(pieces)
    }

    /// A calendar that the proof names is asked only if it is configured. Else the others are, as one may mirror it.
    pub(super) fn upgrade(&self, promises: &[Promise], watcher: &mut Watcher<'_>) -> Answer {
        configured(&self.calendars.first(), "calendars")?;
        let mut ways: Vec<(&Promise, &Client)> =
            promises.iter().flat_map(|promise| self.calendars.iter().map(move |own| (promise, own))).collect();
        let is_named = |(promise, own): &(&Promise, &Client)| {
            promise.calendar.trim_end_matches('/') == own.base().trim_end_matches('/')
        };
        if ways.iter().any(is_named) {
            ways.retain(is_named);
        }
        let (mut failure, mut was_answered) = (None, false);
        for (promise, client) in ways {
            let (Ok(start), Ok(commitment)) = (hex::decode(&promise.start), hex::decode(&promise.commitment)) else {
                continue;
            };
            match calendar::upgrade(client, &start, &commitment, watcher) {
                Ok(Some(proof)) => {
                    let digest = ots::Proof::parse(&proof).map(|proof| hex::encode(proof.digest)).unwrap_or_default();
                    return Ok(vec![in_memory(proof, client.base(), |_| {
                        format!("evidence/fetched/{digest}.upgraded.ots")
                    })]);
                }
                Ok(None) => was_answered = true,
                Err(error @ (RemoteError::Cancelled | RemoteError::Offline { .. })) => return Err(error),
                Err(error) => failure = Some(error),
            }
        }
        let pending = "no configured calendar has anchored it yet; fetch again in some hours, or add its calendar to the services";
        Err(failure.filter(|_| !was_answered).unwrap_or(RemoteError::Unavailable(pending.to_owned())))
    }

    pub(super) fn bitcoin_tip(&self, network: &str, watcher: &mut Watcher<'_>) -> Answer<u32> {
        configured(&self.bitcoin, "bitcoin_core or esplora")?.tip(network, watcher)
    }

    pub(super) fn headers(&self, first: u32, last: u32, watcher: &mut Watcher<'_>) -> Answer {
        let source = configured(&self.bitcoin, "bitcoin_core or esplora")?;
        let headers = source.between(first, last, watcher)?;
        Ok(vec![in_memory(headers, source.base(), |hash| format!("trust/headers/{first}-{last}-{hash}.bin"))])
    }

    pub(super) fn ethereum_block(&self, chain_id: Option<u64>, number: u32, watcher: &mut Watcher<'_>) -> Answer {
        let node = configured(&self.ethereum, "ethereum")?;
        Ok(vec![trusted_block(&node.block(chain_id, number.into(), watcher)?, node)])
    }

    pub(super) fn ethereum_proof(&self, transaction: &str, digests: &[String], watcher: &mut Watcher<'_>) -> Answer {
        let node = configured(&self.ethereum, "ethereum")?;
        let (proof, block) = node.proof(transaction, digests, watcher)?;
        Ok(vec![
            trusted_block(&block, node),
            in_memory(proof, &node.origin(), |hash| format!("evidence/fetched/{hash}.ethereum.json")),
        ])
    }

    pub(super) fn payload(&self, cid: &str, sha256: &str, scratch: &Path, watcher: &mut Watcher<'_>) -> Answer {
        let (content, url) = files::payload(configured(&self.ipfs, "ipfs")?, cid, sha256, scratch, watcher)?;
        let piece = Piece::new(content, &url, |hash| format!("evidence/fetched/{hash}.payload"));
        Ok(vec![piece.map_err(|source| RemoteError::File { path: scratch.to_owned(), source })?])
    }
}

pub(super) fn revocation_list(client: &Client, watcher: &mut Watcher<'_>) -> Answer {
    Ok(vec![in_memory(files::revocation_list(client, watcher)?, client.base(), |hash| {
        format!("trust/crls/{hash}.crl")
    })])
}

fn trusted_block(block: &Block, node: &Node) -> Piece {
    let lines = format!("{} {}\n{}\n", block.number, block.hash, block.header);
    in_memory(lines, &node.origin(), |hash| format!("trust/ethereum/{}-{hash}.txt", block.number))
}

fn in_memory(content: impl Into<Vec<u8>>, from: &str, path: impl FnOnce(&str) -> String) -> Piece {
    Piece::new(Cursor::new(content.into()), from, path).expect("reading from memory cannot fail")
}

fn configured<'a, T>(service: &'a Option<T>, name: &str) -> Answer<&'a T> {
    service.as_ref().ok_or_else(|| {
        RemoteError::Unavailable(format!("no service is configured for this; name one under {name} in services.toml"))
    })
}
