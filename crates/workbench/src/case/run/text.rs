//! A run's records and their companions, read again from the evidence that the case holds.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use assayer_intake::Store;
use assayer_protocols::{Files, ObjectKind, Place, RecordKey};

use super::{Run, Spot, StoredRecord, once};
use crate::CaseError;

/// Bytes of the evidence that may carry a key.
pub(in crate::case) struct Sample {
    pub(in crate::case) file: String,
    pub(in crate::case) source: Option<String>,
    pub(in crate::case) bytes: Vec<u8>,
}

impl Run {
    /// A record's JSON text, or a view in JSON of its CBOR; empty for a binary proof.
    pub fn content(&self, key: RecordKey) -> Result<String, CaseError> {
        Ok(self.store()?.text_at(self.place(key)?)?.unwrap_or_default())
    }

    /// Whether a record is not text, so that [`Self::content`] is only a view of it.
    pub fn is_binary(&self, key: RecordKey) -> Result<bool, CaseError> {
        Ok(self.place(key)?.line == 0)
    }

    /// Hands over each of a source's records with its content, in one pass over the files.
    pub fn each_content(&self, source: usize, take: &mut dyn FnMut(StoredRecord<'_>, &str)) -> Result<(), CaseError> {
        let (records, whereabouts) = (self.records()?, self.whereabouts()?);
        let places: Vec<Place> = records.of(source).map(|record| whereabouts.place(record.number)).collect();
        Ok(self.store()?.each_text(&places, &mut |index, text| {
            records
                .get(RecordKey { source, index })
                .into_iter()
                .for_each(|record| take(record, text.unwrap_or_default()));
            Ok(())
        })?)
    }

    /// The JSON text of every object of a kind, whatever its source, copies included.
    pub fn objects(&self, kind: ObjectKind) -> Result<Vec<String>, CaseError> {
        let companions = once(&self.companions, || self.json("companions"))?;
        let places: Vec<Place> =
            companions.iter().filter(|(own, _)| *own == kind).map(|(_, spot)| place(*spot)).collect();
        let mut texts = Vec::new();
        self.store()?.each_text(&places, &mut |_, text| {
            texts.extend(text.map(str::to_owned));
            Ok(())
        })?;
        Ok(texts)
    }

    /// A bundle's JSON as it was supplied; none if it was taken from a DOI snapshot.
    pub fn bundle_content(&self, source: usize, index: usize) -> Result<Option<String>, CaseError> {
        let spot = self.outline.bundles.get(source).and_then(|own| own.get(index));
        let Some(spot) = spot.ok_or(CaseError::Unknown("that bundle"))? else { return Ok(None) };
        Ok(self.store()?.text_at(place(*spot))?)
    }

    /// The file that a record is in, and its line where it has one.
    pub(crate) fn location(&self, key: RecordKey) -> Result<String, CaseError> {
        Ok(location(self.store()?, self.place(key)?))
    }

    /// The first record of each lane and standing, the first bundles, and the start of the files that hold no record.
    pub(in crate::case) fn samples(&self) -> Result<Arc<Vec<Sample>>, CaseError> {
        const MOST: usize = 300;
        self.memo("samples", || {
            let (store, whereabouts) = (self.store()?, self.whereabouts()?);
            let (mut seen, mut with_records, mut chosen) = (HashSet::new(), BTreeSet::new(), Vec::new());
            let mut last = None;
            for record in self.records()?.all() {
                let place = whereabouts.place(record.number);
                let standing = (record.lane_number, record.checklist);
                if last.replace((place.file, standing)) != Some((place.file, standing)) {
                    with_records.insert(place.file);
                    if chosen.len() < MOST && seen.insert(standing) {
                        chosen.push((record.key.source, place));
                    }
                }
            }
            let bundles = self.outline.bundles.iter().enumerate();
            chosen.extend(bundles.filter_map(|(source, own)| Some((source, place(*own.iter().flatten().next()?)))));

            let name = |file: u32| store.list().get(file as usize).map(|facts| facts.name.clone()).unwrap_or_default();
            let mut samples = Vec::new();
            for (source, place) in chosen {
                let bytes = match place.line {
                    0 => store.head(place.file, 64 << 10)?,
                    _ => store.text_at(place)?.unwrap_or_default().into_bytes(),
                };
                let source = self.report.sources.get(source).map(|source| source.id.clone());
                samples.push(Sample { file: name(place.file), source, bytes });
            }
            // Files whose names speak of keys come first, since there may be too many to look at.
            let mut others: Vec<u32> =
                (0..store.list().len() as u32).filter(|file| !with_records.contains(file)).collect();
            others.sort_by_cached_key(|&file| {
                let name = name(file).to_lowercase();
                !["key", "cert", "jwk", ".pem", ".crt", ".cer", ".der"].iter().any(|word| name.contains(word))
            });
            let heads = others.into_iter().take(MOST).filter_map(|file| Some((file, store.head(file, 64 << 10).ok()?)));
            samples.extend(heads.map(|(file, bytes)| Sample { file: name(file), source: None, bytes }));
            Ok(samples)
        })
    }

    fn place(&self, key: RecordKey) -> Result<Place, CaseError> {
        Ok(self.whereabouts()?.place(self.record(key)?.number))
    }

    fn store(&self) -> Result<&Store, CaseError> {
        once(&self.store, || {
            let holdings = self.case.file().holdings()?;
            let inputs = self.case.evidence(&holdings, self.header.basis).into_iter().map(|(_, input)| input);
            Ok(Store::restore(inputs.collect(), self.json("layout")?))
        })
    }
}

/// As a finding gives it.
pub(super) fn location(store: &Store, place: Place) -> String {
    let name = store.list().get(place.file as usize).map_or("", |facts| &facts.name);
    if place.line == 0 { name.to_owned() } else { format!("{name}:{}", place.line) }
}

fn place((file, line, offset): Spot) -> Place {
    Place::new(file, line, offset)
}
