//! What happens in the bank each day, before any of it is evidence.

use std::collections::BTreeMap;

use serde_json::Value;

use super::compliance::Compliance;
use super::lending::Lending;
use super::treasury::Treasury;
use crate::clock::{HOUR, Time, midnight, weekday};
use crate::dice::Dice;
use crate::jws::Signer;
use crate::options::Options;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Module {
    Prl,
    Loc,
    Kal,
}

impl Module {
    pub(super) const ALL: [Self; 3] = [Self::Prl, Self::Loc, Self::Kal];

    pub(super) fn name(self) -> &'static str {
        ["PRL", "LOC", "KAL"][self as usize]
    }
}

pub(super) struct Event {
    pub(super) id: String,
    pub(super) module: Module,
    pub(super) kind: &'static str,
    pub(super) time: Time,
    pub(super) fields: Value,
    /// Signs in place of the module's own key.
    pub(super) signer: Option<Box<Signer>>,
}

/// An event's type and its data fields.
pub(super) type Entry = (&'static str, Value);

impl Event {
    pub(super) fn new(dice: &mut Dice, module: Module, time: Time, (kind, fields): Entry) -> Self {
        Self { id: format!("{}-{}", module.name(), dice.uuid()), module, kind, time, fields, signer: None }
    }
}

pub(super) struct Bank {
    items: usize,
    days: usize,
    dice: Dice,
    treasury: Treasury,
    lending: Lending,
    compliance: Compliance,
}

impl Bank {
    pub(super) fn new(options: &Options) -> Self {
        let dice = |purpose: &str| Dice::new(options.seed, purpose);
        Self {
            items: options.items,
            days: options.days(),
            dice: dice("bank"),
            treasury: Treasury::new(dice("treasury")),
            lending: Lending::new(dice("lending")),
            compliance: Compliance::new(dice("compliance")),
        }
    }

    /// The day's events in time order. Lending opens with a loan that is applied for, approved and paid out at
    /// once, and goes on after it, so every day has a disbursement with a successor to tamper with.
    pub(super) fn day(&mut self, day: usize) -> Vec<Event> {
        let mut events = self.treasury.day(day);
        let rest = self.items_before(day + 1) - self.items_before(day) - events.len();
        let loans = (rest * 55 / 100).max(5);
        for (slot, time) in self.office_hours(day, loans).into_iter().enumerate() {
            let entry = self.lending.next(time, slot == 0);
            events.push(Event::new(&mut self.dice, Module::Loc, time, entry));
        }
        for time in self.office_hours(day, rest - loans) {
            let entry = self.compliance.next(time);
            events.push(Event::new(&mut self.dice, Module::Kal, time, entry));
        }
        events.sort_by(|a, b| (a.time, &a.id).cmp(&(b.time, &b.id)));
        events
    }

    /// Weekends are quieter.
    fn items_before(&self, day: usize) -> usize {
        let weight = |days: usize| (0..days).map(|day| if weekday(day) < 5 { 5 } else { 3 }).sum::<u64>();
        (self.items as u64 * weight(day) / weight(self.days)) as usize
    }

    fn office_hours(&mut self, day: usize, count: usize) -> Vec<Time> {
        let step = (10 * HOUR / count.max(1) as Time).max(1);
        (0..count as Time).map(|slot| midnight(day) + 8 * HOUR + slot * step + self.dice.number(0..=step - 1)).collect()
    }
}

/// Follow-ups that fall due later, and the counter that numbers a department's files.
pub(super) struct Diary<T> {
    due: BTreeMap<(Time, u64), T>,
    entries: u64,
    files: u64,
}

impl<T> Diary<T> {
    pub(super) fn new() -> Self {
        Self { due: BTreeMap::new(), entries: 0, files: 0 }
    }

    pub(super) fn plan(&mut self, time: Time, task: T) {
        self.entries += 1;
        self.due.insert((time, self.entries), task);
    }

    pub(super) fn take_due(&mut self, now: Time) -> Option<T> {
        self.due.first_entry().filter(|entry| entry.key().0 <= now).map(|entry| entry.remove())
    }

    pub(super) fn open_file(&mut self) -> u64 {
        self.files += 1;
        self.files
    }
}

pub(super) fn reference(kind: &str, number: u64) -> String {
    format!("PRACTICE-{kind}-{number:06}")
}

pub(super) fn money(cents: i64) -> String {
    format!("{} USD", hundredths(cents))
}

pub(super) fn hundredths(value: i64) -> String {
    format!("{}.{:02}", value / 100, value % 100)
}

/// Applies `change` to an amount that [`money`] wrote.
pub(super) fn change_money(amount: &mut Value, change: impl Fn(i64) -> i64) {
    let digits = amount.as_str().unwrap_or_default().bytes().filter(u8::is_ascii_digit);
    *amount = money(change(digits.fold(0, |cents, digit| cents * 10 + i64::from(digit - b'0')))).into();
}
