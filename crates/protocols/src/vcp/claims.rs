//! What the files beside a log claim: roots, inclusion paths, signatures on them, and digests of other files.
//!
//! Every pack lays these out in its own way, so they are found by their fields, at any depth.

use assayer_proofs::digest::{self, Hash, sha256};
use assayer_proofs::json::{Dialect, Value};
use assayer_proofs::merkle::Side;

use super::event;
use super::signed::Signature;
use super::spelling::{self, as_hash, field, is_spelling_of};
use crate::Place;

/// The claims of one JSON value or text file.
pub(crate) struct Claims {
    pub(super) place: Place,
    pub(super) roots: Vec<Root>,
    pub(super) paths: Vec<Path>,
    pub(super) signed: Vec<Signed>,
    /// Each listed file's relative path and SHA-256.
    pub(super) files: Vec<(String, Hash)>,
    pub(super) repeated: Option<String>,
}

#[derive(Clone)]
pub(super) struct Root {
    pub(super) root: Hash,
    pub(super) extent: Extent,
    pub(super) count: Option<u64>,
}

/// Which events a root covers, beyond their number.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Extent {
    Listed(Vec<Hash>),
    Ids(String, String),
    Sequences(u64, u64),
    Unstated,
}

#[derive(Clone)]
pub(super) struct Path {
    pub(super) place: Place,
    pub(super) root: Hash,
    pub(super) leaf: Option<Hash>,
    pub(super) event_id: Option<String>,
    pub(super) index: Option<u64>,
    pub(super) size: Option<u64>,
    pub(super) steps: Steps,
}

#[derive(Clone)]
pub(super) enum Steps {
    Sided(Vec<(Side, Hash)>),
    /// Their sides follow from the leaf's index.
    Bare(Vec<Hash>),
    Malformed,
    /// Only the leaf's place is claimed.
    Absent,
}

pub(super) struct Signed {
    pub(super) signature: Signature,
    /// The root that tells whose it is.
    pub(super) root: Hash,
    /// What it may be over.
    pub(super) inputs: Vec<Vec<u8>>,
    /// Whether the object that it seals hashes to its `ObjectHash`, where it has one.
    pub(super) object_holds: bool,
}

impl Claims {
    /// None if the value claims nothing, or is really a record in a wrapping.
    pub(crate) fn read(value: Value<'_>, place: Place) -> Option<Self> {
        let mut claims = Self::new(place);
        claims.walk(value, None, None, 0)?;
        claims.files = listed_files(value);
        claims.repeated = value.repeated_member(&[]).map(str::to_owned);
        (!claims.roots.is_empty() || !claims.paths.is_empty() || !claims.files.is_empty()).then_some(claims)
    }

    /// A text file of comments and one root.
    pub(crate) fn read_text(text: &str, place: Place) -> Option<Self> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let root = lines
            .next()
            .and_then(|line| digest::parse_hex(line.trim_start_matches("sha256:")))
            .filter(|_| lines.next().is_none())?;
        let count = text.lines().find_map(|line| line.strip_prefix("# Events:")?.trim().parse().ok());
        Some(Self { roots: vec![Root { root, extent: Extent::Unstated, count }], ..Self::new(place) })
    }

    fn new(place: Place) -> Self {
        Self { place, roots: Vec::new(), paths: Vec::new(), signed: Vec::new(), files: Vec::new(), repeated: None }
    }

    /// `outer` is the nearest root stated around this value, and `about` the event that a certificate is for.
    fn walk<'d>(
        &mut self,
        value: Value<'d>,
        outer: Option<Hash>,
        about: Option<Value<'d>>,
        depth: usize,
    ) -> Option<()> {
        if event::recognise(value) || value.get("bundle_id").is_some() {
            return None;
        }
        let tree = field(value, &["merkletree"]).filter(|tree| tree.is_object());
        let own = spelling::hash(value, &["merkleroot"]).or_else(|| spelling::hash(tree?, &["root", "merkleroot"]));
        let names_event = |part: &Value<'_>| field(*part, &["eventhash"]).is_some();
        let inner = || value.members().map(|(_, part)| part).filter(|part| part.is_object());
        let about = Some(value)
            .filter(names_event)
            .or_else(|| field(value, &["subject", "eventsummary"]).filter(names_event))
            .or(about);
        let path = own.or(outer).and_then(|root| read_path(value, root, about, self.place));
        if let (Some(root), None) = (own, &path) {
            self.roots.push(read_root(value, tree, root));
        }
        self.paths.extend(path);
        if let Some(root) = own.or_else(|| inner().find_map(|part| spelling::hash(part, &["merkleroot"]))) {
            self.add_signatures(value, root, about.and_then(|event| spelling::hash(event, &["eventhash"])));
        }
        let children = value
            .members()
            .filter(|(name, _)| !is_spelling_of(name, "merkletree"))
            .map(|(_, part)| part)
            .chain(value.elements());
        let mut nested = children.filter(|child| depth < 6 && (child.is_object() || child.is_array()));
        nested.try_for_each(|child| self.walk(child, own.or(outer), about, depth + 1))
    }

    fn add_signatures(&mut self, holder: Value<'_>, root: Hash, event: Option<Hash>) {
        let inputs = event.iter().chain([&root]).map(|hash| hash.to_vec()).collect();
        self.signed.extend(Signature::read(holder, "signature", &[]).map(|signature| Signed {
            signature,
            root,
            inputs,
            object_holds: true,
        }));
        let Some((signature, stated)) =
            Signature::read(holder, "objectsignature", &[]).zip(field(holder, &["objecthash"]))
        else {
            return;
        };
        let holds = |dialect: Dialect| {
            let sealed = holder
                .members()
                .filter(|(name, _)| !is_spelling_of(name, "objecthash") && !is_spelling_of(name, "objectsignature"));
            let written: Vec<_> = sealed.map(|(name, part)| (name, dialect.write(part))).collect();
            as_hash(stated)
                == Some(sha256(&[dialect.object(written.iter().map(|(name, text)| (*name, text.as_str()))).as_bytes()]))
        };
        let python =
            [false, true].into_iter().flat_map(|spaced| [false, true].map(|ascii| Dialect::Python { spaced, ascii }));
        let object_holds = python.chain([Dialect::Jcs, Dialect::ExactIntegers]).any(holds);
        self.signed.push(Signed {
            signature,
            root,
            inputs: vec![stated.as_str().unwrap_or_default().into()],
            object_holds,
        });
    }
}

/// The path inside an event's `Security`.
pub(super) fn own_path(security: Value<'_>, leaf: Hash, place: Place) -> Option<Path> {
    let path = read_path(security, spelling::hash(security, &["merkleroot"])?, None, place)?;
    Some(Path { leaf: Some(leaf), ..path })
}

fn read_root(holder: Value<'_>, tree: Option<Value<'_>>, root: Hash) -> Root {
    let parts = || [Some(holder), tree].into_iter().flatten();
    let list =
        parts().find_map(|part| field(part, &["eventhashes", "leaves"]).filter(|list| list.elements().len() > 0));
    let listed = list.and_then(|list| list.elements().map(as_hash).collect()).map(Extent::Listed);
    let id = |name| spelling::text(holder, &[name]).map(str::to_owned);
    let ids = || Some(Extent::Ids(id("firsteventid")?, id("lasteventid")?));
    let sequences = || {
        Some(Extent::Sequences(
            spelling::number(holder, &["firstsequence"])?,
            spelling::number(holder, &["lastsequence"])?,
        ))
    };
    let count = parts().find_map(|part| spelling::number(part, &["eventcount", "leafcount", "treesize"]));
    Root { root, extent: listed.or_else(ids).or_else(sequences).unwrap_or(Extent::Unstated), count }
}

fn read_path(proof: Value<'_>, root: Hash, about: Option<Value<'_>>, place: Place) -> Option<Path> {
    let list = ["auditpath", "merkleproof", "proofpath", "path", "proof"]
        .iter()
        .find_map(|name| field(proof, &[name]).filter(|list| list.is_array()));
    let index = spelling::number(proof, &["leafindex", "eventindex", "merkleindex"])
        .or_else(|| list.and(spelling::number(proof, &["index"])));
    let sided = |step: Value<'_>| {
        let side = spelling::text(step, &["position", "direction", "side"])?.to_ascii_lowercase();
        let side = [("left", Side::Left), ("right", Side::Right)].into_iter().find(|(name, _)| *name == side)?.1;
        Some((side, spelling::hash(step, &["hash"])?))
    };
    let steps = match list {
        Some(list) => (list.elements().map(sided).collect::<Option<_>>().map(Steps::Sided))
            .or_else(|| list.elements().map(as_hash).collect::<Option<_>>().map(Steps::Bare))
            .unwrap_or(Steps::Malformed),
        None => index.map(|_| Steps::Absent)?,
    };
    Some(Path {
        leaf: about.and_then(|event| spelling::hash(event, &["eventhash"])),
        event_id: about.and_then(|event| spelling::text(event, &["eventid"])).map(str::to_owned),
        size: spelling::number(proof, &["treesize"]),
        place,
        root,
        index,
        steps,
    })
}

/// `files` as a map from path to `{sha256}`, or as a list of `{path, sha256}`.
fn listed_files(manifest: Value<'_>) -> Vec<(String, Hash)> {
    let Some(files) = field(manifest, &["files"]) else { return Vec::new() };
    let by_list = files.elements().filter_map(|entry| Some((spelling::text(entry, &["path", "name", "file"])?, entry)));
    let digest = |entry| spelling::hash(entry, &["sha256"]).or_else(|| as_hash(entry));
    files.members().chain(by_list).filter_map(|(path, entry)| Some((path.to_owned(), digest(entry)?))).collect()
}
