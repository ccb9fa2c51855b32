//! VCP events as the lives of orders, from signal to fill.

mod book;

use assayer_protocols::explain::TradeEvent;
use assayer_protocols::{Check, Code, Protocol, RecordKey, Severity, Verdict};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::book::Life;
use super::{exact_span, exact_time, findings_with, source_of};
use crate::views::{Page, Subject, ViewError};
use crate::{Run, StoredRecord};

/// Which orders to list.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[ts(optional_fields)]
pub struct OrderFilter {
    /// A part of the order's id or its symbol.
    text: Option<String>,
}

/// A source's orders.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Orders {
    /// Those with a failed event come first.
    orders: Page<OrderRow>,
    /// Events of no order, such as heartbeats and anchors, and how many of those failed.
    other_events: usize,
    other_failed: usize,
}

#[derive(Clone, Debug, Serialize, TS)]
struct OrderRow {
    /// Its first event.
    subject: Subject,
    id: Option<String>,
    symbol: Option<String>,
    terms: String,
    time: Option<String>,
    /// The gravest of its events'.
    verdict: Verdict,
    /// The last thing that happened to it.
    outcome: String,
}

/// One order's events.
#[derive(Clone, Debug, Serialize, TS)]
pub struct OrderLife {
    order: OrderRow,
    events: Page<LifeEvent>,
    /// From the first event of the page to its last.
    span: Option<String>,
    /// What the source's hashes leave unprotected.
    caveats: Vec<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct LifeEvent {
    subject: Subject,
    verdict: Verdict,
    kind: String,
    title: String,
    actor: String,
    /// With all nine digits.
    time: Option<String>,
    /// Since the event before.
    after: Option<String>,
    /// Its place in the page's span, from 0 to 1.
    at: Option<f64>,
    terms: String,
    /// Its algorithm and its reason.
    why: Option<String>,
    /// Whether it is a signal that no id ties to this order.
    presumed: bool,
    /// What its failures say.
    faults: Vec<String>,
}

/// A page of a source's orders. The first call reads all its events.
pub fn orders(run: &Run, source: usize, filter: &OrderFilter, offset: usize) -> Result<Orders, ViewError> {
    let (lives, records) = (book::lives(run, source)?, run.records()?);
    let totals = source_of(run, source, Protocol::Vcp)?.totals;
    let failed: Vec<usize> =
        records.of(source).filter(|record| record.verdict == Verdict::Failed).map(|record| record.key.index).collect();
    let failures = |life: &Life| life.events.iter().filter(|index| failed.binary_search(index).is_ok()).count();
    let needle = filter.text.as_deref().unwrap_or_default().trim().to_lowercase();
    let matches = |life: &&Life| {
        needle.is_empty() || life.id.iter().chain(&life.symbol).any(|text| text.to_lowercase().contains(&needle))
    };
    let (faulty, sound): (Vec<&Life>, Vec<&Life>) = lives.iter().filter(matches).partition(|life| failures(life) > 0);
    let events = |life: &Life| {
        life.events.iter().filter_map(|&index| records.get(RecordKey { source, index })).collect::<Vec<_>>()
    };
    Ok(Orders {
        orders: Page::of(faulty.into_iter().chain(sound), offset, ORDER_ROWS)
            .map(|life| OrderRow::new(source, life, &events(life))),
        other_events: totals.records.saturating_sub(lives.iter().map(|life| life.events.len()).sum()),
        other_failed: totals.failed.saturating_sub(lives.iter().map(failures).sum()),
    })
}

/// The life of the order that an event belongs to; none if it belongs to none.
pub fn order(run: &Run, event: Subject, offset: usize) -> Result<Option<OrderLife>, ViewError> {
    let RecordKey { source, index } = event.key()?;
    let (lives, records) = (book::lives(run, source)?, run.records()?);
    let Some(life) = lives.iter().find(|life| life.events.contains(&index)) else { return Ok(None) };
    let all: Vec<_> = life.events.iter().filter_map(|&index| records.get(RecordKey { source, index })).collect();
    let page = Page::of(all.iter(), offset, EVENT_ROWS);
    let mut read = Vec::new();
    for record in page.rows {
        let trade = TradeEvent::read(&run.content(record.key)?, record.time);
        read.push((record, book::nanos(record, trade.as_ref()), trade));
    }
    let times = || read.iter().filter_map(|(_, nanos, _)| *nanos);
    let bounds = times().min().zip(times().max());
    let (mut rows, mut previous) = (Vec::new(), None);
    for (record, nanos, trade) in read {
        let own = if record.verdict == Verdict::Failed { run.findings_of(record.key)? } else { Vec::new() };
        let findings = own.into_iter().filter_map(|at| run.report().findings.get(at));
        let why: Vec<&str> = trade
            .iter()
            .flat_map(|own| [&own.algorithm, &own.reason])
            .flatten()
            .map(String::as_str)
            .filter(|text| *text != record.lane)
            .collect();
        rows.push(LifeEvent {
            subject: Subject::record(record.key),
            verdict: record.verdict,
            kind: record.kind.to_owned(),
            title: title(record.kind).unwrap_or(record.kind).to_owned(),
            actor: record.lane.to_owned(),
            time: nanos.and_then(exact_time),
            after: nanos.zip(previous).map(|(now, before): (i128, i128)| exact_span(now - before)),
            at: nanos.zip(bounds).map(|(now, (first, last))| (now - first) as f64 / (last - first).max(1) as f64),
            terms: trade.as_ref().map(book::terms).unwrap_or_default(),
            why: (!why.is_empty()).then(|| why.join(": ")),
            presumed: life.presumed == Some(record.key.index),
            faults: findings
                .filter(|found| found.severity == Severity::Failure)
                .map(|found| found.message.clone())
                .collect(),
        });
        previous = nanos;
    }
    let weak = findings_with(run, source, Code::ReadingWeak).filter(|found| found.check == Some(Check::Digest));
    Ok(Some(OrderLife {
        order: OrderRow::new(source, life, &all),
        events: Page { total: page.total, offset: page.offset, limit: page.limit, rows },
        span: bounds.map(|(first, last)| exact_span(last - first)),
        caveats: weak.take(MOST_CAVEATS).map(|finding| finding.message.clone()).collect(),
    }))
}

impl OrderRow {
    fn new(source: usize, life: &Life, events: &[StoredRecord<'_>]) -> Self {
        let last = events.iter().rev().find_map(|event| title(event.kind));
        Self {
            subject: Subject::record(RecordKey { source, index: life.events.first().copied().unwrap_or_default() }),
            id: life.id.clone(),
            symbol: life.symbol.clone(),
            terms: life.terms.clone(),
            time: events.first().and_then(|event| event.time).map(|time| time.to_string()),
            verdict: events.iter().map(|event| event.verdict).min().unwrap_or(Verdict::Incomplete),
            outcome: last.unwrap_or("Unknown").to_owned(),
        }
    }
}

/// The event types that are a step in an order's life.
fn title(kind: &str) -> Option<&'static str> {
    Some(match kind {
        "SIG" => "Signal",
        "ORD" => "Order placed",
        "ACK" => "Acknowledged",
        "MOD" => "Modified",
        "PRT" => "Partly filled",
        "EXE" => "Executed",
        "REJ" => "Rejected",
        "CXL" => "Cancelled",
        "CLS" => "Position closed",
        _ => return None,
    })
}

const ORDER_ROWS: usize = 50;
const EVENT_ROWS: usize = 25;
const MOST_CAVEATS: usize = 4;
