//! Stand-ins for Bitcoin Core's REST interface and for Esplora, over the folder's headers.

use std::fs;
use std::path::Path;

use bitcoin::block::Header;
use bitcoin::consensus::{deserialize, serialize};
use serde_json::{Value, json};

use super::http::{Reply, Request};

pub(super) fn headers(dir: &Path) -> Vec<Header> {
    let bytes = fs::read(dir.join("trust").join("headers").join("regtest.bin")).unwrap_or_default();
    bytes.chunks(80).map_while(|header| deserialize(header).ok()).collect()
}

/// `route` starts with the service's name.
pub(super) fn answer(dir: &Path, route: &[&str], request: &Request) -> Option<Reply> {
    let headers = headers(dir);
    let tip = headers.len().checked_sub(1)?;
    let text = |text: String| Reply::bytes(200, "text/plain", text + "\n");
    let hash_at = |height: &str| Some(text(headers.get(height.parse::<usize>().ok()?)?.block_hash().to_string()));
    match route {
        ["bitcoin", "rest", "chaininfo.json"] => {
            Some(Reply::json(200, &json!({"chain": "regtest", "blocks": tip, "headers": tip})))
        }
        ["bitcoin", "rest", "blockhashbyheight", file] => hash_at(file.strip_suffix(".hex")?),
        ["bitcoin", "rest", "headers", file] => {
            let (hash, count) =
                (file.strip_suffix(".bin")?.parse().ok()?, request.query("count").map_or(Ok(5), |count| count.parse()));
            let Ok(count @ 1..=2000) = count else { return Some(Reply::error(400, "count must be from 1 to 2000")) };
            let run = headers.iter().skip_while(|header| header.block_hash() != hash).take(count);
            Some(Reply::bytes(200, "application/octet-stream", run.flat_map(serialize).collect::<Vec<u8>>()))
        }
        ["esplora", "blocks", "tip", "height"] => Some(text(tip.to_string())),
        ["esplora", "block-height", height] => hash_at(height),
        ["esplora", "blocks", top] => {
            let blocks = headers.get(..=top.parse().ok()?)?.iter().enumerate().rev().take(10);
            Some(Reply::json(200, &blocks.map(|(height, header)| describe(height, header)).collect()))
        }
        _ => None,
    }
}

fn describe(height: usize, header: &Header) -> Value {
    json!({
        "id": header.block_hash().to_string(),
        "height": height,
        "version": header.version.to_consensus(),
        "timestamp": header.time,
        "merkle_root": header.merkle_root.to_string(),
        "previousblockhash": (height > 0).then(|| header.prev_blockhash.to_string()),
        "nonce": header.nonce,
        "bits": header.bits.to_consensus(),
    })
}
