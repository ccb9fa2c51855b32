//! Finding a record or a bundle by a part of its id or DOI.

use assayer_protocols::Verdict;
use serde::Serialize;
use ts_rs::TS;

use super::{Subject, bundles};
use crate::Examination;

/// Something that matches a search.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Hit {
    subject: Subject,
    id: String,
    description: String,
    verdict: Verdict,
}

/// The first few matches. A whole id comes first, even when many longer ones contain it.
pub fn search(examination: &Examination, text: &str) -> Vec<Hit> {
    let Some(needle) = Needle::new(text) else { return Vec::new() };
    let bundles = bundles::all(examination.report())
        .filter(|(_, bundle)| needle.is_in(&bundle.id) || bundle.doi.as_deref().is_some_and(|doi| needle.is_in(doi)))
        .map(|(subject, bundle)| (subject, bundle.id.as_str(), "Bundle", bundle.verdict));
    let records = examination.records().filter(|row| needle.is_in(row.id));
    let records = records.map(|row| (Subject::record(row.key), row.id, row.kind, row.verdict));

    let (mut whole, mut partial) = (Vec::new(), Vec::new());
    for (subject, id, description, verdict) in bundles.chain(records) {
        let hits = if id.eq_ignore_ascii_case(needle.0) { &mut whole } else { &mut partial };
        if hits.len() < MOST_HITS {
            hits.push(Hit { subject, id: id.to_owned(), description: description.to_owned(), verdict });
        }
    }
    whole.into_iter().chain(partial).take(MOST_HITS).collect()
}

/// Text to look for, without regard to ASCII case. It is never empty.
pub(super) struct Needle<'a>(&'a str);

impl<'a> Needle<'a> {
    pub(super) fn new(text: &'a str) -> Option<Self> {
        let text = text.trim();
        let text = ["https://doi.org/", "doi:"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
        (!text.is_empty()).then_some(Self(text))
    }

    pub(super) fn is_in(&self, text: &str) -> bool {
        text.as_bytes().windows(self.0.len()).any(|part| part.eq_ignore_ascii_case(self.0.as_bytes()))
    }
}

const MOST_HITS: usize = 12;
