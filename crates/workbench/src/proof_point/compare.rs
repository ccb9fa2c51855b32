//! Holding what a Proof-Point states against what its evidence gives.
//!
//! The reader's trust is not the author's, so the two results may differ honestly. A difference is a contradiction only
//! where the evidence is worse than stated, or where no difference in trust could explain it.

use std::collections::HashSet;

use assayer_intake::Store;
use assayer_proofpoint::{Routing, Stated};
use assayer_protocols::{Code, Files, Finding, Outcome, Protocol, Report, Severity, Source, Verdict, counted};

use crate::export::figures;

/// A report's findings, by cause and by what they are about.
pub(crate) struct Causes<'a> {
    exact: HashSet<(Code, SourceName<'a>, Option<&'a str>)>,
    by_source: HashSet<(Code, SourceName<'a>)>,
}

type SourceName<'a> = Option<(Protocol, &'a str)>;

impl<'a> Causes<'a> {
    pub(crate) fn of(report: &'a Report) -> Self {
        let exact: HashSet<_> = report.findings.iter().map(|finding| cause(report, finding)).collect();
        Self { by_source: exact.iter().map(|(code, source, _)| (*code, *source)).collect(), exact }
    }

    /// Whether a finding of another report is among them. What holds for every record is said once of its source.
    pub(crate) fn covers(&self, report: &Report, finding: &Finding) -> bool {
        let (code, source, record) = cause(report, finding);
        self.exact.contains(&(code, source, record))
            || self.exact.contains(&(code, source, None))
            || (record.is_none() && self.by_source.contains(&(code, source)))
    }
}

fn cause<'a>(report: &'a Report, finding: &'a Finding) -> (Code, Option<(Protocol, &'a str)>, Option<&'a str>) {
    let source = finding.source.and_then(|at| report.sources.get(at));
    (finding.code, source.map(|source| (source.protocol, source.id.as_str())), finding.record.as_deref())
}

/// The place in `other` of the source at this place in `report`.
pub(crate) fn counterpart(report: &Report, source: usize, other: &Report) -> Option<usize> {
    let source = report.sources.get(source)?;
    other.sources.iter().position(|own| own.protocol == source.protocol && own.id == source.id)
}

/// Each way in which the statement and the fresh result differ: a code and a sentence.
pub(super) fn differences(stated: &Stated, fresh: &Outcome, store: &Store) -> Vec<(Code, String)> {
    let (said, found) = (&stated.report, fresh.report());
    let mut differences = Vec::new();
    let held: HashSet<String> =
        (0..store.list().len() as u32).filter_map(|file| Some(hex::encode(store.measure(file)?.1))).collect();
    let listed = stated
        .files
        .iter()
        .map(|file| (&file.name, &file.sha256))
        .chain(said.files.iter().map(|file| (&file.name, &file.sha256)));
    if let Some((name, _)) = listed.into_iter().find(|(_, sha256)| !held.contains(*sha256)) {
        differences
            .push((Code::DigestMismatch, format!("It lists the file {name}, which is not in its evidence as listed.")));
    }

    let (in_said, in_found) = (Causes::of(said), Causes::of(found));
    let failures = |report: &'_ Report| {
        report.findings.iter().filter(|finding| finding.code.severity() == Severity::Failure).count()
    };
    let unstated: Vec<&Finding> = found
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Failure && !in_said.covers(found, finding))
        .collect();
    if found.verdict == Verdict::Failed && said.verdict != Verdict::Failed {
        differences.push(contradicted(format!("It states \"{}\", but its evidence fails.", said.verdict.word())));
    } else if let Some(first) = unstated.first() {
        let count = counted(unstated.len(), "failure");
        differences
            .push(contradicted(format!("Its evidence has {count} that it does not state, such as {}.", named(first))));
    }
    if !is_coherent(said, failures(said)) {
        differences
            .push(contradicted("Its verdict and its counts do not follow from its own sources and findings.".into()));
    }

    // Gaps usually come of the author's trust alone, but these two are of something that the reader cannot see.
    let matters =
        |code: Code| code.severity() == Severity::Failure || matches!(code, Code::FileUnreadable | Code::HeadUnseen);
    let unconfirmed = said.findings.iter().filter(|finding| matters(finding.code) && !in_found.covers(said, finding));
    for finding in unconfirmed.take(MOST_LISTED) {
        differences.push(if is_refuted(said, finding, fresh) {
            contradicted(format!("It states {}, but that record passes every check.", named(finding)))
        } else {
            (Code::ReportUnconfirmed, format!("It states {}, which this verification did not find.", named(finding)))
        });
    }

    let routing = figures::routing(fresh, store).unwrap_or_default();
    for (at, source) in said.sources.iter().enumerate().take(MOST_SOURCES) {
        let Some(own) = counterpart(said, at, found) else {
            differences.push((
                is_sure(source, found.verdict),
                format!("It covers {}, of which its evidence holds nothing.", source.id),
            ));
            continue;
        };
        if let Some(lack) = concealed_lack(source, own, found) {
            differences.push(contradicted(format!(
                "It states that {} is verified, but its evidence has {}.",
                source.id,
                named(lack)
            )));
        }
        let same_streams = said.version != found.version
            || stated.details.routing.get(&at).map(outline) == routing.get(&own).map(outline);
        let what = differing(source, &found.sources[own]).or((!same_streams).then_some("routing figures"));
        let code = is_sure(source, found.sources[own].verdict);
        differences.extend(what.map(|what| {
            (code, format!("What it states of {} is not what the evidence gives: the {what}.", source.id))
        }));
    }
    if said.sources.len() != found.sources.len() {
        let [said, own] = [said, found].map(|report| counted(report.sources.len(), "source"));
        let code = if found.verdict == Verdict::Verified { Code::ReportContradicted } else { Code::ReportUnconfirmed };
        differences.push((code, format!("It covers {said}, but its evidence is of {own}.")));
    }
    differences.truncate(2 * MOST_LISTED);
    differences
}

/// A record or signature that is absent from a source which is stated to be verified. The author's DOI snapshots can
/// supply a bundle, but with the same bundles on both sides no trust can supply these.
fn concealed_lack<'a>(stated: &Source, own: usize, found: &'a Report) -> Option<&'a Finding> {
    let has_same_bundles =
        stated.bundles.iter().map(|bundle| &bundle.id).eq(found.sources[own].bundles.iter().map(|bundle| &bundle.id));
    let is_lack = |finding: &&Finding| {
        finding.source == Some(own) && matches!(finding.code, Code::ItemMissing | Code::SignatureMissing)
    };
    (stated.verdict == Verdict::Verified && has_same_bundles).then(|| found.findings.iter().find(is_lack)).flatten()
}

/// Where either side lacked something, or found a fault, what each could make out of the evidence may differ.
fn is_sure(stated: &Source, fresh: Verdict) -> Code {
    if stated.verdict == Verdict::Verified && fresh == Verdict::Verified {
        Code::ReportContradicted
    } else {
        Code::ReportUnconfirmed
    }
}

fn differing(stated: &Source, fresh: &Source) -> Option<&'static str> {
    // Heads and periods leave damaged records out, and which those are can depend on trust and readings.
    let are_sound = stated.verdict == Verdict::Verified && fresh.verdict == Verdict::Verified;
    let shares_value = |head: &assayer_protocols::Head| {
        fresh.heads.iter().any(|own| own.hash.iter().any(|hash| head.hash.contains(hash)))
    };
    let bundles = |source: &'_ Source| {
        source.bundles.iter().map(|bundle| (bundle.id.clone(), bundle.records, bundle.doi.clone())).collect::<Vec<_>>()
    };
    if stated.totals.records != fresh.totals.records {
        Some("number of records")
    } else if are_sound && (&stated.from, &stated.to) != (&fresh.from, &fresh.to) {
        Some("period")
    } else if are_sound && stated.readings == fresh.readings && !stated.heads.iter().all(shares_value) {
        Some("chain heads")
    } else {
        (are_sound && bundles(stated) != bundles(fresh)).then_some("bundles")
    }
}

/// The figures that come from the traces' content alone, whatever the verdicts on them.
fn outline(routing: &Routing) -> impl PartialEq + '_ {
    let streams = routing.streams.streams.each_ref().map(|stream| {
        let shares = [&stream.officers, &stream.outcomes, &stream.classes].into_iter().flatten();
        let shares: HashSet<(&str, usize)> = shares.map(|share| (share.name.as_str(), share.decisions)).collect();
        (
            stream.totals.records,
            stream.misrouted,
            stream.sla_breaches,
            stream.without_officer,
            stream.longest_review_seconds,
            shares,
        )
    });
    (streams, &routing.streams.watchtowers, &routing.changes)
}

fn is_coherent(report: &Report, failures: usize) -> bool {
    let sum = |part: fn(&Source) -> usize| {
        report.sources.iter().try_fold(0usize, |sum, source| sum.checked_add(part(source)))
    };
    let totals = report.totals;
    (report.verdict == Verdict::Failed) == (failures > 0)
        && report.summary.starts_with(report.verdict.word())
        && report.sources.iter().all(|source| source.verdict >= report.verdict)
        && (report.verdict != Verdict::Verified || totals.verified == totals.records)
        && sum(|source| source.totals.records) == Some(totals.records)
        && sum(|source| source.totals.verified) == Some(totals.verified)
}

/// Whether a stated failure is of a kind that no trust could lift, in a record that has now passed everything.
fn is_refuted(said: &Report, finding: &Finding, fresh: &Outcome) -> bool {
    use Code::{
        ChainBroken, CpoInvalid, DigestMismatch, DuplicateMember, MerkleMismatch, RoutingMismatch, SchemaInvalid,
        ScoreMismatch,
    };
    let verdict = || {
        let (at, id) = (finding.source?, finding.record.as_deref()?);
        let own = counterpart(said, at, fresh.report())
            .filter(|&own| fresh.report().sources[own].readings == said.sources[at].readings)?;
        Some(fresh.record(fresh.find(own, id)?)?.verdict)
    };
    matches!(
        finding.code,
        SchemaInvalid
            | DuplicateMember
            | DigestMismatch
            | ChainBroken
            | MerkleMismatch
            | CpoInvalid
            | RoutingMismatch
            | ScoreMismatch
    ) && verdict() == Some(Verdict::Verified)
}

fn named(finding: &Finding) -> String {
    let about = finding.record.as_ref().or(finding.location.as_ref());
    format!("{}{}", finding.code, about.map(|about| format!(" on {about}")).unwrap_or_default())
}

fn contradicted(message: String) -> (Code, String) {
    (Code::ReportContradicted, message)
}

const MOST_LISTED: usize = 20;
/// Beyond this, only their number and the findings are compared.
const MOST_SOURCES: usize = 10_000;
