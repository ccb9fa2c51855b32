//! The pictures and tables of a Proof-Point that the report alone does not give.

use std::collections::BTreeMap;

use assayer_intake::Store;
use assayer_proofpoint::{ChainPicture, Details, Routing, ThresholdChange, Witnessed};
use assayer_proofs::Time;
use assayer_protocols::explain::{ChangeNotice, Decision, StreamTally};
use assayer_protocols::{ObjectKind, Outcome, Protocol, RecordRow, Source};

use crate::RereadError;

/// Adds each source's chain picture, witnesses and, for OMP, streams.
pub(super) fn add(details: &mut Details, outcome: &Outcome, store: &Store) -> Result<(), RereadError> {
    let sources = &outcome.report().sources;
    let mut rows = vec![Vec::new(); sources.len()];
    outcome.records().for_each(|row| rows[row.key.source].push(row));
    for (at, (source, rows)) in sources.iter().zip(&rows).enumerate().filter(|(_, (_, rows))| !rows.is_empty()) {
        details.chains.extend(picture(source, rows).map(|picture| (at, picture)));
        details.witnessed.extend(source.bundles.is_empty().then(|| (at, witnessed(outcome, source, rows))));
    }
    details.routing = routing(outcome, store)?;
    Ok(())
}

/// By source.
pub(crate) fn routing(outcome: &Outcome, store: &Store) -> Result<BTreeMap<usize, Routing>, RereadError> {
    let sources = &outcome.report().sources;
    let traces: Vec<RecordRow<'_>> =
        outcome.records().filter(|row| sources[row.key.source].protocol == Protocol::Omp).collect();
    let mut tallies: BTreeMap<usize, StreamTally> = BTreeMap::new();
    store.each_text(&traces.iter().map(|row| row.place).collect::<Vec<_>>(), &mut |at, text| {
        let row = &traces[at];
        tallies.entry(row.key.source).or_default().add(row.verdict, text.and_then(Decision::read).as_ref());
        Ok(())
    })?;
    let mut notices = Vec::new();
    let records = outcome.companions().iter().filter(|(kind, _)| *kind == ObjectKind::Change).map(|(_, place)| *place);
    store.each_text(&records.collect::<Vec<_>>(), &mut |_, text| {
        notices.extend(text.and_then(ChangeNotice::read));
        Ok(())
    })?;
    let finish = |(at, tally): (usize, StreamTally)| {
        let mut changes: Vec<_> =
            notices.iter().filter(|notice| notice.deployment == sources[at].id).map(change).collect();
        changes.sort();
        changes.dedup();
        (at, Routing { streams: tally.finish(), changes })
    };
    Ok(tallies.into_iter().map(finish).collect())
}

fn change(notice: &ChangeNotice) -> ThresholdChange {
    let class = notice.intent_class.as_ref().map(|class| format!(" of {class}")).unwrap_or_default();
    ThresholdChange {
        effective: notice.effective_at.to_string(),
        notice: notice.notice_at.to_string(),
        id: notice.id.clone(),
        change: format!("{}{class}: from {} to {}", notice.field, notice.from, notice.to),
        officer: notice.officer.clone(),
    }
}

fn picture(source: &Source, rows: &[RecordRow<'_>]) -> Option<ChainPicture> {
    let claimed = source.from.iter().chain(&source.to).filter_map(|time| Time::parse(time));
    let second = std::time::Duration::from_secs(1);
    let sealed = source
        .bundles
        .iter()
        .flat_map(|bundle| [Time::parse(&bundle.from), Time::parse(&bundle.to).map(|end| end - second)]);
    let times = claimed.chain(sealed.flatten());
    let (from, to) = (times.clone().min()?, times.max()?);
    (source.protocol != Protocol::Timestamp).then(|| ChainPicture::new(from, to, rows.iter().copied()))
}

fn witnessed(outcome: &Outcome, source: &Source, rows: &[RecordRow<'_>]) -> Witnessed {
    const MOST_LISTED: usize = 200;
    let times = || rows.iter().filter_map(|row| outcome.proven_time(row.key));
    let is_listed = matches!(source.protocol, Protocol::Rsp | Protocol::Timestamp);
    let mut listed: Vec<&RecordRow<'_>> = rows.iter().filter(|_| is_listed).collect();
    listed.sort_by_key(|row| (row.verdict, row.time));
    let entry = |row: &&RecordRow<'_>| {
        (row.id.to_owned(), row.verdict, outcome.proven_time(row.key).map(|time| time.to_string()))
    };
    Witnessed {
        records: times().count(),
        span: times().min().zip(times().max()).map(|(first, last)| (first.to_string(), last.to_string())),
        listed: listed.iter().take(MOST_LISTED).map(entry).collect(),
    }
}
