//! Bitcoin headers, from Bitcoin Core's REST interface or from Esplora.

use bitcoin::block::{Header, Version};
use bitcoin::consensus::{deserialize, serialize};
use bitcoin::hashes::Hash as _;
use bitcoin::{BlockHash, CompactTarget, Network};
use serde_json::Value;

use crate::error::{RemoteError, Result, printable};
use crate::{Client, Progress, Watcher};

/// A source of headers. They are checked to link and to meet their own targets; verification does the rest.
#[non_exhaustive]
pub enum Headers {
    /// A node started with `-rest`; the base ends in `/rest/`.
    Core(Client),
    /// An Esplora API.
    Esplora(Client),
}

impl Headers {
    /// The base URL.
    pub fn base(&self) -> &str {
        let (Self::Core(client) | Self::Esplora(client)) = self;
        client.base()
    }

    /// The height of the newest block, if the service is on this network: `mainnet` or `regtest`.
    pub fn tip(&self, network: &str, watcher: &mut Watcher<'_>) -> Result<u32> {
        let genesis = |network| bitcoin::constants::genesis_block(network).block_hash();
        let due = [("mainnet", Network::Bitcoin), ("regtest", Network::Regtest)]
            .into_iter()
            .find(|(name, _)| *name == network);
        if due.map(|(_, network)| genesis(network)) != Some(self.hash_at(0, watcher)?) {
            let (base, network) = (self.base(), printable(network));
            return Err(RemoteError::Unavailable(format!(
                "{base} is not on Bitcoin's {network}; configure a service that is"
            )));
        }
        let what = "the height of the newest block";
        let height = match self {
            Self::Core(client) => client.json(&client.call(&["chaininfo.json"], what)?, watcher)?["blocks"].as_u64(),
            Self::Esplora(client) => {
                client.text(&client.call(&["blocks", "tip", "height"], what)?, watcher)?.parse().ok()
            }
        };
        height.and_then(|height| height.try_into().ok()).ok_or_else(|| RemoteError::wrong(what, "is not a height"))
    }

    /// The headers from `first` to `last`, back to back. Neither may be beyond the tip.
    pub fn between(&self, first: u32, last: u32, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
        let what = format!("the headers from {first} to {last}");
        let (wanted, mut headers) = ((last.saturating_sub(first) as usize).saturating_add(1), Vec::new());
        while headers.len() < wanted {
            watcher.tell(Progress::Fetching { done: headers.len(), known: wanted });
            let (next, left) = (first + headers.len() as u32, wanted - headers.len());
            let batch = match self {
                Self::Core(client) => from_core(client, self.hash_at(next, watcher)?, left, &what, watcher)?,
                Self::Esplora(client) => from_esplora(client, next, left, &what, watcher)?,
            };
            match batch.filter(|batch| !batch.is_empty()) {
                Some(batch) => headers.extend(batch.into_iter().take(left)),
                None => return Err(RemoteError::wrong(&what, "does not hold those headers")),
            }
        }
        if !headers.windows(2).all(|pair: &[Header]| pair[1].prev_blockhash == pair[0].block_hash()) {
            return Err(RemoteError::wrong(
                &what,
                "holds headers that do not link, as happens while the chain reorganises",
            ));
        }
        if !headers.iter().all(|header| header.validate_pow(header.target()).is_ok()) {
            return Err(RemoteError::wrong(&what, "holds a header without its proof of work"));
        }
        Ok(headers.iter().flat_map(serialize).collect())
    }

    fn hash_at(&self, height: u32, watcher: &mut Watcher<'_>) -> Result<BlockHash> {
        let what = format!("the hash of block {height}");
        let text = match self {
            Self::Core(client) => {
                client.text(&client.call(&["blockhashbyheight", &format!("{height}.hex")], &what)?, watcher)
            }
            Self::Esplora(client) => client.text(&client.call(&["block-height", &height.to_string()], &what)?, watcher),
        };
        text?.parse().map_err(|_| RemoteError::wrong(&what, "is not a block hash"))
    }
}

fn from_core(
    client: &Client,
    start: BlockHash,
    count: usize,
    what: &str,
    watcher: &mut Watcher<'_>,
) -> Result<Option<Vec<Header>>> {
    let (file, count) = (format!("{start}.bin"), count.min(2000).to_string());
    let current =
        client.call(&["headers", &file], what)?.query("count", Some(&count)).accepting("application/octet-stream");
    let bytes = match client.bytes(&current, watcher) {
        // Before version 24, the count was a part of the path.
        Err(RemoteError::Status { status: 400, .. } | RemoteError::NotFound(_)) => {
            client.bytes(&client.call(&["headers", &count, &file], what)?.accepting(current.accept), watcher)?
        }
        outcome => outcome?,
    };
    let headers: Option<Vec<Header>> = bytes.chunks(80).map(|header| deserialize(header).ok()).collect();
    Ok(headers.filter(|headers| headers.first().is_some_and(|first| first.block_hash() == start)))
}

/// Esplora gives ten blocks at a time, from a height downwards, as fields from which each header is rebuilt.
fn from_esplora(
    client: &Client,
    first: u32,
    count: usize,
    what: &str,
    watcher: &mut Watcher<'_>,
) -> Result<Option<Vec<Header>>> {
    let top = first + (count.min(10) as u32 - 1);
    let blocks = client.json(&client.call(&["blocks", &top.to_string()], what)?, watcher)?;
    let at = |height: u32| rebuild(blocks.as_array()?.iter().find(|block| block["height"] == height)?);
    Ok((first..=top).map(at).collect())
}

fn rebuild(block: &Value) -> Option<Header> {
    let number = |name: &str| u32::try_from(block[name].as_u64()?).ok();
    let parent = block["previousblockhash"].as_str().map_or(Some(BlockHash::all_zeros()), |hash| hash.parse().ok());
    let header = Header {
        // Some servers print the version as signed, and some as unsigned.
        version: Version::from_consensus(block["version"].as_i64()? as i32),
        prev_blockhash: parent?,
        merkle_root: block["merkle_root"].as_str()?.parse().ok()?,
        time: number("timestamp")?,
        bits: CompactTarget::from_consensus(number("bits")?),
        nonce: number("nonce")?,
    };
    (block["id"] == header.block_hash().to_string()).then_some(header)
}
