//! The ledger's chain, and what witnesses its end.

use assayer_proofs::digest::{Hash, hex_bytes, sha256};

use super::ties;
use super::trace::Seal;
use crate::dossier::Dossier;
use crate::readings::{self, ENOUGH_TO_DOUBT, Point};
use crate::sheet::Note;
use crate::witness::Witnesses;
use crate::{Audit, Check, Code};

/// The readings are what stands between the two hashes.
pub(super) const LINK: Point<&str> = Point {
    name: "omp.link",
    subject: "the traces' chain hashes",
    check: Check::Chain,
    readings: &[("pipe", "|"), ("joined", "")],
};

/// Checks the links, and gives the rows in chain order.
pub(super) fn check(dossier: &mut Dossier, seals: &[Seal], audit: Audit<'_>, witnesses: &Witnesses) -> Vec<usize> {
    let policy = &audit.trust.policy;
    let heads: Vec<(usize, Hash)> =
        policy.heads_of(&dossier.id).into_iter().filter_map(|(at, value)| Some((at, value.try_into().ok()?))).collect();
    let genesis = sha256(&[b"VERIDOM-GENESIS-", dossier.id.as_bytes()]);
    let origins: Vec<Hash> = std::iter::once(genesis).chain(heads.iter().map(|(_, value)| *value)).collect();

    let mut walks = Vec::new();
    let comparisons = seals.len().saturating_sub(1);
    let Some((bar, held)) = readings::best(LINK.candidates(policy), seals.len(), |bar| {
        let walk = Linker { seals, bar }.walk(dossier, &origins);
        let held = walk.iter().filter(|(_, link)| matches!(link, Link::From(_))).count();
        walks.push((bar, walk));
        held
    }) else {
        return Vec::new();
    };
    let walk = walks.into_iter().find(|(tried, _)| *tried == bar).map(|(_, walk)| walk).unwrap_or_default();
    let order = walk.iter().map(|(row, _)| *row).collect();
    let known = LINK.conclude(policy, dossier, bar, held == 0 && comparisons >= ENOUGH_TO_DOUBT).is_some();
    let Some(&(last, _)) = walk.last().filter(|_| known) else { return order };

    dossier.is_whole = walk[0].1 == Link::From(genesis);
    for (row, link) in &walk {
        report_link(dossier, *row, &seals[*row], *link);
        if let Link::From(previous) = link {
            let recomputed = seals[*row].chain.filter(|_| dossier.rows[*row].marks.passed(Check::Digest));
            let opens = Some(*previous).filter(|_| *row == walk[0].0);
            let met = heads.iter().filter(|(_, head)| [recomputed, opens].contains(&Some(*head)));
            dossier.heads_met.extend(met.map(|(at, _)| *at));
        }
    }
    if let Some(newest) = seals[last].chain {
        let is_recorded = heads.iter().any(|(at, head)| *head == newest && dossier.heads_met.contains(at));
        check_end(dossier, last, newest, is_recorded, witnesses);
    }
    order
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    /// It links from this value.
    From(Hash),
    /// It is the first, and links from nothing known.
    Midway,
    /// It should have had this chain hash.
    Broken(Hash),
    /// It, or the trace before it, has a fault of its own that leaves nothing to compare.
    Excused,
    /// Too many traces share its time for their order to be found.
    Unordered,
}

#[derive(Clone, Copy)]
struct Linker<'a> {
    seals: &'a [Seal],
    bar: &'a str,
}

impl Linker<'_> {
    fn walk(self, dossier: &Dossier, origins: &[Hash]) -> Vec<(usize, Link)> {
        let mut order: Vec<usize> = (0..self.seals.len()).collect();
        order.sort_by_key(|&row| self.seals[row].sealed_at);
        let mut budget = 50_000_000 + 4 * order.len();
        let mut walk = Vec::with_capacity(order.len());
        // After a fault, the next trace may link from the value stated, the value due, or the one before.
        let mut previous = origins.to_vec();
        for group in order.chunk_by_mut(|&a, &b| self.seals[a].sealed_at == self.seals[b].sealed_at) {
            let opens = |row| previous.iter().any(|value| self.links(row, value));
            let follows = |a: usize, b| self.seals[a].chain.is_some_and(|value| self.links(b, &value));
            let is_ordered = group.len() == 1 || ties::order(group, opens, follows, &mut budget);
            for &row in &*group {
                let (stated, due) = (self.seals[row].chain, previous.first().map(|value| self.hash(row, value)));
                let link = match (previous.iter().find(|value| self.links(row, value)), due) {
                    (Some(value), _) => Link::From(*value),
                    _ if !is_ordered => Link::Unordered,
                    _ if stated.is_none() || dossier.has_conflict(row) => Link::Excused,
                    _ if walk.is_empty() => Link::Midway,
                    (None, Some(due)) => Link::Broken(due),
                    (None, None) => Link::Excused,
                };
                match link {
                    Link::From(_) | Link::Midway if !dossier.has_conflict(row) => previous.clear(),
                    _ if stated.is_none() && walk.is_empty() => previous.clear(),
                    _ => previous.splice(0..0, due).for_each(drop),
                }
                previous.splice(0..0, stated);
                previous.truncate(8);
                walk.push((row, link));
            }
        }
        walk
    }

    fn links(self, row: usize, previous: &Hash) -> bool {
        let seal = &self.seals[row];
        let from_computed =
            || seal.content != Some(seal.computed[0]) && seal.chain == Some(self.join(&seal.computed[0], previous));
        seal.chain == Some(self.hash(row, previous)) || from_computed()
    }

    fn hash(self, row: usize, previous: &Hash) -> Hash {
        let seal = &self.seals[row];
        self.join(&seal.content.unwrap_or(seal.computed[0]), previous)
    }

    fn join(self, content: &Hash, previous: &Hash) -> Hash {
        sha256(&[&hex_bytes(content), self.bar.as_bytes(), &hex_bytes(previous)])
    }
}

fn report_link(dossier: &mut Dossier, row: usize, seal: &Seal, link: Link) {
    let result = match link {
        Link::From(_) => Ok(()),
        Link::Midway => {
            let note = Note::new(Code::StartsMidway, "The first trace does not link to the deployment's genesis.");
            dossier.note(row, Check::Chain, note);
            dossier.not_proved.push("Anything about the traces before the first one here.".to_owned());
            Ok(())
        }
        Link::Broken(due) => Err(Note::new(Code::ChainBroken, "The trace does not link to the one sealed before it.")
            .comparing(hex::encode(due), hex::encode(seal.chain.unwrap_or_default()))),
        Link::Unordered => {
            Err(Note::new(Code::CheckNotRun, "Too many traces share its sealed_at to find their order."))
        }
        Link::Excused => return,
    };
    dossier.check(row, |sheet| sheet.judge(Check::Chain, result));
}

/// Tokens cover content and not the chain, so only a witness of the last chain hash shows that nothing was removed.
fn check_end(dossier: &mut Dossier, last: usize, newest: Hash, is_recorded: bool, witnesses: &Witnesses) {
    dossier.add_head("Ledger", vec![hex::encode(newest)]);
    let witness =
        witnesses.anchoring(&newest).and_then(|proof| dossier.check(last, |sheet| proof.enter(Check::Anchor, sheet)));
    if let Some(witness) = witness {
        dossier
            .proved
            .push(format!("The chain's last value existed by {}, as {} witnesses.", witness.time, witness.name));
    }
    let limit = if is_recorded || witness.is_some() {
        "That nothing was removed before the chain's last value was witnessed, or cut off after it."
    } else {
        let message = "The ledger's last chain hash is neither anchored nor a head that you recorded.";
        dossier.note_source(Check::Chain, Note::new(Code::Unwitnessed, message));
        "Completeness: traces could have been removed and the chain recomputed, or its end cut off."
    };
    dossier.not_proved.push(limit.to_owned());
}
