//! What a case holds, apart from its results: evidence, trust, heads and the log.

use assayer_casefile::Keeping;
use serde::Serialize;
use ts_rs::TS;

use super::{Page, TABLE_ROWS, ViewError};
use crate::{Case, CaseError, LogEntry, OfferedKey, RememberedHead, TrustEntry};

/// The evidence that was added in one step.
#[derive(Clone, Debug, Serialize, TS)]
pub struct DeliveryView {
    /// Its entry in the log.
    number: u32,
    added: String,
    origin: String,
    files: usize,
    #[ts(type = "number")]
    bytes: u64,
    /// How many of its files are kept by digest and path only.
    linked: usize,
}

/// A file of evidence, as it was given.
#[derive(Clone, Debug, Serialize, TS)]
pub struct HeldFile {
    name: String,
    #[ts(type = "number")]
    bytes: u64,
    /// None if it could not be read.
    sha256: Option<String>,
    origin: String,
    delivery: u32,
    linked: bool,
}

/// What a case trusts, what its evidence asks to have trusted, and the heads that it holds later evidence to.
#[derive(Clone, Debug, Serialize, TS)]
pub struct TrustView {
    entries: Vec<TrustEntry>,
    offered: Vec<OfferedKey>,
    heads: Vec<RememberedHead>,
}

/// Each addition of evidence, the oldest first.
pub fn deliveries(case: &Case) -> Result<Vec<DeliveryView>, ViewError> {
    let holdings = case.file().holdings().map_err(CaseError::from)?;
    let deliveries = holdings.evidence.chunk_by(|a, b| a.delivery == b.delivery).filter_map(|files| {
        let entry = holdings.log.iter().find(|entry| entry.number == files[0].delivery)?;
        Some(DeliveryView {
            number: entry.number,
            added: entry.deed.time.clone(),
            origin: entry.deed.subject.clone(),
            files: files.len(),
            bytes: files
                .iter()
                .filter_map(|file| file.keeping.measure())
                .fold(0, |sum, (size, _)| size.saturating_add(sum)),
            linked: files.iter().filter(|file| matches!(file.keeping, Keeping::Linked { .. })).count(),
        })
    });
    Ok(deliveries.collect())
}

/// A page of the files of evidence.
pub fn held_files(case: &Case, offset: usize) -> Result<Page<HeldFile>, ViewError> {
    let evidence = case.file().holdings().map_err(CaseError::from)?.evidence;
    Ok(Page::of(evidence.into_iter(), offset, TABLE_ROWS).map(|file| HeldFile {
        bytes: file.keeping.measure().map_or(0, |(size, _)| size),
        sha256: file.keeping.measure().map(|(_, sha256)| sha256.to_owned()),
        linked: matches!(file.keeping, Keeping::Linked { .. }),
        name: file.name,
        origin: file.origin,
        delivery: file.delivery,
    }))
}

/// A page of the log, the newest first.
pub fn log(case: &Case, offset: usize) -> Result<Page<LogEntry>, ViewError> {
    Ok(Page::of(case.log()?.into_iter().rev(), offset, TABLE_ROWS))
}

/// The case's trust.
pub fn trust(case: &Case) -> Result<TrustView, ViewError> {
    Ok(TrustView { entries: case.trust_entries()?, offered: case.offered_keys()?, heads: case.heads()? })
}
