//! A producer's CPOs: each against its package, and each against the one before.

use super::cpo::{BINDING, Binding, Block, CHAIN};
use super::package::Package;
use crate::dossier::Dossier;
use crate::log::Subject;
use crate::sheet::{Note, Sheet};
use crate::{Audit, Check, Code, Place};

/// A well-formed CPO, and the rows of the packages that it is for.
pub(super) struct Link<'a> {
    pub(super) block: &'a Block,
    pub(super) remid: &'a str,
    pub(super) place: Place,
    pub(super) rows: Vec<usize>,
    /// Its own form or signature is at fault, so what it says is not held against the next.
    pub(super) is_damaged: bool,
}

/// `without_cpo` are the rows whose CPO is missing or malformed, which explains a hole in the chain.
pub(super) fn check(
    dossier: &mut Dossier,
    packages: &[Package],
    mut links: Vec<Link<'_>>,
    without_cpo: &[usize],
    audit: Audit<'_>,
) {
    if links.is_empty() {
        return;
    }
    links.sort_by_key(|link| (link.block.index, link.is_damaged, link.block.created));
    let binding = check_hashes(dossier, packages, &links, audit);
    let heads = audit.trust.policy.heads_of(&dossier.id);
    let first = links[0].block;
    let continued =
        binding.map(|binding| binding.of(&first.previous)).filter(|value| heads.iter().any(|(_, head)| head == value));
    let is_recomputed = |link: &&Link<'_>| {
        !link.rows.is_empty() && link.rows.iter().all(|&row| dossier.rows[row].marks.passed(Check::Cpo))
    };
    let known: Vec<&[u8]> = links
        .iter()
        .filter(is_recomputed)
        .map(|link| link.block.cross.as_slice())
        .chain(continued.as_deref())
        .collect();
    dossier.heads_met.extend(heads.iter().filter(|(_, head)| known.contains(head)).map(|(at, _)| *at));
    dossier.is_whole = first.is_genesis() && without_cpo.is_empty();
    dossier.add_head("CPO chain", vec![hex::encode(&links[links.len() - 1].block.cross)]);

    let mut excuses = without_cpo.len() + links.iter().filter(|link| link.is_damaged).count();
    for (position, link) in links.iter().enumerate() {
        let mut sheet = Sheet::default();
        match position.checked_sub(1).map(|before| &links[before]) {
            None => {
                if !first.is_genesis() && continued.is_none() {
                    sheet.note(
                        Check::Chain,
                        Note::new(Code::StartsMidway, format!("The first CPO here is block {}.", first.index)),
                    );
                }
                sheet.judge(Check::Chain, Ok(()));
            }
            Some(before) => {
                check_link(before, link, &mut excuses, &mut sheet);
                let sound = |link: &Link<'_>| {
                    link.rows.first().filter(|&&row| !dossier.rows[row].marks.is_damaged()).map(|&row| &packages[row])
                };
                sound(before)
                    .zip(sound(link))
                    .into_iter()
                    .for_each(|(earlier, package)| check_clocks(earlier, package, &mut sheet));
            }
        }
        for &row in &link.rows {
            dossier.check(row, |own| sheet.notes.iter().for_each(|(check, note)| own.note(*check, note.clone())));
            dossier.check(row, |own| own.inherit(Check::Chain, sheet.marks(), &[Check::Chain]));
        }
        if link.rows.is_empty() {
            dossier.log.add_sheet(Subject::new(link.remid, link.place), sheet);
        }
    }
}

fn check_hashes(dossier: &mut Dossier, packages: &[Package], links: &[Link<'_>], audit: Audit<'_>) -> Option<Binding> {
    let policy = &audit.trust.policy;
    let pairs: Vec<(&Block, usize)> =
        links.iter().flat_map(|link| link.rows.iter().map(|&row| (link.block, row))).collect();
    let chained = |separator| {
        pairs
            .iter()
            .filter(|(block, row)| block.check_chains(&packages[*row], separator).any(|result| result.is_ok()))
            .count()
    };
    let separator = CHAIN.choose(policy, dossier, pairs.len(), chained);
    let bound = |binding| links.iter().filter(|link| link.block.check_binding(binding).is_ok()).count();
    let binding = BINDING.choose(policy, dossier, links.len(), bound);
    for (block, row) in pairs {
        let chains =
            separator.map(|separator| block.check_chains(&packages[row], separator).collect::<Result<(), Note>>());
        match (chains, binding.map(|binding| block.check_binding(binding))) {
            (Some(Err(note)), _) | (_, Some(Err(note))) => dossier.note(row, Check::Cpo, note),
            (Some(chains), Some(bound)) => drop(dossier.check(row, |sheet| sheet.judge(Check::Cpo, chains.and(bound)))),
            _ => {}
        }
    }
    binding
}

fn check_link(before: &Link<'_>, link: &Link<'_>, excuses: &mut usize, sheet: &mut Sheet) {
    let (earlier, block) = (before.block, link.block);
    let skipped = usize::try_from(block.index - earlier.index).unwrap_or(usize::MAX).checked_sub(1);
    let result = match skipped {
        Some(0) if block.previous == earlier.hashes => Ok(()),
        _ if before.is_damaged => return,
        Some(0) => Err(Note::new(Code::ChainBroken, format!("The CPO does not link to block {}.", earlier.index))
            .comparing(hex::encode(&earlier.hashes[0]), hex::encode(&block.previous[0]))),
        Some(skipped) if skipped <= *excuses => return *excuses -= skipped,
        _ => Err(Note::new(Code::ChainBroken, "The CPO's block_index does not follow the one before.")
            .comparing(u128::from(earlier.index) + 1, block.index)),
    };
    sheet.judge(Check::Chain, result);
}

fn check_clocks(earlier: &Package, package: &Package, sheet: &mut Sheet) {
    let goes_back = |what: &str, was: String, is: String| {
        Note::new(Code::TimeInconsistent, format!("The package's {what} is behind that of the one before it."))
            .comparing(format!("{was} or later"), is)
    };
    if let Some((was, is)) = earlier.counter.zip(package.counter).filter(|(was, is)| is < was) {
        sheet.note(Check::Time, goes_back("monotonic counter", was.to_string(), is.to_string()));
    } else if let Some((was, is)) = earlier.wallclock.zip(package.wallclock).filter(|(was, is)| is < was) {
        sheet.note(Check::Time, goes_back("wall clock", was.to_string(), is.to_string()));
    }
}
