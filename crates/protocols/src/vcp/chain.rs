//! Each chain of events: by sequence number where there is one, else by its links, else in file order.

use std::collections::HashMap;

use assayer_proofs::digest::Hash;

use super::event::Event;
use crate::dossier::Dossier;
use crate::links::Links;
use crate::sheet::Note;
use crate::{Audit, Check, Code};

/// Checks every chain, and gives each one's rows in order.
pub(super) fn check(
    dossier: &mut Dossier,
    events: &[Event],
    links: &Links,
    chain_count: usize,
    audit: Audit<'_>,
) -> Vec<Vec<usize>> {
    let previous = |row| links.get(row, |row| [events[row].hash]);
    let mut chains = vec![Vec::new(); chain_count];
    for (row, event) in events.iter().enumerate() {
        // Of an event's versions one stands in the chain; all of them have failed already.
        if !dossier.has_conflict(row) || dossier.first_row(dossier.rows[row].id) == Some(row) {
            chains[event.chain as usize].push(row);
        }
    }
    chains.iter_mut().for_each(|rows| order(rows, events, previous, dossier));
    let heads = audit.trust.policy.heads_of(&dossier.id);
    let meets = |value: Option<Hash>| {
        heads.iter().filter(move |(_, head)| value.is_some_and(|value| value == *head)).map(|(at, _)| *at)
    };
    let mut breaks = Vec::new();
    dossier.is_whole = true;
    for rows in chains.iter().filter(|rows| !rows.is_empty()) {
        let first = &events[rows[0]];
        dossier.heads_met.extend(meets(previous(rows[0])));
        dossier.is_whole &= first.is_genesis;
        if !first.is_genesis && meets(previous(rows[0])).next().is_none() {
            dossier.note(
                rows[0],
                Check::Chain,
                Note::new(Code::StartsMidway, "The first event of this chain here is not its first."),
            );
        }
        dossier.check(rows[0], |sheet| sheet.judge(Check::Chain, Ok(())));
        for pair in rows.windows(2) {
            match check_link(&events[pair[0]], &events[pair[1]], previous(pair[1])) {
                Ok(()) => drop(dossier.check(pair[1], |sheet| sheet.judge(Check::Chain, Ok(())))),
                Err(note) => breaks.push((pair[0], pair[1], note)),
            }
        }
        let recomputed: Vec<usize> = rows
            .iter()
            .filter(|&&row| !heads.is_empty() && dossier.rows[row].marks.passed(Check::Digest))
            .flat_map(|&row| meets(events[row].hash))
            .collect();
        dossier.heads_met.extend(recomputed);
    }
    report(dossier, events, &chains, breaks);
    chains
}

/// A damaged event may have lost its place, which leaves a hole that is not its neighbours' fault.
fn report(dossier: &mut Dossier, events: &[Event], chains: &[Vec<usize>], breaks: Vec<(usize, usize, Note)>) {
    let is_damaged = |dossier: &Dossier, row: usize| dossier.rows[row].marks.is_damaged();
    let stray_starts = chains.iter().filter_map(|rows| rows.first().copied()).filter(|&row| !events[row].is_genesis);
    let mut displaced =
        breaks.iter().map(|(_, row, _)| *row).chain(stray_starts).filter(|&row| is_damaged(dossier, row)).count();
    for (before, row, note) in breaks {
        let skips_one =
            events[before].sequence.zip(events[row].sequence).is_some_and(|(was, is)| was.checked_add(2) == Some(is));
        if is_damaged(dossier, row) || !(is_damaged(dossier, before) || (skips_one && displaced > 0)) {
            dossier.note(row, Check::Chain, note);
        } else if !is_damaged(dossier, before) {
            displaced -= 1;
        }
    }
}

fn check_link(before: &Event, event: &Event, previous: Option<Hash>) -> Result<(), Note> {
    if let Some((was, is)) = before.sequence.zip(event.sequence).filter(|(was, is)| was.checked_add(1) != Some(*is)) {
        return Err(Note::new(Code::ChainBroken, "The event's sequence number does not follow the one before.")
            .comparing(u128::from(was) + 1, is));
    }
    match previous.filter(|previous| Some(*previous) != before.hash) {
        Some(previous) => {
            Err(Note::new(Code::ChainBroken, "The event's PrevHash is not the hash of the event before it.")
                .comparing(before.hash.map_or("unknown".to_owned(), hex::encode), hex::encode(previous)))
        }
        None => Ok(()),
    }
}

fn order(rows: &mut Vec<usize>, events: &[Event], previous: impl Fn(usize) -> Option<Hash>, dossier: &Dossier) {
    let numbered = rows.iter().filter(|&&row| events[row].sequence.is_some()).count();
    if numbered == rows.len() && rows.is_sorted_by(|&a, &b| events[a].sequence < events[b].sequence) {
        return;
    }
    if numbered > 0 && numbered * 2 >= rows.len() {
        // An event that lost its number keeps its place in the file.
        let mut last = None;
        let mut keyed: Vec<_> = rows
            .iter()
            .map(|&row| {
                last = events[row].sequence.or(last);
                (last, events[row].sequence.is_none() || dossier.rows[row].marks.is_damaged(), row)
            })
            .collect();
        keyed.sort_unstable();
        *rows = keyed.into_iter().map(|(.., row)| row).collect();
        return;
    }
    let by_hash: HashMap<Hash, usize> =
        rows.iter().enumerate().filter_map(|(at, &row)| Some((events[row].hash?, at))).collect();
    let (mut next, mut follows) = (vec![None; rows.len()], vec![false; rows.len()]);
    for (at, &row) in rows.iter().enumerate() {
        let before = previous(row).and_then(|previous| by_hash.get(&previous).copied());
        if let Some(before) = before.filter(|&before| before != at && next[before].is_none()) {
            (next[before], follows[at]) = (Some(at), true);
        }
    }
    let mut starts: Vec<usize> = (0..rows.len()).filter(|&at| !follows[at]).collect();
    if follows.contains(&true) {
        starts.sort_by_key(|&at| (!events[rows[at]].is_genesis, dossier.rows[rows[at]].time));
    }
    // Links outside the hash can be made to loop, and a loop has no start.
    let (mut ordered, mut placed) = (Vec::with_capacity(rows.len()), vec![false; rows.len()]);
    for start in starts.into_iter().chain(0..rows.len()) {
        let run = std::iter::successors(Some(start), |&at| next[at]);
        ordered.extend(run.take_while(|&at| !std::mem::replace(&mut placed[at], true)).map(|at| rows[at]));
    }
    *rows = ordered;
}
