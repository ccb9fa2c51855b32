//! The draft's conformance level that a producer's evidence reaches.

use super::package::Package;
use super::trees::Rooted;
use crate::Verdict;
use crate::dossier::Dossier;

/// `chains` counts, for each package, the blockchains that witness it.
pub(super) fn assess(dossier: &mut Dossier, packages: &[Package], chains: &[usize]) {
    let all =
        |holds: &dyn Fn(usize, &Package) -> bool| packages.iter().enumerate().all(|(row, package)| holds(row, package));
    let has = |kind| packages.iter().flat_map(|package| &package.roots).any(|root| root.of == kind);
    let is_verified = |row: usize| dossier.rows[row].marks.verdict(dossier.required) == Verdict::Verified;
    let requirements = [
        ("RSP-Basic", !packages.is_empty() && all(&|row, _| is_verified(row)), "every package verified"),
        ("RSP-Basic", all(&|_, package| package.version == "1.1"), "packages of version 1.1"),
        ("RSP-Basic", all(&|row, _| chains[row] >= 1), "an anchor on a blockchain for every package"),
        ("RSP-Quantum", all(&|row, _| dossier.packages[row].has_cpo), "three digests and a CPO for every package"),
        ("RSP-Quantum", all(&|_, package| package.claims_quantum), "rem.quantum_resilient in every package"),
        ("RSP-Full", all(&|_, package| package.has_cid), "an IPFS address in every package"),
        ("RSP-Full", has(Rooted::Log), "an agent's action log"),
        ("RSP-Full", has(Rooted::Stream) || has(Rooted::Round), "a stream or a federated round"),
        ("RSP-Full", all(&|row, _| chains[row] >= 2), "anchors on two independent blockchains for every package"),
    ];
    let unmet = requirements.iter().find(|(_, holds, _)| !holds);
    let levels = requirements.iter().map(|(level, ..)| *level);
    let reached = levels.take_while(|level| unmet.is_none_or(|(short_of, ..)| short_of != level)).last();
    dossier.conformance = reached.map(str::to_owned);
    dossier.proved.extend(reached.map(|level| format!("The evidence reaches the draft's conformance level {level}.")));
    dossier
        .not_proved
        .extend(unmet.map(|(level, _, needs)| format!("Conformance level {level}, which needs {needs}.")));
}
