//! Which items each bundle seals: its root, and its list against the items that were supplied.

use assayer_proofs::Time;
use assayer_proofs::digest::Hash;
use assayer_proofs::merkle::Tree;

use super::bundle::{Bundle, Seal};
use super::item::Item;
use crate::dossier::Dossier;
use crate::log::Subject;
use crate::readings::Point;
use crate::sheet::{Note, ensure};
use crate::{Audit, Check, Code};

pub(super) const TREE: Point<Tree> = Point {
    name: "rbip.tree",
    subject: "the bundles' Merkle roots",
    check: Check::Merkle,
    readings: &[
        ("prefixed-duplicate", Tree::PrefixedDuplicate),
        ("rfc9162", Tree::Rfc9162),
        ("plain-duplicate", Tree::PlainDuplicate),
    ],
};

/// Checks each bundle's root, and gives the tree that the producer builds.
pub(super) fn check_roots(dossier: &mut Dossier, bundles: &mut [Bundle], audit: Audit<'_>) -> Option<Tree> {
    let root_under = |seal: &Seal, tree| seal.roots.iter().find(|(own, _)| *own == tree).map(|(_, root)| *root);
    let filled = || bundles.iter().filter(|bundle| !bundle.ids.is_empty()).filter_map(|bundle| bundle.seal.as_ref());
    bundles.first()?;
    let holding = |tree| filled().filter(|seal| root_under(seal, tree) == Some(seal.root.hash)).count();
    let tree = TREE.choose(&audit.trust.policy, dossier, filled().count(), holding)?;
    for bundle in bundles {
        let Some((stated, computed)) = bundle.seal.as_ref().and_then(|seal| Some((seal.root, root_under(seal, tree)?)))
        else {
            continue;
        };
        // The draft gives no root for a day with no events; zeros are as likely as the digest of nothing.
        let holds = stated.hash == computed || (bundle.ids.is_empty() && stated.hash == [0; 32]);
        bundle.sheet.require(Check::Merkle, holds, || {
            Note::new(Code::MerkleMismatch, "The bundle's entries do not add up to its merkle_root.")
                .comparing(stated, stated.function.label(computed))
        });
    }
    Some(tree)
}

/// Saves a tenth of a record's memory, since an honest bundle's leaves repeat what its items state.
pub(super) fn drop_repeated_leaves(dossier: &Dossier, items: &[Item], bundles: &mut [Bundle]) {
    for bundle in bundles.iter_mut().filter(|bundle| bundle.leaves.len() == bundle.ids.len()) {
        if bundle.ids.iter().zip(&bundle.leaves).all(|(&id, leaf)| stated_digest(dossier, items, id) == Some(*leaf)) {
            bundle.leaves = Vec::new();
        }
    }
}

fn stated_digest(dossier: &Dossier, items: &[Item], id: u32) -> Option<Hash> {
    items[dossier.first_row(id)?].data
}

/// Ties each item to its bundle, and reports the listed items that are not here.
pub(super) fn check_listings(dossier: &mut Dossier, items: &[Item], bundles: &mut [Bundle]) {
    let mut listed_by: Vec<Option<u32>> = vec![None; dossier.ids.len()];
    for index in 0..bundles.len() {
        // If the bundle itself is at fault, a difference is no proof against the item.
        let marks = bundles[index].sheet.marks();
        let is_reliable = !marks.failed(Check::Merkle) && !marks.failed(Check::Form) && !marks.failed(Check::Digest);
        let mut twice = None;
        for position in 0..bundles[index].ids.len() {
            let id = bundles[index].ids[position];
            let leaf = bundles[index].leaves.get(position).copied().or_else(|| stated_digest(dossier, items, id));
            let leaf = leaf.expect("a leaf is dropped only if its item states it");
            if let Some(other) = listed_by[id as usize].replace(index as u32) {
                let is_other_version = other as usize != index && bundles[other as usize].id == bundles[index].id;
                twice = twice.or((!is_other_version).then_some(id));
                continue;
            }
            let bundle = &mut bundles[index];
            let rows = dossier.rows_of(id);
            if rows.is_empty() && !bundle.is_from_snapshot {
                let note = Note::new(
                    Code::ItemMissing,
                    format!("Bundle {} lists this item, which was not supplied.", bundle.id),
                );
                dossier.log.add(Subject::new(dossier.ids.get(id), bundle.place), Some(Check::Merkle), note);
            }
            for row in rows {
                dossier.rows[row].bundle = Some(index as u32);
                check_item(dossier, row, &items[row], leaf, bundle, is_reliable);
            }
        }
        if let Some(id) = twice {
            let message = format!("The bundle lists {}, which is listed already.", dossier.ids.get(id));
            bundles[index].sheet.note(Check::Merkle, Note::new(Code::MerkleMismatch, message));
        }
    }
}

fn check_item(dossier: &mut Dossier, row: usize, item: &Item, leaf: Hash, bundle: &mut Bundle, is_reliable: bool) {
    let label = |hash| item.function.label(hash);
    let listed = item.data.map(|data| {
        ensure(data == leaf, || {
            Note::new(
                Code::MerkleMismatch,
                format!("The item's content is not what bundle {} sealed under its id.", bundle.id),
            )
            .comparing(label(leaf), label(data))
        })
    });
    let time = dossier.rows[row].time();
    let timely = time.map(|time| check_interval(time, bundle));
    if let (Some(time), Some(Ok(())), false) = (time, &timely, dossier.rows[row].marks.is_damaged()) {
        let (earliest, latest) = bundle.item_times.unwrap_or((time, time));
        bundle.item_times = Some((earliest.min(time), latest.max(time)));
    }
    dossier.check(row, |sheet| {
        if let Some(Err(note)) = timely.filter(|_| is_reliable) {
            sheet.note(Check::Time, note);
        }
        match listed {
            Some(Ok(())) => sheet.inherit(Check::Merkle, bundle.sheet.marks(), &[Check::Merkle]),
            Some(Err(note)) if is_reliable => sheet.note(Check::Merkle, note),
            _ => {}
        }
    });
}

fn check_interval(time: Time, bundle: &Bundle) -> Result<(), Note> {
    ensure((bundle.start..=bundle.end).contains(&time), || {
        Note::new(Code::TimeInconsistent, format!("The item is dated outside the interval of bundle {}.", bundle.id))
            .comparing(format!("{} to {}", bundle.start, bundle.end), time)
    })
}
