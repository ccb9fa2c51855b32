//! Sorts a source's events into the lives of orders.

use std::collections::HashMap;
use std::sync::Arc;

use assayer_protocols::Protocol;
use assayer_protocols::explain::TradeEvent;
use serde::{Deserialize, Serialize};

use super::super::source_of;
use crate::views::ViewError;
use crate::{Run, StoredRecord};

/// The events of one order, by their places in the source.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Life {
    /// In order of time.
    pub(super) events: Vec<usize>,
    /// A signal among them that no id ties to the order.
    pub(super) presumed: Option<usize>,
    pub(super) id: Option<String>,
    pub(super) symbol: Option<String>,
    /// Side, quantity and price, as it was placed.
    pub(super) terms: String,
}

/// What sorting needs of an event.
#[derive(Debug, Default)]
struct Seen {
    index: usize,
    nanos: i128,
    is_signal: bool,
    is_order: bool,
    actor: String,
    orders: Vec<String>,
    traces: Vec<String>,
    symbol: Option<String>,
    terms: String,
}

/// Oldest first.
pub(super) fn lives(run: &Run, source: usize) -> Result<Arc<Vec<Life>>, ViewError> {
    source_of(run, source, Protocol::Vcp)?;
    Ok(run.cached(&format!("trading/1/{source}"), || {
        let mut seen = Vec::new();
        run.each_content(source, &mut |record, json| seen.extend(Seen::read(&record, json)))?;
        Ok(sort(seen))
    })?)
}

/// Nanoseconds since 1970. An event with no integer time has the microseconds of its written one.
pub(super) fn nanos(record: &StoredRecord<'_>, event: Option<&TradeEvent>) -> Option<i128> {
    let written = || Some(record.time?.to_string().parse::<jiff::Timestamp>().ok()?.as_nanosecond());
    event.and_then(|event| event.nanos).or_else(written)
}

pub(super) fn terms(event: &TradeEvent) -> String {
    let price = event.price.as_ref().map(|price| format!("at {price}"));
    [event.side.clone(), event.quantity.clone(), price].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

impl Seen {
    fn read(record: &StoredRecord<'_>, json: &str) -> Option<Self> {
        let event = TradeEvent::read(json, record.time)?;
        // A position is closed across orders, unless the event says otherwise.
        let is_step = super::title(record.kind).is_some() && (record.kind != "CLS" || !event.traces.is_empty());
        (is_step || !event.orders.is_empty()).then(|| Self {
            index: record.key.index,
            nanos: nanos(record, Some(&event)).unwrap_or(i128::MAX),
            is_signal: record.kind == "SIG",
            is_order: record.kind == "ORD",
            actor: record.lane.to_owned(),
            terms: terms(&event),
            orders: event.orders,
            traces: event.traces,
            symbol: event.symbol,
        })
    }
}

fn sort(mut seen: Vec<Seen>) -> Vec<Life> {
    seen.sort_by_key(|event| (event.nanos, event.index));
    let mut groups = join_by_ids(&seen);
    let presumed = presume_signals(&seen, &mut groups);
    let (mut lives, mut places) = (Vec::<Life>::new(), HashMap::new());
    for (at, event) in seen.into_iter().enumerate() {
        let place = *places.entry(groups.root(at)).or_insert(lives.len());
        lives.resize_with(lives.len().max(place + 1), Life::default);
        let life = &mut lives[place];
        life.events.push(event.index);
        life.presumed = life.presumed.or(presumed[at].then_some(event.index));
        life.id = life.id.take().or(event.orders.into_iter().next());
        life.symbol = life.symbol.take().or(event.symbol);
        if event.is_order || life.terms.is_empty() {
            life.terms = event.terms;
        }
    }
    lives
}

/// Events that share an order's id belong together, and so do those of a trace, unless it holds several orders.
fn join_by_ids(seen: &[Seen]) -> Groups {
    let mut orders_in: HashMap<&str, usize> = HashMap::new();
    for trace in seen.iter().filter(|event| event.is_order).flat_map(|event| &event.traces) {
        *orders_in.entry(trace).or_default() += 1;
    }
    let (mut groups, mut firsts) = (Groups((0..seen.len()).collect()), HashMap::new());
    for (at, event) in seen.iter().enumerate() {
        let traces = event.traces.iter().filter(|trace| orders_in.get(trace.as_str()).is_none_or(|count| *count < 2));
        for id in event.orders.iter().map(|id| (true, id)).chain(traces.map(|id| (false, id))) {
            groups.join(*firsts.entry(id).or_insert(at), at);
        }
    }
    groups
}

/// The draft gives a signal no order id. An order with no signal takes its actor's last one, if no id or other order
/// has claimed that, and it is not for another symbol. Gives, for each event, whether it is such a signal.
fn presume_signals(seen: &[Seen], groups: &mut Groups) -> Vec<bool> {
    let (mut sizes, mut has_signal) = (vec![0_usize; seen.len()], vec![false; seen.len()]);
    for (at, event) in seen.iter().enumerate() {
        let root = groups.root(at);
        sizes[root] += 1;
        has_signal[root] |= event.is_signal;
    }
    let (mut presumed, mut waiting) = (vec![false; seen.len()], HashMap::new());
    for (at, event) in seen.iter().enumerate() {
        let root = groups.root(at);
        if event.is_signal && sizes[root] == 1 && event.orders.is_empty() {
            waiting.insert((&event.actor, event.symbol.as_ref()), at);
        } else if event.is_order && !has_signal[root] {
            let own = waiting.remove(&(&event.actor, event.symbol.as_ref()));
            let Some(signal) = own.or_else(|| waiting.remove(&(&event.actor, None))) else { continue };
            groups.join(root, signal);
            (presumed[signal], has_signal[root]) = (true, true);
        }
    }
    presumed
}

/// Disjoint sets: each member's parent.
struct Groups(Vec<usize>);

impl Groups {
    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// The first keeps its root.
    fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.0[second] = first;
    }
}

#[cfg(test)]
mod tests {
    use super::{Seen, sort};

    /// Each event is its type, its actor, its order ids and its trace ids, a nanosecond after the one before.
    fn lives(events: &[(&str, &str, &str, &str)]) -> Vec<(Vec<usize>, Option<usize>)> {
        let ids = |list: &str| list.split_whitespace().map(str::to_owned).collect();
        let seen = events.iter().enumerate().rev().map(|(index, (kind, actor, orders, traces))| Seen {
            index,
            nanos: 1_781_515_800_000_000_000 + index as i128,
            is_signal: *kind == "SIG",
            is_order: *kind == "ORD",
            actor: (*actor).to_owned(),
            orders: ids(orders),
            traces: ids(traces),
            ..Seen::default()
        });
        sort(seen.collect()).into_iter().map(|life| (life.events, life.presumed)).collect()
    }

    #[test]
    fn ids_join_an_order_through_its_broker_and_its_trace() {
        let events = [
            ("SIG", "a", "", "t"),
            ("ORD", "a", "c1", "t"),
            ("ORD", "a", "c2", ""),
            ("ACK", "a", "c1 b1", ""),
            ("EXE", "b", "b1", ""),
        ];
        assert_eq!(lives(&events), [(vec![0, 1, 3, 4], None), (vec![2], None)]);
    }

    #[test]
    fn a_signal_without_ids_is_only_presumed_and_only_once() {
        let events = [("SIG", "a", "", ""), ("SIG", "b", "", ""), ("ORD", "a", "1", ""), ("ORD", "a", "2", "")];
        assert_eq!(lives(&events), [(vec![0, 2], Some(0)), (vec![1], None), (vec![3], None)]);
    }

    #[test]
    fn a_trace_of_a_whole_session_does_not_merge_its_orders() {
        let events = [("ORD", "a", "1", "s"), ("ORD", "a", "2", "s"), ("EXE", "a", "1", "s")];
        assert_eq!(lives(&events), [(vec![0, 2], None), (vec![1], None)]);
    }
}
