//! A module's items in their likely order, with the holes that the bundles show, to explain a link that leads nowhere.

use std::collections::HashSet;

use assayer_proofs::Time;

use super::bundle::Bundle;
use super::item::{Item, Module};
use super::succession::spans_undisclosed;
use crate::dossier::Dossier;

pub(super) struct Sequence {
    pub(super) module: Module,
    slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
struct Slot {
    time: Time,
    holds: Holds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Sound(u32),
    Damaged(u32),
    /// Listed and not supplied. `anywhere` if its bundle is not in time order, so that its place says nothing.
    Missing {
        anywhere: bool,
    },
    /// Any number of items that are out of scope.
    Undisclosed,
}

#[derive(Clone, Copy)]
pub(super) enum Explanation {
    First,
    Undisclosed,
    MissingOrDamaged,
}

impl Sequence {
    pub(super) fn of(module: Module, dossier: &Dossier, items: &[Item], bundles: &[Bundle]) -> Self {
        let (mut slots, mut placed) = (Vec::new(), vec![false; items.len()]);
        let sound_time = |row: usize| dossier.rows[row].time().filter(|_| !dossier.rows[row].marks.is_damaged());
        let slot = |row: usize, otherwise: Time| match sound_time(row) {
            Some(time) => Slot { time, holds: Holds::Sound(row as u32) },
            None => Slot { time: otherwise, holds: Holds::Damaged(row as u32) },
        };
        for (index, bundle) in bundles.iter().enumerate() {
            if index > 0 && spans_undisclosed(&bundles[index - 1], bundle) {
                slots.push(Slot { time: bundle.start, holds: Holds::Undisclosed });
            }
            let anywhere = !bundle.ids.iter().filter_map(|&id| sound_time(dossier.first_row(id)?)).is_sorted();
            // What has no reliable time of its own takes that of the entry listed before it.
            let mut time = bundle.start;
            for &id in &bundle.ids {
                let Some(row) = dossier.first_row(id) else {
                    let holds = if bundle.is_from_snapshot { Holds::Undisclosed } else { Holds::Missing { anywhere } };
                    let may_be_ours = Module::of_id(dossier.ids.get(id)).is_none_or(|own| own == module);
                    slots.extend(may_be_ours.then_some(Slot { time, holds }));
                    continue;
                };
                time = sound_time(row).unwrap_or(time);
                if items[row].module == Some(module) && !std::mem::replace(&mut placed[row], true) {
                    slots.push(slot(row, time));
                }
            }
        }
        let unlisted = (0..items.len()).filter(|&row| items[row].module == Some(module) && !placed[row]);
        slots.extend(unlisted.map(|row| slot(row, dossier.rows[row].time().unwrap_or(Time::MAX))));
        slots.sort_by_key(|slot| slot.time);
        Self { module, slots }
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn time(&self, place: usize) -> Time {
        self.slots[place].time
    }

    pub(super) fn row(&self, place: usize) -> Option<usize> {
        match self.slots[place].holds {
            Holds::Sound(row) | Holds::Damaged(row) => Some(row as usize),
            Holds::Missing { .. } | Holds::Undisclosed => None,
        }
    }

    /// Each supplied item's place and row.
    pub(super) fn rows(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.len()).filter_map(|place| Some((place, self.row(place)?)))
    }

    /// Explains the items at these places, whose predecessors are not here. Each hole explains one of them at most.
    pub(super) fn explain(
        &self,
        orphans: &[usize],
        mut may_start_midway: bool,
        is_followed: impl Fn(usize) -> bool,
    ) -> Vec<Option<Explanation>> {
        let mut taken = HashSet::new();
        let mut take = |place: usize| match self.slots[place].holds {
            Holds::Undisclosed => taken.insert(place).then_some(Explanation::Undisclosed),
            Holds::Missing { .. } => taken.insert(place).then_some(Explanation::MissingOrDamaged),
            Holds::Damaged(_) if !is_followed(place) => taken.insert(place).then_some(Explanation::MissingOrDamaged),
            Holds::Damaged(_) | Holds::Sound(_) => None,
        };
        let mut explanations = Vec::with_capacity(orphans.len());
        for &orphan in orphans {
            let holes = self.neighbours(orphan, (0..orphan).rev());
            let reaches_start = self.time(0) == self.time(orphan) && orphan <= MOST_TIED;
            let first = || (reaches_start && std::mem::take(&mut may_start_midway)).then_some(Explanation::First);
            explanations.push(holes.into_iter().find_map(&mut take).or_else(first));
        }
        // Bundles list items of equal time by id, so a predecessor can stand just after its successor.
        let mut anywhere =
            (0..self.len()).filter(|&place| self.slots[place].holds == Holds::Missing { anywhere: true });
        for (&orphan, explanation) in orphans.iter().zip(&mut explanations).filter(|(_, found)| found.is_none()) {
            let holes = self.neighbours(orphan, orphan + 1..self.len()).into_iter();
            let mut tied = holes.filter(|&hole| self.time(hole) == self.time(orphan));
            *explanation = tied.find_map(&mut take).or_else(|| anywhere.find_map(&mut take));
        }
        explanations
    }

    /// The places next to `place` in one direction: those of its own time, and the first beyond them.
    fn neighbours(&self, place: usize, direction: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut found, mut after_hole) = (Vec::new(), false);
        for other in direction.take(MOST_TIED) {
            // A run of holes is one gap in the chain, and so explains one link.
            let is_hole = self.row(other).is_none();
            found.extend((!(is_hole && after_hole)).then_some(other));
            after_hole = is_hole;
            if self.time(other) != self.time(place) {
                break;
            }
        }
        found
    }
}

/// How many items of one time are searched. The evidence chooses the times, so the search must be bounded.
const MOST_TIED: usize = 1000;
