//! The chain of bundles, and the three readings that it shares with the anchors.
//!
//! The draft anchors a bundle's digest and then overwrites it, so that first digest has to be rebuilt. Both the anchor
//! and the next bundle may rest on it, which is why the three points are chosen together.

use std::time::Duration;

use assayer_proofs::digest::{Hash, sha256};

use super::bundle::{Bundle, Seal};
use super::{GENESIS, anchor};
use crate::dossier::Dossier;
use crate::readings::{self, ENOUGH_TO_DOUBT, Point};
use crate::sheet::Note;
use crate::witness::Witnesses;
use crate::{Audit, Check, Code, wording};

/// The readings are places in [`Seal::first`].
pub(super) const FIRST_DIGEST: Point<usize> = Point {
    name: "rbip.first_digest",
    subject: "the digests that the bundles' anchors and links start from",
    check: Check::Anchor,
    readings: &[("null", 0), ("doi-set", 1), ("anchor-absent", 2)],
};

pub(super) const BUNDLE_LINK: Point<Link> = Point {
    name: "rbip.bundle_link",
    subject: "the links between bundles",
    check: Check::Bundle,
    readings: &[("first", Link::First), ("final", Link::Final)],
};

pub(super) const ANCHOR: Point<Anchoring> = Point {
    name: "rbip.anchor",
    subject: "the digests that the bundles' anchors start from",
    check: Check::Anchor,
    readings: &[("bytes", Anchoring::Bytes), ("text", Anchoring::Text), ("root", Anchoring::Root)],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    First,
    Final,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Anchoring {
    Bytes,
    Text,
    Root,
}

/// Puts bundles in interval order; among equal intervals, in the order that links.
pub(super) fn sort(bundles: &mut [Bundle]) {
    bundles.sort_by_key(|bundle| (bundle.start, bundle.end));
    let follows = |before: &Bundle, after: &Bundle| match (&before.seal, &after.seal) {
        (Some(before), Some(after)) => before.stated.hash == after.previous || before.first.contains(&after.previous),
        _ => false,
    };
    for group in bundles.chunk_by_mut(|a, b| (a.start, a.end) == (b.start, b.end)).filter(|group| group.len() <= 500) {
        for place in 0..group.len() {
            let rest = &group[place..];
            let next =
                place.checked_sub(1).and_then(|last| rest.iter().position(|bundle| follows(&group[last], bundle)));
            let next = next.or_else(|| rest.iter().position(|bundle| !rest.iter().any(|other| follows(other, bundle))));
            group[place..=place + next.unwrap_or(0)].rotate_right(1);
        }
    }
}

/// Whether bundles that were never disclosed may lie between these neighbours.
pub(super) fn spans_undisclosed(before: &Bundle, after: &Bundle) -> bool {
    (before.is_from_snapshot || after.is_from_snapshot) && before.end != after.start
}

/// Checks the bundles' links and anchors, and the heads that they meet.
pub(super) fn check(dossier: &mut Dossier, bundles: &mut [Bundle], witnesses: &Witnesses, audit: Audit<'_>) {
    let Some((first, link, anchoring)) = choose(dossier, bundles, witnesses, audit) else { return };
    let heads = audit.trust.policy.heads_of(&dossier.id);
    for index in 0..bundles.len() {
        let (earlier, later) = bundles.split_at_mut(index);
        let bundle = &mut later[0];
        let Some(seal) = &bundle.seal else { continue };
        let starts = anchoring.map(|anchoring| starts(seal, first, anchoring));
        let recomputed = [seal.computed, seal.first[first]];
        let opens = |value: &[u8]| index == 0 && seal.previous == value;
        let met = heads.iter().filter(|(_, value)| opens(value) || recomputed.iter().any(|own| own == value));
        dossier.heads_met.extend(met.map(|(at, _)| *at));
        dossier.heads.clear();
        dossier.add_head("Bundles", recomputed.map(|hash| seal.stated.function.label(hash).to_string()).into());
        let continues_head = heads.iter().any(|(_, value)| opens(value));
        check_link(earlier, bundle, link.map(|link| (first, link)), continues_head);
        anchor::check(bundle, starts.as_deref(), witnesses, audit);
    }
    dossier.is_whole = bundles.iter().all(|bundle| !bundle.is_from_snapshot)
        && bundles.first().and_then(|first| first.seal.as_ref()).is_some_and(|seal| seal.previous == GENESIS);
    if anchoring == Some(Anchoring::Root) {
        let message =
            "Only each bundle's Merkle root is anchored, so no block witnesses its ids, interval, DOI or link.";
        dossier.note_source(Check::Anchor, Note::new(Code::ReadingWeak, message));
    }
}

/// The combination under which most comparisons hold. A part is none if the producer's recipe for it is unknown.
fn choose(
    dossier: &mut Dossier,
    bundles: &[Bundle],
    witnesses: &Witnesses,
    audit: Audit<'_>,
) -> Option<(usize, Option<Link>, Option<Anchoring>)> {
    let policy = &audit.trust.policy;
    let seals: Vec<&Seal> = bundles.iter().filter_map(|bundle| bundle.seal.as_ref()).collect();
    seals.first()?;
    let neighbours = bundles.windows(2).filter(|pair| !spans_undisclosed(&pair[0], &pair[1]));
    let pairs: Vec<(&Seal, &Seal)> =
        neighbours.filter_map(|pair| pair[0].seal.as_ref().zip(pair[1].seal.as_ref())).collect();
    let own_proof = |seal: &'_ Seal| seal.anchor.as_ref().and_then(|anchor| anchor.proof()).cloned();
    let proofs: Vec<_> = seals.iter().map(|seal| own_proof(seal).and_then(|proof| proof.digest)).collect();
    let anchors = proofs.iter().flatten().count();

    let links_held =
        |first, link| pairs.iter().filter(|(before, after)| links(before, after.previous, first, link)).count();
    let anchors_held = |first, anchoring| {
        let holds = |(seal, proof): &(&&Seal, &Option<(_, Vec<u8>)>)| {
            let fits =
                |start: &Hash| proof.as_ref().map_or_else(|| witnesses.has(start), |(_, digest)| digest == start);
            starts(seal, first, anchoring).iter().any(fits)
        };
        seals.iter().zip(&proofs).filter(holds).count()
    };
    let mut options = Vec::new();
    for first in FIRST_DIGEST.candidates(policy) {
        let link = readings::best(BUNDLE_LINK.candidates(policy), usize::MAX, |link| links_held(first, link))?;
        let anchor = readings::best(ANCHOR.candidates(policy), usize::MAX, |anchoring| anchors_held(first, anchoring))?;
        options.push((first, link, anchor));
    }
    let ((first, (link, _), (anchoring, _)), held) =
        readings::best(options.iter().copied(), usize::MAX, |(_, link, anchor)| link.1 + anchor.1)?;

    // Neither point alone may have enough comparisons to doubt, while the first digest, which both rest on, has.
    let is_open = |name| policy.pin(name).is_none();
    let all_open = [FIRST_DIGEST.name, BUNDLE_LINK.name, ANCHOR.name].into_iter().all(is_open);
    let nothing_fits =
        all_open && held == 0 && anchors > 0 && !pairs.is_empty() && anchors + pairs.len() >= ENOUGH_TO_DOUBT;
    if FIRST_DIGEST.conclude(policy, dossier, first, nothing_fits).is_none() {
        return Some((first, None, None));
    }
    let never = |comparisons: usize, held_under: &dyn Fn(usize) -> bool| {
        comparisons >= ENOUGH_TO_DOUBT && !FIRST_DIGEST.readings.iter().any(|(_, first)| held_under(*first))
    };
    let no_link = never(pairs.len(), &|first| BUNDLE_LINK.candidates(policy).any(|link| links_held(first, link) > 0));
    let no_anchor =
        never(anchors, &|first| ANCHOR.candidates(policy).any(|anchoring| anchors_held(first, anchoring) > 0));
    Some((
        first,
        BUNDLE_LINK.conclude(policy, dossier, link, no_link),
        ANCHOR.conclude(policy, dossier, anchoring, no_anchor),
    ))
}

fn links(before: &Seal, previous: Hash, first: usize, link: Link) -> bool {
    match link {
        Link::First => before.first[first] == previous,
        Link::Final => before.stated.hash == previous || before.computed == previous,
    }
}

/// The digests from which a bundle's proof may start.
fn starts(seal: &Seal, first: usize, anchoring: Anchoring) -> Vec<Hash> {
    let first = seal.first[first];
    match (anchoring, &seal.doi) {
        (Anchoring::Root, Some(_)) => vec![seal.root.hash],
        (Anchoring::Root, None) => vec![seal.root.hash, first],
        (_, None) => vec![first],
        (Anchoring::Bytes, Some(doi)) => vec![sha256(&[&first, doi.as_bytes()])],
        (Anchoring::Text, Some(doi)) => {
            vec![sha256(&[seal.stated.function.label(first).to_string().as_bytes(), doi.as_bytes()])]
        }
    }
}

/// What the bundle's anchor starts from, under every reading.
pub(super) fn every_start(seal: &Seal) -> Vec<Hash> {
    let mut all = Vec::new();
    for ((_, anchoring), (_, first)) in
        ANCHOR.readings.iter().flat_map(|one| FIRST_DIGEST.readings.iter().map(move |other| (one, other)))
    {
        all.extend(starts(seal, *first, *anchoring));
    }
    all.dedup();
    all
}

fn check_link(earlier: &[Bundle], bundle: &mut Bundle, reading: Option<(usize, Link)>, continues_head: bool) {
    let Some(seal) = &bundle.seal else { return };
    // Two versions of one bundle are a fault already, and neither is the other's predecessor.
    let mut others = earlier.iter().rev().filter(|other| other.id != bundle.id);
    let midway = |message| Note::new(Code::StartsMidway, message);
    let Some(before) = others.next() else {
        if seal.previous != GENESIS && !continues_head {
            bundle.sheet.note(Check::Chain, midway("The first bundle here is not the institution's first."));
        }
        bundle.sheet.judge(Check::Chain, Ok(()));
        return;
    };
    let (Some((first, link)), Some(before_seal)) = (reading, &before.seal) else { return };
    let result = if links(before_seal, seal.previous, first, link) {
        Ok(())
    } else if spans_undisclosed(before, bundle) && seal.previous != GENESIS {
        bundle.sheet.note(Check::Chain, midway("The bundles before this one were not disclosed."));
        Ok(())
    } else if before.sheet.marks().failed(Check::Form) || before.sheet.marks().failed(Check::Digest) {
        return;
    } else {
        let due = if link == Link::First { before_seal.first[first] } else { before_seal.stated.hash };
        let label = |hash| seal.stated.function.label(hash);
        Err(Note::new(Code::ChainBroken, "The bundle does not link to the one before it.")
            .comparing(label(due), label(seal.previous)))
    };
    bundle.sheet.judge(Check::Chain, result);
    if !spans_undisclosed(before, bundle) {
        check_daily(earlier, bundle);
    }
}

/// The draft asks for a bundle in every UTC day.
fn check_daily(earlier: &[Bundle], bundle: &mut Bundle) {
    const DAY: u64 = 86_400;
    let Some(covered_until) = earlier.iter().rev().take(16).map(|before| before.end).max() else { return };
    let next_midnight = covered_until + Duration::from_secs((-covered_until.unix()).rem_euclid(DAY as i64) as u64);
    if bundle.start.unix() >= (next_midnight + Duration::from_secs(DAY)).unix() {
        let gap = wording::duration(bundle.start.since(covered_until));
        let message = format!("No bundle covers the {gap} from {covered_until} to {}.", bundle.start);
        bundle.sheet.note(Check::Rules, Note::new(Code::RuleLifecycle, message));
    }
}
