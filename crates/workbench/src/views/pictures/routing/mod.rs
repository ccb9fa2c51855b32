//! An OMP deployment: its three dashboards, and the pictures of its decisions.

mod changes;
mod decisions;
mod flow;
mod ledger;
mod scores;
mod trace;

use std::collections::BTreeMap;

use assayer_protocols::Totals;
use assayer_protocols::explain::{RoutingPath, Share, Stream, WatchtowerCount};
use serde::Serialize;
use ts_rs::TS;

use self::changes::ChangeView;
pub use self::decisions::{DecisionFilter, DecisionRow, WhatIf, decisions, what_if};
use self::flow::Flow;
use self::ledger::Ledger;
pub use self::scores::{Scores, scores};
pub use self::trace::{Branch, Trace, trace};
use crate::Run;
use crate::views::{Page, ViewError};

/// One deployment's decisions in aggregate.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Routing {
    /// In the draft's order of diagnosis.
    dashboards: Vec<Dashboard>,
    /// Traces with no readable path, which are in no picture.
    unread: usize,
    watchtowers: Page<WatchtowerCount>,
    /// The intent classes, the busiest first, each with its number of failed traces.
    classes: Page<(String, usize)>,
    flow: Flow,
    changes: Page<ChangeView>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct Dashboard {
    path: RoutingPath,
    totals: Totals,
    misrouted: usize,
    mean_score: Option<f64>,
    sla_breaches: usize,
    median_review_seconds: Option<u32>,
    longest_review_seconds: Option<u32>,
    without_officer: usize,
    classes: Page<Share>,
    outcomes: Page<Share>,
    officers: Page<Share>,
}

/// The dashboards and the flow of one OMP source. The first call reads all its traces.
pub fn routing(run: &Run, source: usize) -> Result<Routing, ViewError> {
    let ledger = Ledger::of(run, source)?;
    let streams = &ledger.streams;
    let mut sizes: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for share in streams.streams.iter().flat_map(|stream| &stream.classes) {
        let (decisions, failed) = sizes.entry(&share.name).or_default();
        *decisions += share.decisions;
        *failed += share.failed;
    }
    let mut classes: Vec<&str> = sizes.keys().copied().collect();
    classes.sort_by_key(|class| std::cmp::Reverse(sizes[class].0));
    Ok(Routing {
        dashboards: streams.streams.iter().map(Dashboard::new).collect(),
        unread: streams.unread,
        watchtowers: Page::of(streams.watchtowers.iter(), 0, MOST_LISTED).map(Clone::clone),
        flow: Flow::new(&ledger, ledger.join(run.records()?.of(source)), &classes),
        classes: Page::of(classes.into_iter(), 0, MOST_CLASSES).map(|class| (class.to_owned(), sizes[class].1)),
        changes: Page::of(changes::all(run, source)?.into_iter(), 0, MOST_LISTED),
    })
}

impl Dashboard {
    fn new(stream: &Stream) -> Self {
        let largest = |shares: &[Share]| {
            // A share with a failed trace is never the one that is cut.
            let mut kept: Vec<&Share> = shares.iter().collect();
            kept.sort_by_key(|share| share.failed == 0);
            let mut page = Page::of(kept.into_iter(), 0, MOST_SHARES).map(Clone::clone);
            page.rows.sort_by_key(|share: &Share| std::cmp::Reverse(share.decisions));
            page
        };
        Self {
            path: stream.path,
            totals: stream.totals,
            misrouted: stream.misrouted,
            mean_score: stream.mean_score,
            sla_breaches: stream.sla_breaches,
            median_review_seconds: stream.median_review_seconds,
            longest_review_seconds: stream.longest_review_seconds,
            without_officer: stream.without_officer,
            classes: largest(&stream.classes),
            outcomes: largest(&stream.outcomes),
            officers: largest(&stream.officers),
        }
    }
}

const MOST_SHARES: usize = 8;
const MOST_LISTED: usize = 50;
const MOST_CLASSES: usize = 500;
