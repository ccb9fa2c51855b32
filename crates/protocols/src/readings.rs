//! Readings: the named ways to resolve a point that a draft leaves open. One is chosen for each source.

use crate::dossier::Dossier;
use crate::sheet::Note;
use crate::{Check, Code, Policy};

/// An open point and its closed list of readings, the preferred first.
pub(crate) struct Point<R: 'static> {
    pub(crate) name: &'static str,
    /// What is computed, completing "no known recipe gives …".
    pub(crate) subject: &'static str,
    pub(crate) check: Check,
    pub(crate) readings: &'static [(&'static str, R)],
}

impl<R: Copy + PartialEq> Point<R> {
    /// The readings that the policy leaves open.
    pub(crate) fn candidates(&self, policy: &Policy) -> impl Iterator<Item = R> {
        let pin = policy.pin(self.name);
        self.readings.iter().filter(move |(name, _)| pin.is_none_or(|pin| pin == *name)).map(|(_, reading)| *reading)
    }

    /// Picks the reading under which most of `comparisons` hold, and names it in the report. None if the producer's
    /// recipe is unknown, which is then reported once.
    pub(crate) fn choose(
        &self,
        policy: &Policy,
        dossier: &mut Dossier,
        comparisons: usize,
        holding: impl FnMut(R) -> usize,
    ) -> Option<R> {
        let (reading, held) = best(self.candidates(policy), comparisons, holding)?;
        self.conclude(policy, dossier, reading, held == 0 && comparisons >= ENOUGH_TO_DOUBT)
    }

    /// Names `reading` in the report, or reports the point unknown if `nothing_fits` and the policy does not pin it.
    pub(crate) fn conclude(&self, policy: &Policy, dossier: &mut Dossier, reading: R, nothing_fits: bool) -> Option<R> {
        let names = || self.readings.iter().map(|(name, _)| *name);
        if nothing_fits && policy.pin(self.name).is_none() {
            let (subject, tried) = (self.subject, names().collect::<Vec<_>>().join(", "));
            let message = format!("No known recipe gives {subject} ({}: tried {tried}).", self.name);
            dossier.note_source(self.check, Note::new(Code::ReadingUnknown, message));
            return None;
        }
        let (name, _) = self.readings.iter().find(|(_, listed)| *listed == reading)?;
        dossier.readings.insert(self.name.to_owned(), (*name).to_owned());
        Some(reading)
    }

    /// The reading that a report names, if any was chosen.
    pub(crate) fn chosen(&self, readings: &crate::explain::Readings) -> Option<R> {
        let chosen = readings.get(self.name)?;
        self.readings.iter().find(|(name, _)| name == chosen).map(|(_, reading)| *reading)
    }

    pub(crate) fn names(&self) -> (&'static str, Vec<&'static str>) {
        (self.name, self.readings.iter().map(|(name, _)| *name).collect())
    }
}

/// The candidate with the highest score, the first on a tie. It stops at one that reaches `perfect`.
pub(crate) fn best<R: Copy>(
    candidates: impl Iterator<Item = R>,
    perfect: usize,
    mut score: impl FnMut(R) -> usize,
) -> Option<(R, usize)> {
    let mut best: Option<(R, usize)> = None;
    for candidate in candidates {
        let held = score(candidate);
        if best.is_none_or(|(_, most)| held > most) {
            best = Some((candidate, held));
        }
        if held >= perfect {
            break;
        }
    }
    best
}

/// Every point's name, with its readings' names.
pub(crate) fn all_points() -> Vec<(&'static str, Vec<&'static str>)> {
    [crate::rbip::points(), crate::omp::points(), crate::rsp::points(), crate::vcp::points()].concat()
}

/// With fewer comparisons than this, a mismatch is likelier than an unknown recipe.
pub(crate) const ENOUGH_TO_DOUBT: usize = 3;
