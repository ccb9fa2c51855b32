//! What a record's checks had before them, the bytes that were hashed, and the time that is proved.

use assayer_proofs::Time;
use assayer_protocols::explain::{self, Compared, TradeEvent};
use assayer_protocols::{Change, Check, Code, Protocol, Step, StepStatus};
use serde::Serialize;
use ts_rs::TS;

use super::{exact_time, findings_with};
use crate::views::{Subject, ViewError};
use crate::{Run, counted};

/// The inspector's detail of one record.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Workings {
    protocol: Protocol,
    values: Vec<Compared>,
    canonical: Vec<CanonicalText>,
    /// The time that it claims, where it counts that in a whole number finer than the run keeps.
    exact_time: Option<String>,
    /// The time by which its present content is proved to have existed.
    proven_time: Option<String>,
    /// How that stands to the claimed time, or why there is none.
    time_remark: String,
    /// The fields in which it differs from the copy under its DOI.
    since_archived: Vec<Change>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct CanonicalText {
    title: String,
    text: String,
    bytes: usize,
    /// Whether `text` is only the start.
    cut: bool,
}

/// Reads one record again, and works its values out as the verifier did.
pub fn workings(run: &Run, subject: Subject) -> Result<Workings, ViewError> {
    let key = subject.key()?;
    let record = run.records()?.get(key).ok_or(ViewError::Unknown)?;
    let source = run.report().sources.get(key.source).ok_or(ViewError::Unknown)?;
    let json = run.content(key)?;
    let found = explain::Workings::of(source.protocol, &json, run.is_binary(key)?, &source.readings);
    let canonical = found.canonical.into_iter().map(|own| {
        let kept = own.text.floor_char_boundary(MOST_BYTES);
        CanonicalText {
            title: own.title,
            text: own.text[..kept].to_owned(),
            bytes: own.text.len(),
            cut: kept < own.text.len(),
        }
    });
    let trade = (source.protocol == Protocol::Vcp).then(|| TradeEvent::read(&json, record.time)).flatten();
    let witnessed = run.proven_time(key)?;
    let is_covered = covers_content(&run.steps(key)?);
    Ok(Workings {
        protocol: source.protocol,
        values: found.values,
        canonical: canonical.collect(),
        exact_time: trade.and_then(|trade| exact_time(trade.nanos?)),
        proven_time: witnessed.filter(|_| is_covered).map(|time| time.to_string()),
        time_remark: match (witnessed, record.time) {
            _ if !is_covered => "No witness is shown to cover the record as it now stands.".to_owned(),
            (None, _) => "No trusted witness dates it.".to_owned(),
            (Some(proven), Some(claimed)) => distance(claimed, proven),
            (Some(_), None) => "It existed by then.".to_owned(),
        },
        since_archived: since_archived(run, key.source, record.id, record.id, &json)?,
    })
}

/// Empty unless the run found that the archive does not hold this record or bundle.
pub(super) fn since_archived(
    run: &Run,
    source: usize,
    id: &str,
    doi: &str,
    json: &str,
) -> Result<Vec<Change>, ViewError> {
    let differs =
        findings_with(run, source, Code::ArchiveMismatch).any(|finding| finding.record.as_deref() == Some(id));
    Ok(if differs { explain::changes_since_archived(json, doi, &run.trust()?) } else { Vec::new() })
}

/// A witness dates a digest. It dates the record only if every link from the content to that digest holds.
fn covers_content(steps: &[Step]) -> bool {
    const LINKS: [Check; 3] = [Check::Digest, Check::Merkle, Check::Cpo];
    const SEALS: [Check; 3] = [Check::Form, Check::Signature, Check::Bundle];
    steps.iter().all(|step| match step.status {
        StepStatus::Passed | StepStatus::Warning => true,
        StepStatus::Failed => !LINKS.contains(&step.check) && !SEALS.contains(&step.check),
        StepStatus::Gap | StepStatus::NotRun => !LINKS.contains(&step.check),
    })
}

fn distance(claimed: Time, proven: Time) -> String {
    let (later, earlier) = (proven.since(claimed).as_secs(), claimed.since(proven).as_secs());
    let seconds = usize::try_from(later.max(earlier)).unwrap_or(usize::MAX);
    let span = match seconds {
        0 => return "It existed by then: within a second of its claim.".to_owned(),
        1..120 => counted(seconds, "second"),
        120..7_200 => counted(seconds / 60, "minute"),
        7_200..172_800 => counted(seconds / 3_600, "hour"),
        _ => counted(seconds / 86_400, "day"),
    };
    format!("It existed by then: {span} {} its claim.", if later > 0 { "after" } else { "before" })
}

const MOST_BYTES: usize = 50_000;
