//! Taking the records that lie outside a scope out of a file, and leaving every other byte as it is.

use std::collections::HashSet;
use std::ops::Range;

use assayer_proofs::json::{Document, Value};
use assayer_protocols::WRAPPERS;
use serde::de::IgnoredAny;

/// The ids of the records, bundles and sources on either side of a scope.
#[derive(Default)]
pub(super) struct Sides<'a> {
    pub(super) kept: HashSet<&'a str>,
    pub(super) dropped: HashSet<&'a str>,
    pub(super) dropped_sources: HashSet<&'a str>,
}

/// What to leave out of a file.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Removal {
    Everything,
    /// In order; none if the file stays whole.
    Ranges(Vec<Range<usize>>),
}

impl Sides<'_> {
    /// None unless the file is JSON or JSON Lines in UTF-8. What names nothing on either side stays.
    pub(super) fn cut_json(&self, bytes: &[u8]) -> Option<Removal> {
        let text = str::from_utf8(bytes).ok()?;
        let skip_space =
            |at: usize| text.len() - text[at..].trim_start_matches([' ', '\t', '\r', '\n', '\u{feff}']).len();
        let (mut start, mut removed, mut keeps_any) = (skip_space(0), Vec::new(), false);
        if !text[start..].starts_with(['{', '[']) {
            return None;
        }
        while start < text.len() {
            let mut values = serde_json::Deserializer::from_str(&text[start..]).into_iter::<IgnoredAny>();
            let end = match values.next() {
                Some(Ok(_)) => start + values.byte_offset(),
                _ => text[start..].find('\n').map_or(text.len(), |length| start + length),
            };
            let (mut within, next) = (Vec::new(), skip_space(end));
            if Document::parse(&text[start..end]).is_ok_and(|document| self.drops(document.root(), &mut within)) {
                removed.push(start..next);
            } else {
                keeps_any = true;
                // Members come in the order of their names, not of the text.
                within.sort_unstable_by_key(|range| range.start);
                removed.extend(within.into_iter().map(|range| start + range.start..start + range.end));
            }
            start = next;
        }
        Some(if keeps_any { Removal::Ranges(removed) } else { Removal::Everything })
    }

    /// Whether all of the value goes. If not, `within` gains the parts of it that do.
    fn drops(&self, value: Value<'_>, within: &mut Vec<Range<usize>>) -> bool {
        if value.is_array() {
            return self.drops_elements(value, within);
        }
        let holders = [Some(value), value.get("Header"), value.get("rem")];
        for id in IDS.iter().flat_map(|name| holders.iter().flatten().filter_map(|holder| holder.text(name))) {
            if self.kept.contains(id) || self.dropped.contains(id) {
                return !self.kept.contains(id);
            }
        }
        if SOURCE_IDS.iter().filter_map(|name| value.text(name)).any(|id| self.dropped_sources.contains(id)) {
            return true;
        }
        let lists = value.members().filter(|(name, list)| WRAPPERS.contains(name) && list.is_array());
        let emptied: Vec<bool> = lists.map(|(_, list)| self.drops_elements(list, within)).collect();
        !emptied.is_empty() && !emptied.contains(&false)
    }

    /// Each element goes with the comma that parts it from those that stay.
    fn drops_elements(&self, list: Value<'_>, within: &mut Vec<Range<usize>>) -> bool {
        let (mut last_kept, mut dropped): (Option<usize>, Option<Range<usize>>) = (None, None);
        for element in list.elements() {
            let (span, mut own) = (element.span(), Vec::new());
            if self.drops(element, &mut own) {
                dropped.get_or_insert(span.clone()).end = span.end;
            } else {
                within.extend(dropped.take().map(|run| run.start..span.start));
                within.append(&mut own);
                last_kept = Some(span.end);
            }
        }
        let is_emptied = last_kept.is_none() && dropped.is_some();
        within.extend(dropped.map(|run| last_kept.unwrap_or(run.start)..run.end));
        is_emptied
    }
}

/// Cuts a CBOR sequence, given each record's offset and whether it stays.
pub(super) fn cut_sequence(length: usize, records: &[(usize, bool)]) -> Removal {
    if !records.is_empty() && records.iter().all(|(_, stays)| !stays) {
        return Removal::Everything;
    }
    let mut records = records.to_vec();
    records.sort_unstable();
    // Otherwise they are in a list, which states their number.
    if records.first().is_none_or(|(offset, _)| *offset != 0) || !records.is_sorted_by(|a, b| a.0 < b.0) {
        return Removal::Ranges(Vec::new());
    }
    let ends = records.iter().skip(1).map(|(offset, _)| *offset).chain([length]);
    Removal::Ranges(
        records.iter().zip(ends).filter(|((_, stays), _)| !stays).map(|((start, _), end)| *start..end).collect(),
    )
}

/// The runs of a file that are not removed.
pub(super) fn remainder(length: usize, removed: &[Range<usize>]) -> Vec<(usize, usize)> {
    let starts = [0].into_iter().chain(removed.iter().map(|range| range.end));
    let ends = removed.iter().map(|range| range.start).chain([length]);
    starts.zip(ends).filter(|(start, end)| start < end).collect()
}

/// The members by which an object names the record or bundle that it is, or is about.
const IDS: [&str; 6] = ["evidence_id", "trace_id", "EventID", "doi", "record_id", "bundle_id"];
const SOURCE_IDS: [&str; 2] = ["institution_id", "deployment_id"];

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> Option<String> {
        let sides = Sides { kept: ["in"].into(), dropped: ["out"].into(), dropped_sources: ["other"].into() };
        let Removal::Ranges(removed) = sides.cut_json(text.as_bytes()).unwrap() else { return None };
        Some(remainder(text.len(), &removed).into_iter().map(|(start, end)| &text[start..end]).collect())
    }

    #[test]
    fn what_stays_is_still_json_and_keeps_its_bytes() {
        let expand = |text: &str| text.replace('I', r#"{"trace_id": "in"}"#).replace('O', r#"{"trace_id":"out"}"#);
        for (before, after) in [
            ("O\r\nI\r\nO\r\n", "I\r\n"),
            ("\u{feff}[O, O, I, O, I, O, O]", "\u{feff}[I, I]"),
            (
                "{\"traces\": [O,\n I], \"events\": [O, O], \"n\": 1.50}",
                "{\"traces\": [I], \"events\": [], \"n\": 1.50}",
            ),
            ("O\n{\"cut short\nO\nI", "{\"cut short\nI"),
            ("{\"tcr_id\": 1}\n{\"deployment_id\": \"other\"}", "{\"tcr_id\": 1}\n"),
        ] {
            assert_eq!(cut(&expand(before)), Some(expand(after)), "{before}");
        }
        assert_eq!(cut(&expand("{\"traces\": [O]}\n[O]")), None);
    }
}
