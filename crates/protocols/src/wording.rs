//! Numbers, durations and the verdict, in words.

use std::time::Duration;

use crate::{Code, Finding, Protocol, Severity, Source, Totals, Verdict};

/// A number with its thousands set off: `48,210`.
pub fn grouped(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A count and its noun: `1 record`, `48,210 records`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn duration(span: Duration) -> String {
    let seconds = usize::try_from(span.as_secs()).unwrap_or(usize::MAX);
    match seconds {
        0..600 => counted(seconds, "second"),
        600..10_800 => counted(seconds / 60, "minute"),
        10_800..345_600 => counted(seconds / 3600, "hour"),
        _ => counted(seconds / 86_400, "day"),
    }
}

/// Cuts text from the evidence to a length that a report can carry.
pub(crate) fn clipped(mut text: String) -> String {
    const MOST: usize = 1000;
    if text.len() > MOST {
        text.truncate(text.floor_char_boundary(MOST));
        text.push('…');
    }
    text
}

pub(crate) fn summary(verdict: Verdict, totals: Totals, sources: &[Source], findings: &[Finding]) -> String {
    let records = counted(totals.records, "record");
    let of = |severity| findings.iter().filter(move |finding| finding.severity == severity);
    let sentence = match verdict {
        Verdict::Failed => {
            let fault = match totals.failed {
                0 => format!("The evidence for {records} has {}", counted(of(Severity::Failure).count(), "fault")),
                1 => format!("1 of {records} is at fault"),
                failed => format!("{} of {records} are at fault", grouped(failed)),
            };
            let gaps = match of(Severity::Gap).count() {
                0 => String::new(),
                1 => ", and 1 gap remains".to_owned(),
                count => format!(", and {} gaps remain", grouped(count)),
            };
            format!("{fault} ({}){gaps}", causes(of(Severity::Failure)))
        }
        Verdict::Incomplete => {
            let checked = match totals.incomplete {
                0 => "part of the evidence".to_owned(),
                count => format!("{} of {records}", grouped(count)),
            };
            format!("No fault was found, but {checked} could not be fully checked ({})", causes(of(Severity::Gap)))
        }
        Verdict::Verified => verified(totals, sources, findings),
    };
    format!("{}. {sentence}.", verdict.word())
}

fn verified(totals: Totals, sources: &[Source], findings: &[Finding]) -> String {
    let mut sentence = match totals.records {
        1 => "The record passed every check".to_owned(),
        count => format!("All {} records passed every check", grouped(count)),
    };
    let is_stamp = |finding: &&Finding| finding.source.is_some_and(|at| sources[at].protocol == Protocol::Timestamp);
    match findings.iter().filter(|finding| finding.code == Code::PayloadAbsent).filter(is_stamp).count() {
        0 => {}
        bare if bare == totals.records => sentence.push_str(", but only a digest's age was proved, not any file's"),
        bare => sentence.push_str(&format!(", but for {} only a digest's age was proved", counted(bare, "time stamp"))),
    }
    if findings.iter().any(|finding| finding.code == Code::TestNetwork) {
        sentence.push_str(", under a policy that accepts a test network");
    }
    sentence
}

/// The first few causes, in the catalogue's order.
fn causes<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    const SHOWN: usize = 3;
    let codes: std::collections::BTreeSet<Code> = findings.map(|finding| finding.code).collect();
    let lowered = |code: &Code| code.title()[..1].to_lowercase() + &code.title()[1..];
    let mut titles: Vec<String> = codes.iter().take(SHOWN).map(lowered).collect();
    if codes.len() > SHOWN {
        titles.push(counted(codes.len() - SHOWN, "other cause"));
    }
    titles.join("; ")
}
