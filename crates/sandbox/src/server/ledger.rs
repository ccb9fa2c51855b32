//! The bundles on disk, as they are at each request. A request only ever picks from these.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use serde_json::{Value, json};

use super::listing;
use crate::digest::Digest;
use crate::merkle::Levels;
use crate::options::{Hash, Tree};

pub(super) struct Ledger {
    folder: PathBuf,
    tree: Tree,
    /// By file, with the size and the time that the file had when it was read.
    known: Mutex<HashMap<PathBuf, Known>>,
}

type Known = (Stamp, Option<Arc<Bundle>>);
type Stamp = Option<(u64, SystemTime)>;

/// A bundle without its items, which are read when they are wanted.
pub(super) struct Bundle {
    pub(super) fields: Value,
    file: PathBuf,
}

impl Ledger {
    pub(super) fn new(dir: &Path, tree: Tree) -> Self {
        Self { folder: dir.join("evidence").join("rbip"), tree, known: Mutex::default() }
    }

    /// Oldest first.
    pub(super) fn bundles(&self) -> Vec<Arc<Bundle>> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bundles = Vec::new();
        for file in listing(&self.folder).into_iter().filter(|file| file.extension().is_some_and(|own| own == "json")) {
            let stamp = fs::metadata(&file).ok().and_then(|facts| Some((facts.len(), facts.modified().ok()?)));
            if known.get(&file).is_none_or(|(then, _)| *then != stamp) {
                known.insert(file.clone(), (stamp, Bundle::read(&file).map(Arc::new)));
            }
            bundles.extend(known[&file].1.clone());
        }
        bundles.sort_by(|a, b| a.text("interval_start").cmp(b.text("interval_start")));
        bundles
    }

    pub(super) fn bundle(&self, id: &str) -> Option<Arc<Bundle>> {
        self.bundles().into_iter().find(|bundle| bundle.text("bundle_id") == id)
    }

    pub(super) fn item(&self, id: &str) -> Option<Value> {
        let holder = self.bundles().into_iter().find(|bundle| bundle.place_of(id).is_some())?;
        holder.items().into_iter().find(|item| item["evidence_id"] == id)
    }

    /// A module's items in the order of its chain, from the one with this id.
    pub(super) fn chain(&self, module: &str, from: Option<&str>, limit: usize) -> Option<Vec<Value>> {
        let bundles = self.bundles();
        let first = from.map_or(Some(0), |id| bundles.iter().position(|bundle| bundle.place_of(id).is_some()))?;
        let items = bundles[first..].iter().flat_map(|bundle| bundle.items()).filter(|item| item["module"] == module);
        Some(items.skip_while(|item| from.is_some_and(|id| item["evidence_id"] != id)).take(limit).collect())
    }

    pub(super) fn proof(&self, bundle: &Bundle, item: &str) -> Option<Value> {
        let (leaves, index) = (bundle.fields["merkle_tree"].as_array()?, bundle.place_of(item)?);
        let (hash, _) = Hash::parse(bundle.text("merkle_root"))?;
        let digest = |leaf: &Value| Some(Hash::parse(leaf["digest"].as_str()?)?.1);
        let digests: Vec<Digest> = leaves.iter().map(digest).collect::<Option<_>>()?;
        let path = Levels::new(self.tree, hash, &digests).path(index);
        let steps = path.iter().map(|(side, digest)| json!({"direction": side, "digest": hash.text(digest)}));
        let mut proof = bundle.pick(&["bundle_id", "merkle_root", "doi", "blockchain_anchor", "tlpa"]);
        (proof["evidence_id"], proof["leaf_digest"], proof["proof_path"]) =
            (item.into(), leaves[index]["digest"].clone(), steps.collect());
        Some(proof)
    }
}

impl Bundle {
    fn read(file: &Path) -> Option<Self> {
        let mut fields: Value = serde_json::from_slice(&fs::read(file).ok()?).ok()?;
        fields.as_object_mut()?.remove("items")?;
        Some(Self { fields, file: file.to_owned() })
    }

    /// The Auditor API's reply, byte for byte.
    pub(super) fn reply(&self) -> Option<Vec<u8>> {
        fs::read(&self.file).ok()
    }

    pub(super) fn items(&self) -> Vec<Value> {
        let reply = self.reply().and_then(|reply| serde_json::from_slice::<Value>(&reply).ok());
        reply.and_then(|mut reply| reply.get_mut("items")?.as_array_mut().map(std::mem::take)).unwrap_or_default()
    }

    pub(super) fn text(&self, name: &str) -> &str {
        self.fields[name].as_str().unwrap_or_default()
    }

    pub(super) fn pick(&self, names: &[&str]) -> Value {
        names.iter().filter_map(|name| Some((*name, self.fields.get(name)?.clone()))).collect()
    }

    pub(super) fn has_module(&self, module: &str) -> bool {
        self.fields["modules_included"].as_array().is_some_and(|modules| modules.iter().any(|own| own == module))
    }

    pub(super) fn place_of(&self, item: &str) -> Option<usize> {
        self.fields["merkle_tree"].as_array()?.iter().position(|leaf| leaf["evidence_id"] == item)
    }
}
