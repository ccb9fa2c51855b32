//! Each module's chain of items. Links are followed by their digests; times only decide whom a break is put down to.

use assayer_proofs::digest::Hash;
use rayon::prelude::*;

use super::GENESIS;
use super::bundle::Bundle;
use super::graph::Graph;
use super::item::{Digests, Items, Module};
use super::sequence::{Explanation, Sequence};
use crate::dossier::Dossier;
use crate::links::Links;
use crate::readings::{self, ENOUGH_TO_DOUBT, Point};
use crate::sheet::Note;
use crate::{Audit, Check, Code};

pub(super) const LINK: Point<Link> = Point {
    name: "rbip.link",
    subject: "the links between items",
    check: Check::Chain,
    readings: &[("item", Link::Item), ("data", Link::Data), ("unsigned-item", Link::UnsignedItem)],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Item,
    Data,
    UnsignedItem,
}

/// Checks every module, and gives those whose chain is whole: from genesis, with nothing missing.
pub(super) fn check(
    dossier: &mut Dossier,
    items: &Items,
    links: &Links,
    bundles: &[Bundle],
    audit: Audit<'_>,
) -> Vec<Module> {
    let policy = &audit.trust.policy;
    let sequences = Module::ALL.map(|module| Sequence::of(module, dossier, items, bundles));
    let comparisons = (0..items.len())
        .filter(|&row| previous(dossier, items, links, row).is_some_and(|digest| digest != GENESIS))
        .count();
    let mut walks: Option<(usize, Vec<Walk>)> = None;
    let chosen = readings::best(LINK.candidates(policy), comparisons, |link| {
        let tried: Vec<Walk> =
            sequences.par_iter().map(|sequence| Walk::new(sequence, dossier, items, links, link)).collect();
        let held = tried.iter().map(|walk| walk.held).sum();
        // With every link that could hold holding, no other reading can do better.
        let is_perfect =
            held > 0 && tried.iter().all(|walk| walk.faults.iter().all(|(_, fault)| *fault == Fault::First));
        if walks.as_ref().is_none_or(|(most, _)| held > *most) {
            walks = Some((held, tried));
        }
        if is_perfect && walks.as_ref().is_some_and(|(most, _)| *most == held) { comparisons } else { held }
    });
    let (Some((link, _)), Some((held, walks))) = (chosen.filter(|_| !items.is_empty()), walks) else {
        return Vec::new();
    };
    let orphans = walks.iter().flat_map(|walk| &walk.faults).filter(|(_, fault)| *fault == Fault::Orphan).count();
    if LINK.conclude(policy, dossier, link, held == 0 && orphans >= ENOUGH_TO_DOUBT).is_none() {
        dossier.is_whole &= walks.iter().flat_map(|walk| &walk.faults).all(|(_, fault)| *fault != Fault::First);
        return Vec::new();
    }
    if link == Link::Data {
        let message = "Items link by data_digest, so the chain covers their content but not their ids, types or times.";
        dossier.note_source(Check::Chain, Note::new(Code::ReadingWeak, message));
    }
    let mut whole = Vec::new();
    for (sequence, walk) in sequences.iter().zip(walks) {
        whole.extend(walk.faults.is_empty().then_some(sequence.module));
        walk.report(sequence, dossier, items, links, link);
    }
    whole
}

/// Why an item does not simply follow another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    /// It is its module's earliest, and its predecessor is not here.
    First,
    /// Its predecessor may be among what was not disclosed.
    Undisclosed,
    /// Its predecessor is missing or damaged, which has a finding of its own.
    Explained,
    Orphan,
    Fork,
    LateGenesis,
    /// Under `data` links, items can link to each other and to nothing else.
    Cycle,
}

/// One module's links under one reading.
struct Walk {
    held: usize,
    /// By place in the sequence.
    faults: Vec<(usize, Fault)>,
    /// The items dated before the one that they link to.
    backdated: Vec<usize>,
}

impl Walk {
    fn new(sequence: &Sequence, dossier: &Dossier, items: &Items, links: &Links, link: Link) -> Self {
        let mut graph = Graph::new(sequence, |row| offered(dossier, items, row, link));
        let mut walk = Self { held: 0, faults: Vec::new(), backdated: Vec::new() };
        let (mut orphans, mut genesis) = (Vec::new(), None);
        // Sound items take their predecessors first, so that a forged one does not make an honest one the fork.
        let is_damaged = |row: usize| dossier.rows[row].marks.is_damaged();
        let (sound, damaged) =
            (sequence.rows().filter(|(_, row)| !is_damaged(*row)), sequence.rows().filter(|(_, row)| is_damaged(*row)));
        for (place, row) in sound.chain(damaged) {
            let is_second_version = dossier.has_conflict(row) && dossier.first_row(dossier.rows[row].id) != Some(row);
            let fault = match previous(dossier, items, links, row).filter(|_| !is_second_version) {
                None => Some(Fault::Explained),
                Some(GENESIS) => (*genesis.get_or_insert(place) != place).then_some(Fault::LateGenesis),
                Some(previous) => match graph.find(&previous) {
                    Some(before) => {
                        walk.held += 1;
                        if graph.link(before, place) {
                            let is_backdated = link != Link::Data && sequence.time(place) < sequence.time(before);
                            walk.backdated.extend((is_backdated && !is_damaged(row)).then_some(row));
                            continue;
                        }
                        Some(Fault::Fork)
                    }
                    None => {
                        orphans.push(place);
                        None
                    }
                },
            };
            graph.mark_start(place);
            walk.faults.extend(fault.map(|fault| (place, fault)));
        }
        // An earlier item that descends from the genesis is merely backdated; one that does not shows an older chain.
        let is_late = |&genesis: &usize| orphans.iter().any(|&orphan| sequence.time(orphan) < sequence.time(genesis));
        walk.faults.extend(genesis.filter(is_late).map(|place| (place, Fault::LateGenesis)));
        let starts_here = genesis.is_some() && !walk.faults.iter().any(|(_, fault)| *fault == Fault::LateGenesis);
        let explained = sequence.explain(&orphans, !starts_here, |place| graph.is_followed(place));
        walk.faults.extend(orphans.iter().zip(explained).map(|(&place, explanation)| {
            let fault = match explanation {
                Some(Explanation::First) => Fault::First,
                Some(Explanation::Undisclosed) => Fault::Undisclosed,
                Some(Explanation::MissingOrDamaged) => Fault::Explained,
                None => Fault::Orphan,
            };
            (place, fault)
        }));
        if link == Link::Data {
            let cycles: Vec<usize> =
                sequence.rows().map(|(place, _)| place).filter(|&place| graph.mark_start(place)).collect();
            walk.faults.extend(cycles.into_iter().map(|place| (place, Fault::Cycle)));
        }
        walk.faults.sort_by_key(|(place, _)| *place);
        walk
    }

    fn report(self, sequence: &Sequence, dossier: &mut Dossier, items: &Items, links: &Links, link: Link) {
        let module = sequence.module.name();
        let (mut faults, mut before, mut told_of_gaps) = (self.faults.iter().peekable(), None, false);
        for (place, row) in sequence.rows() {
            let broken = |message: String| Err(Note::new(Code::ChainBroken, message));
            let result = match faults.next_if(|(at, _)| *at == place).map(|(_, fault)| *fault) {
                None => Some(Ok(())),
                Some(Fault::Explained) => None,
                Some(fault @ (Fault::First | Fault::Undisclosed)) => {
                    dossier.is_whole = false;
                    let message = if fault == Fault::First {
                        format!("The first {module} item here is not the module's first.")
                    } else {
                        format!(
                            "The {module} items before this one, and between any others disclosed, were not disclosed."
                        )
                    };
                    if fault == Fault::First || !std::mem::replace(&mut told_of_gaps, true) {
                        dossier.note(row, Check::Chain, Note::new(Code::StartsMidway, message));
                    }
                    Some(Ok(()))
                }
                Some(Fault::Orphan) => {
                    let label = |hash: Option<Hash>| {
                        hash.map_or("genesis".to_owned(), |hash| items[row].function.label(hash).to_string())
                    };
                    let due = before.and_then(|before| offered(dossier, items, before, link));
                    let note = Note::new(
                        Code::ChainBroken,
                        format!("The item links to a {module} item that is in no bundle and not here."),
                    );
                    Some(Err(note.comparing(label(due), label(previous(dossier, items, links, row)))))
                }
                Some(Fault::Fork) => {
                    Some(broken(format!("The item links to a {module} item that another one follows already.")))
                }
                Some(Fault::LateGenesis) => {
                    Some(broken(format!("The item starts the {module} chain again from genesis.")))
                }
                Some(Fault::Cycle) => {
                    Some(broken(format!("The item is in a loop of links that the {module} chain never reaches.")))
                }
            };
            if let Some(result) = result {
                dossier.check(row, |sheet| sheet.judge(Check::Chain, result));
            }
            before = Some(row);
        }
        for row in self.backdated {
            dossier.note(
                row,
                Check::Chain,
                Note::new(Code::RuleTime, "The item is dated before the one that it follows."),
            );
        }
    }
}

fn previous(dossier: &Dossier, items: &Items, links: &Links, row: usize) -> Option<Hash> {
    links.get(row, |row| items[row].offers(&dossier.rows[row]))
}

/// The digest by which the next item would link to this one.
fn offered(dossier: &Dossier, items: &Items, row: usize, link: Link) -> Option<Hash> {
    let item = &items[row];
    let own = || Some(Digests { whole: dossier.rows[row].fingerprint, data: item.data?, unsigned: item.unsigned });
    let digests = items.originals.get(&row).copied().or_else(own)?;
    Some(match link {
        Link::Item => digests.whole,
        Link::Data => digests.data,
        Link::UnsignedItem => digests.unsigned,
    })
}
