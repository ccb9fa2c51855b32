//! Stores an outcome as a run.

use std::collections::{BTreeMap, HashMap};
use std::io;

use assayer_casefile::Change;
use assayer_intake::{Stage, Store};
use assayer_protocols::{Outcome, Place, Verdict};
use rayon::prelude::*;
use serde::Serialize;

use super::index::{Segment, segment_name};
use super::records::Packed;
use super::{FORMAT, Header, Link, Outline, Spot, text, words};
use crate::case::Action;
use crate::{CaseError, Monitor};

/// Lane names come from the evidence, which could give each record its own.
const MOST_LANES: usize = 24;

/// Every run's report is kept for good; the rest is replaced by the next run's.
pub(in crate::case) fn write(
    change: &mut Change<'_>,
    basis: u32,
    outcome: &Outcome,
    store: &Store,
    monitor: &Monitor,
) -> Result<(), CaseError> {
    let mut parts = Parts { run: change.number(), change, digests: BTreeMap::new() };
    let mut report = outcome.report().clone();
    let files = std::mem::take(&mut report.files);
    parts.keep("report", &json(&report))?;
    parts.keep("files", &json(&files))?;

    let (checklists, standings) = outcome.checklists();
    let (mut packed, mut labels, mut numbers) = (Packed::default(), Vec::new(), HashMap::new());
    let mut lanes = vec![BTreeMap::<u32, (Verdict, usize)>::new(); report.sources.len()];
    for (record, standing) in outcome.records().zip(standings) {
        let [kind, lane] = [record.kind, record.lane].map(|label| {
            *numbers.entry(label).or_insert_with(|| {
                labels.push(label.to_owned());
                labels.len() as u32 - 1
            })
        });
        packed.push(&record, [kind, lane, standing], outcome.proven_time(record.key));
        if !record.lane.is_empty() {
            let (worst, count) = lanes[record.key.source].entry(lane).or_insert((record.verdict, 0));
            (*worst, *count) = (record.verdict.min(*worst), *count + 1);
        }
    }
    parts.put("rows", &packed.rows)?;
    parts.put("ids", packed.ids.as_bytes())?;
    parts.put("whereabouts", &packed.whereabouts)?;
    drop(packed);
    parts.put("layout", &json(&store.layout()))?;
    let companions: Vec<_> = outcome.companions().iter().map(|(kind, place)| (kind, spot(*place))).collect();
    parts.put("companions", &json(&companions))?;

    let spots = |source| outcome.bundle_places(source).iter().map(|place| place.map(spot)).collect();
    let outline = Outline {
        labels,
        checklists,
        lanes: lanes.into_iter().map(gravest_and_largest).collect(),
        links: links(outcome, store),
        bundles: (0..report.sources.len()).map(spots).collect(),
        segments: index(&mut parts, outcome, store, monitor)?,
    };
    parts.put("outline", &json(&outline))?;

    let Parts { run, change, digests } = parts;
    let summary = format!("For {}, with Assayer {}: {}", report.audit_time, report.version, report.summary);
    change.log(&Action::Verify.deed("", summary, &Header { format: FORMAT, basis, parts: digests }))?;
    Ok(change.drop_parts_before(run)?)
}

struct Parts<'c, 'f> {
    run: u32,
    change: &'c mut Change<'f>,
    digests: BTreeMap<String, String>,
}

impl Parts<'_, '_> {
    fn keep(&mut self, name: &str, mut bytes: &[u8]) -> Result<(), CaseError> {
        let blob = self.change.store(&mut bytes)?.expect("reading from memory cannot fail");
        self.change.keep_part(self.run, name, &blob)?;
        self.digests.insert(name.to_owned(), blob.sha256);
        Ok(())
    }

    fn put(&mut self, name: &str, bytes: &[u8]) -> Result<(), CaseError> {
        self.digests.insert(name.to_owned(), self.change.put_part(self.run, name, bytes)?.sha256);
        Ok(())
    }
}

/// So that a lane with a fault is never the one that is left out.
fn gravest_and_largest(lanes: BTreeMap<u32, (Verdict, usize)>) -> Vec<u32> {
    let mut lanes: Vec<_> = lanes.into_iter().collect();
    lanes.sort_by_key(|(_, (worst, count))| (*worst, std::cmp::Reverse(*count)));
    lanes.into_iter().take(MOST_LANES).map(|(lane, _)| lane).collect()
}

/// Two versions of a record share an id: a finding means the one at its own location.
fn links(outcome: &Outcome, store: &Store) -> Vec<Option<Link>> {
    let findings = &outcome.report().findings;
    let names = || findings.iter().map(|finding| finding.source.zip(finding.record.as_deref()));
    type FirstAndByLocation = (Option<Link>, HashMap<String, Link>);
    let mut bearers: HashMap<(usize, &str), FirstAndByLocation> =
        names().flatten().map(|name| (name, Default::default())).collect();
    let records = outcome
        .records()
        .map(|own| ((own.key.source, own.id), Link::Record(own.key.source, own.key.index), Some(own.place)));
    let bundles = outcome.report().sources.iter().enumerate().flat_map(|(source, own)| {
        let placed = own.bundles.iter().zip(outcome.bundle_places(source)).enumerate();
        placed.map(move |(index, (bundle, place))| ((source, bundle.id.as_str()), Link::Bundle(source, index), *place))
    });
    let mut bundle_at = HashMap::new();
    for (name, link, place) in records.chain(bundles) {
        if let (Link::Bundle(..), Some(place)) = (link, place) {
            bundle_at.entry((name.0, text::location(store, place))).or_insert(link);
        }
        if let Some((first, by_location)) = bearers.get_mut(&name) {
            first.get_or_insert(link);
            if let Some(place) = place {
                by_location.entry(text::location(store, place)).or_insert(link);
            }
        }
    }
    let link = |(name, location): (Option<_>, &Option<String>)| {
        let name: (usize, &str) = name?;
        let (first, by_location) = bearers.get(&name)?;
        let own = location.as_ref().and_then(|location| by_location.get(location)).copied().or(*first);
        // A record that was withheld leads to the bundle that lists it.
        own.or_else(|| bundle_at.get(&(name.0, location.clone()?)).copied())
    };
    names().zip(findings.iter().map(|finding| &finding.location)).map(link).collect()
}

/// Reads every record and bundle again, and stores the index of their words. It gives the number of segments.
fn index(parts: &mut Parts<'_, '_>, outcome: &Outcome, store: &Store, monitor: &Monitor) -> Result<usize, CaseError> {
    let mut places: Vec<Place> = outcome.records().map(|record| record.place).collect();
    let records = places.len();
    let bundles = (0..outcome.report().sources.len()).flat_map(|source| outcome.bundle_places(source));
    let (bundle_numbers, bundle_places): (Vec<usize>, Vec<Place>) =
        (records..).zip(bundles).filter_map(|(number, place)| Some((number, (*place)?))).unzip();
    places.extend(bundle_places);
    monitor.start(Stage::Indexing, places.len() as u64);

    let mut indexer =
        Indexer { parts, records, text: String::new(), batch: Vec::new(), segment: Segment::new(), segments: 0 };
    let (mut failure, mut last) = (None, None);
    let read = store.each_text(&places, &mut |position, text| {
        monitor.add_bytes(1);
        // The records of one CBOR list share a place, and have no text of their own.
        let is_repeat = last.replace(places[position]) == Some(places[position]);
        let document = position.checked_sub(records).map_or(position, |bundle| bundle_numbers[bundle]);
        let added = indexer.add(document, text.filter(|_| !is_repeat).unwrap_or_default());
        failure = added.and_then(|()| Ok(monitor.proceed()?)).err();
        if failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(()) }
    });
    failure.map_or(read.map_err(CaseError::from), Err)?;
    indexer.cut_batch();
    indexer.store_segment()?;
    Ok(indexer.segments)
}

struct Indexer<'p, 'c, 'f> {
    parts: &'p mut Parts<'c, 'f>,
    records: usize,
    text: String,
    /// Documents, each with its part of `text`.
    batch: Vec<(usize, std::ops::Range<usize>)>,
    segment: Segment,
    segments: usize,
}

impl Indexer<'_, '_, '_> {
    fn add(&mut self, document: usize, text: &str) -> Result<(), CaseError> {
        // A bundle's lists hold its items, which are indexed as themselves.
        if document >= self.records {
            words::of_json(text, false, &mut |word| self.segment.add(word, document));
            return Ok(());
        }
        self.batch.push((document, self.text.len()..self.text.len() + text.len()));
        self.text.push_str(text);
        if self.text.len() >= 4 << 20 {
            self.cut_batch();
        }
        if self.segment.is_full() { self.store_segment() } else { Ok(()) }
    }

    fn cut_batch(&mut self) {
        let cut = |documents: &[(usize, std::ops::Range<usize>)]| {
            let mut found = Vec::new();
            for (document, range) in documents {
                words::of_json(&self.text[range.clone()], true, &mut |word| found.push((word, *document)));
            }
            found
        };
        let found: Vec<Vec<(u64, usize)>> = self.batch.par_chunks(128).map(cut).collect();
        found.into_iter().flatten().for_each(|(word, document)| self.segment.add(word, document));
        self.batch.clear();
        self.text.clear();
    }

    fn store_segment(&mut self) -> Result<(), CaseError> {
        self.segments += 1;
        self.parts.put(&segment_name(self.segments - 1), &self.segment.finish())
    }
}

fn spot(place: Place) -> Spot {
    (place.file, place.line, place.offset)
}

fn json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("results have only text as keys")
}
