//! Finding a record or a bundle by any id, hash, DOI or words.

use assayer_protocols::Verdict;
use serde::Serialize;
use ts_rs::TS;

use super::{Subject, ViewError, bundles};
use crate::Run;

/// Something that matches a search.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Hit {
    subject: Subject,
    id: String,
    description: String,
    verdict: Verdict,
}

/// How well something matches, the best first.
#[derive(Clone, Copy)]
enum Fit {
    WholeName,
    PartOfName,
    Content,
}

/// The first few matches: a whole id or DOI first, then a part of one, then what holds the words or the hash.
pub fn search(run: &Run, text: &str) -> Result<Vec<Hit>, ViewError> {
    let Some(text) = sought(text) else { return Ok(Vec::new()) };
    let (records, matches) = (run.records()?, run.matches(&text)?);
    let mut hits: [Vec<Hit>; 3] = Default::default();
    let mut offer = |fit: Fit, subject, id: &str, description: &str, verdict| {
        if hits[fit as usize].len() < MOST_HITS {
            hits[fit as usize].push(Hit { subject, id: id.to_owned(), description: description.to_owned(), verdict });
        }
    };
    for ((subject, bundle), number) in bundles::all(run.report()).zip(records.count()..) {
        let names = [Some(&bundle.id), bundle.doi.as_ref(), bundle.block_hash.as_ref()];
        let names: Vec<String> = names.into_iter().flatten().filter_map(|name| sought(name)).collect();
        let fit = match () {
            () if names.contains(&text) => Fit::WholeName,
            () if names.iter().any(|name| name.contains(&text)) => Fit::PartOfName,
            () if matches.by_content[number] => Fit::Content,
            () => continue,
        };
        offer(fit, subject, &bundle.id, "Bundle", bundle.verdict);
    }
    let matching = (0..records.count()).filter(|&number| matches.by_id[number] || matches.by_content[number]);
    for record in matching.filter_map(|number| records.numbered(number)) {
        let fit = match matches.by_id[record.number] {
            true if record.id.len() == text.len() => Fit::WholeName,
            true => Fit::PartOfName,
            false => Fit::Content,
        };
        offer(fit, Subject::record(record.key), record.id, record.kind, record.verdict);
    }
    let mut hits: Vec<Hit> = hits.into_iter().flatten().take(MOST_HITS).collect();
    for subject in compared(run, &text) {
        if hits.len() == MOST_HITS {
            break;
        }
        let record = subject.key().ok().and_then(|key| records.get(key)).map(|own| (own.id, own.kind, own.verdict));
        let bundle = || bundles::all(run.report()).find(|(at, _)| *at == subject);
        let named = record.or_else(|| bundle().map(|(_, own)| (own.id.as_str(), "Bundle", own.verdict)));
        if let Some((id, kind, verdict)) = named.filter(|_| hits.iter().all(|hit| hit.subject != subject)) {
            hits.push(Hit { subject, id: id.to_owned(), description: kind.to_owned(), verdict });
        }
    }
    Ok(hits)
}

/// What has a finding that shows this value. A digest that the verifier computed is in no record's content.
fn compared<'r>(run: &'r Run, text: &'r str) -> impl Iterator<Item = Subject> + 'r {
    let findings = run.report().findings.iter().enumerate().take_while(move |_| text.len() >= SHORTEST_HASH);
    let showing = findings.filter(move |(_, own)| own.expected.iter().chain(&own.found).any(|v| v.contains(text)));
    showing.filter_map(|(place, _)| run.link(place)).map(Subject::from)
}

/// What was typed or pasted, in ASCII lower case, without a DOI's prefix or the end of a shortened hash.
pub(super) fn sought(text: &str) -> Option<String> {
    let text = text.split('…').next()?.trim().trim_matches('"').to_ascii_lowercase();
    let prefixes = ["https://doi.org/", "http://doi.org/", "https://dx.doi.org/", "http://dx.doi.org/", "doi:"];
    let text = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text).trim();
    (!text.is_empty()).then(|| text.to_owned())
}

const SHORTEST_HASH: usize = 8;
const MOST_HITS: usize = 12;
