//! Receipts in files of their own: which statement each is for, and consistency receipts, which are for none.

use assayer_proofs::cose::Sign1;
use assayer_proofs::digest::Hash;
use assayer_proofs::receipt::{self, Consistency, Proof};

use super::receipts::{self, Entry, Judged, Register};
use super::statement::stem;
use crate::dossier::Dossier;
use crate::log::{Log, Subject};
use crate::payloads::{Payloads, folder_of};
use crate::sheet::Note;
use crate::{Audit, Code, Place};

/// A statement that came without a receipt.
#[derive(Clone, Copy)]
struct Awaiting<'f> {
    source: usize,
    row: usize,
    entry: Entry,
    name: &'f str,
}

pub(super) fn assign(
    receipts: Vec<(Sign1, Place)>,
    sources: &mut [(&mut Dossier, &mut Register)],
    payloads: &Payloads<'_>,
    audit: Audit<'_>,
    general: &mut Log,
) {
    let mut awaiting = Vec::new();
    for (source, (dossier, register)) in sources.iter().enumerate().filter(|_| !receipts.is_empty()) {
        let name = |row: usize| payloads.name(dossier.rows[row].place.file);
        awaiting.extend(register.awaiting.iter().map(|&(row, entry)| Awaiting {
            source,
            row: row as usize,
            entry,
            name: name(row as usize),
        }));
    }
    // An RFC 9162 receipt does not say what it is for, so one that no file name explains is tried on each statement.
    let (mut growths, mut trials, mut next) = (Vec::new(), 50_000 + 2 * receipts.len(), 0);
    for (receipt, place) in &receipts {
        let proofs = receipt::proofs(receipt).ok().flatten().unwrap_or_default();
        if let Some(Proof::Consistency(growth)) = proofs.first() {
            growths.push((growth.clone(), receipt, *place));
            continue;
        }
        let judge = |statement: &Awaiting<'_>| {
            receipts::judge(receipt, statement.entry, sources[statement.source].0.rows[statement.row].time(), audit)
        };
        let found = match paired(&awaiting, &proofs, payloads.name(place.file)) {
            Some(statement) => Some((statement, judge(&statement))),
            None => (next..awaiting.len()).chain(0..next).take(trials).find_map(|at| {
                trials -= 1;
                let judged = Some(judge(&awaiting[at])).filter(|judged| matches!(judged, Judged::Holds { .. }))?;
                next = at + 1;
                Some((awaiting[at], judged))
            }),
        };
        match found {
            Some((statement, judged)) => sources[statement.source].1.add_judged(statement.row, judged),
            None => general.add(
                Subject::at(*place),
                None,
                unused(payloads.name(place.file), "holds for no statement that lacks one"),
            ),
        }
    }
    let mut roots: Vec<(u64, Hash)> =
        sources.iter().filter(|_| !growths.is_empty()).flat_map(|(_, register)| register.roots()).collect();
    roots.sort_unstable();
    roots.dedup();
    growths.sort_by_key(|(growth, ..)| growth.sizes());
    for (growth, receipt, place) in growths {
        match check_growth(&growth, receipt, &roots, payloads.name(place.file), audit) {
            Ok(root) => {
                let (old, new) = growth.sizes();
                for (dossier, _) in sources.iter_mut().filter(|(_, register)| register.roots().next().is_some()) {
                    dossier.proved.push(format!(
                        "The service's log only grew between two trees, said to be of {old} and {new} entries."
                    ));
                }
                roots.push((new, root));
            }
            Err(note) => general.add(Subject::at(place), None, note),
        }
    }
}

/// The statement that a receipt is certainly meant for: by a CCF proof's digest, or by the names of the two files.
fn paired<'f>(awaiting: &[Awaiting<'f>], proofs: &[Proof], name: &str) -> Option<Awaiting<'f>> {
    let key = |name| {
        stem(name)
            .to_lowercase()
            .replace("receipt", "")
            .replace("statement", "")
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    let is_named = |statement: &&Awaiting<'_>| {
        proofs
            .iter()
            .any(|proof| matches!(proof, Proof::Ccf { statement: digest, .. } if *digest == statement.entry.digest))
    };
    let own = key(name);
    let mut beside =
        awaiting.iter().filter(|statement| folder_of(statement.name) == folder_of(name) && key(statement.name) == own);
    awaiting.iter().find(is_named).or_else(|| beside.next().filter(|_| beside.next().is_none())).copied()
}

/// Gives the newer root, which the service has then signed as growing out of one that the receipts showed.
fn check_growth(
    growth: &Consistency,
    receipt: &Sign1,
    roots: &[(u64, Hash)],
    name: &str,
    audit: Audit<'_>,
) -> Result<Hash, Note> {
    let older: Vec<Hash> =
        roots.iter().filter(|(size, _)| *size == growth.sizes().0).map(|(_, root)| *root).take(8).collect();
    if older.is_empty() {
        return Err(unused(name, "starts from a tree whose root no trusted receipt here shows"));
    }
    let newer: Vec<Hash> = older.into_iter().filter_map(|root| growth.new_root(root)).collect();
    // With no root to try, the signature can only fail; trying one still tells a trusted service from a stranger.
    let tried = if newer.is_empty() { vec![[0; 32]] } else { newer };
    match receipts::check_root(receipt, &tried, None, false, audit) {
        Ok(at) => Ok(tried[at]),
        Err(Judged::Invalid { .. }) => Err(receipts::invalid(&format!(
            "{name} does not show that the log grew from the tree in the other receipts"
        ))),
        Err(_) => Err(unused(name, "verifies under no trusted service key")),
    }
}

fn unused(name: &str, cause: &str) -> Note {
    Note::new(Code::FileIgnored, format!("The receipt in {name} {cause}."))
}
