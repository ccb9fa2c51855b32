//! The list, bundle and proof routes.

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum as _;
use serde_json::{Value, json};

use super::http::{Reply, Request};
use super::unusable;
use crate::access;
use crate::digest::Digest;
use crate::error::Result;
use crate::merkle::Levels;
use crate::options::{Hash, Tree};

pub(super) const BASE: &str = "/audit/v1/";
const PAGE_SIZE: usize = 25;

pub(super) struct Api {
    token_key: Vec<u8>,
    tree: Tree,
    /// Each bundle's entry in the list, and its file. A request only ever picks from these.
    bundles: Vec<(Value, PathBuf)>,
}

impl Api {
    pub(super) fn load(dir: &Path) -> Result<Self> {
        let path = dir.join("access").join("server.json");
        let index: Value =
            serde_json::from_slice(&fs::read(&path).map_err(unusable(&path))?).map_err(unusable(&path))?;
        let bundle = |entry: &Value| Some((entry["summary"].clone(), dir.join(entry["file"].as_str()?)));
        let parse = || {
            Some(Self {
                token_key: hex::decode(index["token_key"].as_str()?).ok()?,
                tree: Tree::from_str(index["tree"].as_str()?, false).ok()?,
                bundles: index["bundles"].as_array()?.iter().map(bundle).collect::<Option<_>>()?,
            })
        };
        let api = parse().ok_or("it is not the index that the sandbox wrote").map_err(unusable(&path))?;
        if api.bundles.is_empty() {
            return Err(unusable(dir)("it holds no RBIP bundles in the layout `replies`"));
        }
        Ok(api)
    }

    pub(super) fn answer(&self, request: &Request) -> Reply {
        if !request.bearer.as_ref().is_some_and(|token| access::admits(&self.token_key, token)) {
            return Reply::error(401, "a valid bearer token is required");
        }
        if request.method != "GET" {
            return Reply::error(405, "only GET is served");
        }
        let (path, query) = request.target.split_once('?').unwrap_or((&request.target, ""));
        let segments: Vec<&str> = path.strip_prefix(BASE).unwrap_or_default().split('/').collect();
        match segments[..] {
            ["bundles"] => self.list(query),
            ["bundles", id] => self.read(id).map_or_else(|refusal| refusal, Reply::ok),
            ["bundles", id, "proof", item] => match self.read(id).map(|reply| self.proof(&reply, item)) {
                Ok(Some(proof)) => Reply::ok(proof.to_string()),
                Ok(None) => Reply::error(404, "the bundle lists no such item"),
                Err(refusal) => refusal,
            },
            _ => Reply::error(404, "no such route"),
        }
    }

    fn list(&self, query: &str) -> Reply {
        let page = query.split('&').find_map(|pair| pair.strip_prefix("page=")).unwrap_or("1");
        let Some(before) = page.parse::<usize>().ok().and_then(|page| page.checked_sub(1)) else {
            return Reply::error(400, "page must be a number from 1");
        };
        let entries = self.bundles.chunks(PAGE_SIZE).nth(before).unwrap_or_default();
        let summaries: Vec<&Value> = entries.iter().map(|(summary, _)| summary).collect();
        Reply::ok(json!({"bundles": summaries}).to_string())
    }

    fn read(&self, id: &str) -> std::result::Result<Vec<u8>, Reply> {
        let entry = self.bundles.iter().find(|(summary, _)| summary["bundle_id"] == id);
        let (_, file) = entry.ok_or_else(|| Reply::error(404, "no such bundle"))?;
        fs::read(file).map_err(|_| Reply::error(500, "the bundle's file cannot be read"))
    }

    fn proof(&self, reply: &[u8], item: &str) -> Option<Value> {
        let bundle: Value = serde_json::from_slice(reply).ok()?;
        let leaves = bundle["merkle_tree"].as_array()?;
        let index = leaves.iter().position(|leaf| leaf["evidence_id"] == item)?;
        let (hash, _) = Hash::parse(bundle["merkle_root"].as_str()?)?;
        let digest = |leaf: &Value| Some(Hash::parse(leaf["digest"].as_str()?)?.1);
        let digests: Vec<Digest> = leaves.iter().map(digest).collect::<Option<_>>()?;
        let path = Levels::new(self.tree, hash, &digests).path(index);
        let steps = path.iter().map(|(side, digest)| json!({"direction": side, "digest": hash.text(digest)}));
        let mut proof =
            json!({"evidence_id": item, "leaf_digest": leaves[index]["digest"], "proof_path": Value::from_iter(steps)});
        for member in ["bundle_id", "merkle_root", "doi", "blockchain_anchor", "tlpa"] {
            if let Some(value) = bundle.get(member) {
                proof[member] = value.clone();
            }
        }
        Some(proof)
    }
}
