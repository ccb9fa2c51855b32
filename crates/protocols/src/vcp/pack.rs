//! Ties what a pack's files claim to the log that it is about, and works out which events each root covers.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use assayer_proofs::digest::Hash;
use hashbrown::HashTable;

use super::batch::{Batch, Leaves};
use super::claims::{Claims, Extent, Path, Root, Signed};
use super::desk::Desk;
use super::manifest;
use crate::log::Subject;
use crate::payloads::{Payloads, folder_of};
use crate::sheet::Note;
use crate::{Check, Code, Place, fields};

/// What the files beside one log claim of it.
#[derive(Default)]
pub(super) struct Pack<'c> {
    pub(super) batches: Vec<Batch>,
    pub(super) paths: Vec<&'c Path>,
    pub(super) signed: Vec<(Place, &'c Signed)>,
}

/// Gives a pack for each desk.
pub(super) fn assign<'c>(all: &'c [Claims], desks: &mut [Desk], payloads: &Payloads<'_>) -> Vec<Pack<'c>> {
    let mut packs: Vec<Pack<'c>> = desks.iter().map(|_| Pack::default()).collect();
    if desks.is_empty() || all.is_empty() {
        return packs;
    }
    let mut logs: Vec<Log> = desks.iter().map(Log::of).collect();
    let folders: Vec<&str> =
        desks.iter().map(|desk| folder_of(payloads.name(desk.dossier.rows[0].place.file))).collect();
    let nearest = |place: Place| nearest(&folders, folder_of(payloads.name(place.file)));

    // Roots in the order in which they are first stated, each with all that is said of it.
    let mut numbers: HashMap<Hash, usize> = HashMap::new();
    let mut groups: Vec<Vec<(Place, &Root)>> = Vec::new();
    for (place, root) in all.iter().flat_map(|claims| claims.roots.iter().map(|root| (claims.place, root))) {
        let number = *numbers.entry(root.root).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push((place, root));
    }
    let mut owners: HashMap<Hash, usize> = HashMap::new();
    for group in &groups {
        let (owner, batches) = resolve(group, &nearest(group[0].0), desks, &mut logs);
        owners.insert(group[0].1.root, owner);
        packs[owner].batches.extend(batches);
    }
    for claims in all {
        let near = nearest(claims.place);
        let owner = |root: &Hash| owners.get(root).copied().unwrap_or(near[0]);
        let holder = |path: &Path| {
            near.iter()
                .copied()
                .find(|&desk| path.leaf.is_some_and(|leaf| logs[desk].row_of(&desks[desk], &leaf).is_some()))
        };
        claims.paths.iter().for_each(|path| {
            packs[owners.get(&path.root).copied().or_else(|| holder(path)).unwrap_or(near[0])].paths.push(path)
        });
        claims.signed.iter().for_each(|signed| packs[owner(&signed.root)].signed.push((claims.place, signed)));
        let dossier = &mut desks[near[0]].dossier;
        claims.repeated.iter().for_each(|name| {
            dossier.log.add(Subject::at(claims.place), Some(Check::Form), fields::repeated_member(name))
        });
        manifest::check(claims, dossier, payloads);
    }
    packs
}

/// The desks whose logs share the most folders with `folder`. There is always one.
fn nearest(folders: &[&str], folder: &str) -> Vec<usize> {
    let shared = |other: &&str| other.split('/').zip(folder.split('/')).take_while(|(a, b)| a == b).count();
    let most = folders.iter().map(shared).max();
    (0..folders.len()).filter(|&desk| Some(shared(&folders[desk])) == most).take(64).collect()
}

/// One desk's events in the order in which batches take them.
struct Log {
    order: Vec<usize>,
    /// By row.
    positions: Vec<Option<u32>>,
    /// The first row with each hash. Only the rows are stored, since their events hold the hashes.
    by_hash: HashTable<u32>,
    hasher: RandomState,
    /// The positions at which a batch that names only a count may start: 0, and where other batches end.
    starts: Vec<usize>,
}

impl Log {
    fn of(desk: &Desk) -> Self {
        let order: Vec<usize> = match desk.chains.as_slice() {
            [only] => only.clone(),
            _ => (0..desk.events.len()).collect(),
        };
        let mut positions = vec![None; desk.events.len()];
        order.iter().zip(0..).for_each(|(&row, position)| positions[row] = Some(position));
        let (mut by_hash, hasher) = (HashTable::with_capacity(desk.events.len()), RandomState::new());
        let hash_of = |&row: &u32| desk.events[row as usize].hash;
        for (event, row) in desk.events.iter().zip(0..) {
            let rehash = |row: &u32| hasher.hash_one(hash_of(row));
            by_hash.entry(hasher.hash_one(event.hash), |other| hash_of(other) == event.hash, rehash).or_insert(row);
        }
        Self { order, positions, by_hash, hasher, starts: vec![0] }
    }

    fn row_of(&self, desk: &Desk, hash: &Hash) -> Option<usize> {
        let wanted = Some(*hash);
        let found = self.by_hash.find(self.hasher.hash_one(wanted), |&row| desk.events[row as usize].hash == wanted);
        found.map(|&row| row as usize)
    }

    /// The stretches of this log that a statement could mean; none if its events are not here.
    fn ranges(&self, desk: &Desk, stated: &Root) -> Vec<Range<usize>> {
        let by_id = |id: &str| Some(self.positions[desk.dossier.first_row(desk.dossier.ids.find(id)?)?]? as usize);
        let by_number = |number: u64| {
            let has_number = |&row: &usize| desk.events[row].sequence == Some(number);
            let likely = self.order.partition_point(|&row| desk.events[row].sequence < Some(number));
            let is_there = desk.chains.len() == 1 && self.order.get(likely).is_some_and(has_number);
            is_there.then_some(likely).or_else(|| self.order.iter().position(has_number))
        };
        let between = |first: Option<usize>, last: Option<usize>| {
            first.zip(last).map(|(first, last)| first..(last + 1).max(first))
        };
        match (&stated.extent, stated.count.and_then(|count| usize::try_from(count).ok())) {
            (Extent::Ids(first, last), _) => between(by_id(first), by_id(last)).into_iter().collect(),
            (Extent::Sequences(first, last), _) => between(by_number(*first), by_number(*last)).into_iter().collect(),
            (_, Some(count)) => self
                .starts
                .iter()
                .rev()
                .take(2)
                .chain([&0])
                .map(|&start| start..start.saturating_add(count).min(self.order.len()))
                .collect(),
            (_, None) => std::iter::once(0..self.order.len()).collect(),
        }
    }
}

/// The desk that a root is about, and a batch for each different extent that is stated for it.
fn resolve(group: &[(Place, &Root)], near: &[usize], desks: &mut [Desk], logs: &mut [Log]) -> (usize, Vec<Batch>) {
    let mut extents: Vec<(Place, &Root)> = Vec::new();
    for statement in group.iter().filter(|(_, stated)| stated.extent != Extent::Unstated) {
        if extents.len() < 8 && extents.iter().all(|(_, other)| other.extent != statement.1.extent) {
            extents.push(*statement);
        }
    }
    if extents.is_empty() {
        extents.push(*group.iter().find(|(_, stated)| stated.count.is_some()).unwrap_or(&group[0]));
    }
    let counts: BTreeMap<u64, Place> =
        group.iter().filter_map(|(place, stated)| Some((stated.count?, *place))).collect();
    let (mut owner, mut batches) = (None, Vec::new());
    for (place, stated) in extents {
        let candidates = owner.as_ref().map_or(near, std::slice::from_ref);
        let Some((desk, leaves, end)) = locate(stated, candidates, desks, logs) else {
            let note = Note::new(
                Code::ItemMissing,
                format!("The root {} is of events that were not all supplied.", hex::encode(stated.root)),
            );
            desks[candidates[0]].dossier.log.add(Subject::at(place), Some(Check::Witness), note);
            continue;
        };
        owner = Some(desk);
        logs[desk].starts.extend(end);
        batches.push(Batch { root: stated.root, leaves, counts: counts.clone(), anchor_event: None, place });
    }
    (owner.unwrap_or(near[0]), batches)
}

/// The desk, the leaves, and the position at which they end. Of several that could be meant, one whose root fits.
fn locate(stated: &Root, candidates: &[usize], desks: &[Desk], logs: &[Log]) -> Option<(usize, Leaves, Option<usize>)> {
    if let Extent::Listed(hashes) = &stated.extent {
        let known =
            |desk: &usize| hashes.iter().filter(|hash| logs[*desk].row_of(&desks[*desk], hash).is_some()).count();
        let desk = candidates.iter().copied().rev().max_by_key(known)?;
        return Some((
            desk,
            Leaves::new(hashes.iter().map(|hash| (*hash, logs[desk].row_of(&desks[desk], hash)))),
            None,
        ));
    }
    let options = candidates
        .iter()
        .flat_map(|&desk| logs[desk].ranges(&desks[desk], stated).into_iter().map(move |range| (desk, range)));
    let mut first = None;
    for (desk, range) in options {
        let leaves = Leaves::of_rows(&logs[desk].order[range.clone()], &desks[desk].events);
        if leaves.fit(&stated.root) {
            return Some((desk, leaves, Some(range.end)));
        }
        // A root over a whole log, or its first events, cannot be checked against an extract.
        let is_placed = stated.extent != Extent::Unstated || desks[desk].dossier.is_whole;
        first = first.or(is_placed.then_some((desk, leaves, Some(range.end))));
    }
    first
}
