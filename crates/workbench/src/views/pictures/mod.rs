//! The view models of Routing, Lineage, Trading and the inspector's pictures.
//!
//! They show what records say, beside the verdicts of the run. None of them changes or replaces a verdict.

mod lineage;
mod proof;
mod routing;
#[cfg(test)]
mod tests;
mod trading;
mod workings;

use assayer_protocols::{Code, Finding, Protocol, Source};

pub use self::lineage::{ActionTree, ChainRow, Lineage, actions, chains, lineage};
pub use self::proof::{Proof, proof};
pub use self::routing::{
    Branch, DecisionFilter, DecisionRow, Routing, Scores, Trace, WhatIf, decisions, routing, scores, trace, what_if,
};
pub use self::trading::{OrderFilter, OrderLife, Orders, order, orders};
pub use self::workings::{Workings, workings};
use super::ViewError;
use crate::Run;

/// The source at this place, if it is of the protocol that a picture is for.
fn source_of(run: &Run, source: usize, protocol: Protocol) -> Result<&Source, ViewError> {
    run.report().sources.get(source).filter(|found| found.protocol == protocol).ok_or(ViewError::Unknown)
}

fn findings_with(run: &Run, source: usize, code: Code) -> impl Iterator<Item = &Finding> {
    run.report().findings.iter().filter(move |finding| finding.code == code && finding.source == Some(source))
}

/// An instant in RFC 3339, with all nine digits.
fn exact_time(nanos: i128) -> Option<String> {
    jiff::Timestamp::from_nanosecond(nanos).ok().map(|time| format!("{time:.9}"))
}

/// A span in the largest unit that keeps every digit, such as `1.500020 ms`.
fn exact_span(nanos: i128) -> String {
    let (sign, size) = (if nanos < 0 { "−" } else { "" }, nanos.unsigned_abs());
    let units = [(1_000_000_000, 9, "s"), (1_000_000, 6, "ms"), (1_000, 3, "µs")];
    let Some((unit, digits, name)) = units.into_iter().find(|(unit, ..)| size >= *unit) else {
        return format!("{sign}{size} ns");
    };
    let mut fraction = format!(".{:0digits$}", size % unit);
    while fraction.ends_with("000") {
        fraction.truncate(fraction.len() - 3);
    }
    format!("{sign}{}{} {name}", size / unit, fraction.trim_end_matches('.'))
}
