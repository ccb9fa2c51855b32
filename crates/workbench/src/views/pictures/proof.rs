//! The way from an item, through its bundle's root and an OpenTimestamps proof, to a block's header.

use assayer_proofs::ots::{self, Attestation, Route};
use assayer_protocols::explain::{self, MerklePath, SealedBundle};
use assayer_protocols::{BundleSummary, Change, Check, Protocol, StepStatus, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::source_of;
use super::workings::since_archived;
use crate::views::{Subject, ViewError};
use crate::{ObjectKind, Run};

/// A bundle's proofs. The values are read from the evidence; every standing is the run's.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Proof {
    bundle: BundleSummary,
    /// The item that is followed.
    item: Option<ProofItem>,
    /// None if the bundle's tree cannot be rebuilt.
    path: Option<PathView>,
    seal: StepStatus,
    /// How the anchored digest comes from the root.
    binding: &'static str,
    /// None if the bundle carries no OpenTimestamps proof.
    route: Option<RouteView>,
    tlpa: StepStatus,
    /// What the TLPA states in each layer; none if there is none.
    layers: Option<[Vec<(&'static str, String)>; 3]>,
    since_archived: Vec<Change>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct ProofItem {
    subject: Subject,
    id: String,
    verdict: Verdict,
    /// Whether its content hashes to its digest, and whether that is under the root.
    digest: StepStatus,
    listing: StepStatus,
}

#[derive(Clone, Debug, Serialize, TS)]
struct PathView {
    /// Its place among the entries, from 1, and their number.
    position: Option<(usize, usize)>,
    entry: String,
    levels: Vec<Level>,
    computed_root: String,
    stated_root: Option<String>,
    /// Whether the two are one.
    holds: Option<bool>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct Level {
    sibling: String,
    is_left: bool,
    parent: String,
}

#[derive(Clone, Debug, Serialize, TS)]
struct RouteView {
    start: String,
    legs: Vec<Leg>,
    /// What the proof says of where it ends.
    end: String,
    /// Whether that is the block that the run counted.
    ends_in_counted_block: bool,
}

/// Some operations in a row, and what they give.
#[derive(Clone, Debug, Serialize, TS)]
struct Leg {
    operations: Vec<Operation>,
    title: &'static str,
    /// As block explorers show it.
    value: String,
}

#[derive(Clone, Debug, Serialize, TS)]
struct Operation {
    name: &'static str,
    /// The bytes that it adds, or else its result.
    value: String,
}

/// Of an item; or of a bundle, following its first failed item, or else its first. None for an item in no bundle.
pub fn proof(run: &Run, subject: Subject) -> Result<Option<Proof>, ViewError> {
    let (source, records) = (subject.source, run.records()?);
    let institution = source_of(run, source, Protocol::Rbip)?;
    let (place, item) = match subject.key() {
        Ok(key) => records.get(key).map(|item| (item.bundle, Some(item))).ok_or(ViewError::Unknown)?,
        Err(_) => {
            let listed = records.of(source).filter(|item| item.bundle == Some(subject.index));
            (Some(subject.index), listed.min_by_key(|item| item.verdict != Verdict::Failed))
        }
    };
    let Some(place) = place else { return Ok(None) };
    let bundle = institution.bundles.get(place).ok_or(ViewError::Unknown)?;
    let about_it = |kind| {
        let texts = run.objects(kind)?.into_iter();
        Ok::<_, ViewError>(texts.filter(|json| explain::names_bundle(json, &bundle.id)).collect::<Vec<_>>())
    };
    let supplied = run.bundle_content(source, place)?;
    let changes = supplied.as_deref().zip(bundle.doi.as_deref());
    let changes = changes.map(|(json, doi)| since_archived(run, source, &bundle.id, doi, json)).transpose()?;
    let texts = supplied.map_or_else(|| about_it(ObjectKind::MerkleProof), |json| Ok(vec![json]))?;
    let read = |json: &String| SealedBundle::read(json, item.as_ref().map(|item| item.id), &institution.readings);
    let sealed = texts.iter().filter_map(read).min_by_key(|sealed| sealed.path.is_none());
    let route = sealed.as_ref().and_then(|sealed| Route::parse(sealed.proof.as_ref()?, bundle.block_height).ok());

    let steps = item.as_ref().map(|item| run.steps(item.key)).transpose()?.unwrap_or_default();
    let standing = |check: Check| {
        let of_bundle = if bundle.verdict == Verdict::Verified { StepStatus::Passed } else { StepStatus::NotRun };
        steps.iter().find(|step| step.check == check).map_or(of_bundle, |step| step.status)
    };
    Ok(Some(Proof {
        item: item.map(|item| ProofItem {
            subject: Subject::record(item.key),
            id: item.id.to_owned(),
            verdict: item.verdict,
            digest: standing(Check::Digest),
            listing: standing(Check::Merkle),
        }),
        path: sealed.and_then(|sealed| sealed.path).map(PathView::new),
        seal: standing(Check::Bundle),
        binding: match (institution.readings.get("rbip.anchor").map(String::as_str), &bundle.doi) {
            (None, _) => "No known recipe leads from the bundle to what was anchored.",
            (Some("root"), _) => "The proof must start from the root itself.",
            (_, None) => "The bundle's first digest covers the root. The proof must start from it.",
            _ => "The bundle's first digest covers the root. The proof must start from its hash with the DOI.",
        },
        route: route.map(|route| RouteView::new(&route, bundle)),
        tlpa: standing(Check::Tlpa),
        layers: about_it(ObjectKind::Tlpa)?.iter().find_map(|json| explain::tlpa_layers(json)),
        since_archived: changes.unwrap_or_default(),
        bundle: bundle.clone(),
    }))
}

impl PathView {
    fn new(path: MerklePath) -> Self {
        let level = |step: &explain::Sibling| Level {
            sibling: hex::encode(step.hash),
            is_left: step.is_left,
            parent: hex::encode(step.parent),
        };
        Self {
            position: path.position.map(|(index, count)| (index + 1, count)),
            entry: path.entry.to_string(),
            levels: path.siblings.iter().take(MOST_LEVELS).map(level).collect(),
            computed_root: path.computed_root.to_string(),
            stated_root: path.stated_root.map(|root| root.to_string()),
            holds: path.stated_root.map(|root| root.hash == path.computed_root.hash),
        }
    }
}

impl RouteView {
    fn new(route: &Route, bundle: &BundleSummary) -> Self {
        let transaction = route.steps.iter().enumerate().rev().find_map(|(at, step)| Some((at + 1, step.transaction?)));
        let (before, after) = route.steps.split_at(transaction.map_or(0, |(at, _)| at));
        let mut last = route.steps.last().map_or(&route.digest, |step| &step.result).clone();
        let (title, end, height) = match &route.end {
            Attestation::Bitcoin { height, .. } => {
                last.reverse();
                ("The block's Merkle root", format!("The proof names Bitcoin block {height}."), Some(*height))
            }
            Attestation::Pending(calendar) => {
                ("Commitment", format!("The proof ends in a promise by {calendar}."), None)
            }
            _ => ("Commitment", "The proof ends in a chain that Assayer does not know.".to_owned(), None),
        };
        let to_transaction = transaction.map(|(_, id)| Leg::new(before, "Bitcoin transaction", &id));
        Self {
            start: hex::encode(&route.digest),
            legs: to_transaction.into_iter().chain([Leg::new(after, title, &last)]).collect(),
            end,
            ends_in_counted_block: height.is_some() && height == bundle.block_height,
        }
    }
}

impl Leg {
    fn new(steps: &[ots::Step], title: &'static str, value: &[u8]) -> Self {
        let operation = |step: &ots::Step| Operation {
            name: step.operation,
            value: hex::encode(if step.added.is_empty() { &step.result } else { &step.added }),
        };
        Self { operations: steps.iter().map(operation).collect(), title, value: hex::encode(value) }
    }
}

/// No real tree is deeper; only a supplied Merkle proof can claim to be.
const MOST_LEVELS: usize = 64;
