//! DOI snapshots: a folder each, with DataCite's record and the deposited files. These are read only when needed.

use std::collections::BTreeMap;
use std::io::{self, Read};

use assayer_proofs::json::Document;
use assayer_protocols::{Archive, TrustBuilder};

use crate::sniff::{self, Format};
use crate::unpack::{self, Allowance};
use crate::{InputFile, split, text};

/// The files under `archive/`, by snapshot.
#[derive(Default)]
pub(super) struct Collector(BTreeMap<String, Snapshot>);

#[derive(Default)]
struct Snapshot {
    record: Option<InputFile>,
    deposits: Vec<InputFile>,
}

impl Collector {
    pub(super) fn add(&mut self, file: &InputFile) {
        let mut parts = file.name.splitn(3, '/');
        let folder = parts.by_ref().take(2).collect::<Vec<_>>().join("/");
        let snapshot = self.0.entry(folder).or_default();
        if parts.next().is_some_and(|file| file.eq_ignore_ascii_case("datacite.json")) {
            snapshot.record = Some(file.clone());
        } else {
            snapshot.deposits.push(file.clone());
        }
    }

    pub(super) fn finish(self, trust: &mut TrustBuilder) {
        let mut snapshots = Vec::new();
        for (folder, Snapshot { record, deposits }) in self.0 {
            match record.as_ref().map(read_doi) {
                Some(Some(doi)) => snapshots.push((doi, deposits)),
                Some(None) => trust.ignore(&folder, "its datacite.json is not DataCite's record of a DOI"),
                None => trust.ignore(&folder, "it is not a folder with a datacite.json"),
            }
        }
        trust.archive(Box::new(Snapshots(snapshots)));
    }
}

/// Reads what fetching found out about a DOI, beside its files.
pub(super) fn add_remark(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    let text = text::decode(bytes);
    let document = str::from_utf8(&text).ok().and_then(|text| Document::parse(text).ok());
    let remark = document
        .as_ref()
        .map(Document::root)
        .filter(|remark| remark.get("version").and_then(|version| version.as_u64()) == Some(1));
    match remark.and_then(|remark| Some((remark, remark.text("doi")?, remark.text("state")?))) {
        Some((remark, doi, "withdrawn")) => trust.withdrawal(doi, remark.text("removed"), remark.text("reason")),
        Some((_, doi, "concept")) => trust.concept_doi(doi),
        _ => trust.ignore(name, "it is damaged, or of a version that this Assayer does not know"),
    }
}

fn read_doi(record: &InputFile) -> Option<String> {
    let text = text::decode(&record.bytes().ok()?);
    // Only the DOI is wanted, so a title saved in a legacy code page does no harm.
    Some(Document::parse(&String::from_utf8_lossy(&text)).ok()?.root().get("data")?.text("id")?.to_owned())
}

struct Snapshots(Vec<(String, Vec<InputFile>)>);

impl Archive for Snapshots {
    fn dois(&self) -> Vec<String> {
        self.0.iter().map(|(doi, _)| doi.clone()).collect()
    }

    fn deposits(&self, snapshot: usize) -> Result<Vec<Vec<u8>>, String> {
        let mut found = Vec::new();
        for file in self.0.get(snapshot).map_or(&[][..], |(_, deposits)| deposits) {
            let (name, allowance) = (file.name.rsplit('/').next().unwrap_or_default(), Allowance::for_size(file.size));
            let read = file.open().and_then(|mut content| gather(&mut content, 0, &allowance, &mut found));
            read.map_err(|cause| format!("has a file that cannot be read, {name}: {cause}"))?;
        }
        Ok(found)
    }
}

/// Collects the JSON and CBOR in a deposited file, which may be packed.
fn gather(reader: &mut dyn Read, depth: usize, allowance: &Allowance, found: &mut Vec<Vec<u8>>) -> io::Result<()> {
    let head = sniff::read_head(reader)?;
    let mut whole = head.as_slice().chain(reader);
    match sniff::sniff("", &head).0 {
        Format::Gzip if depth < unpack::MOST_NESTED => {
            gather(&mut unpack::gunzip(&mut whole, allowance), depth + 1, allowance, found)
        }
        Format::Zip if depth < unpack::MOST_NESTED => {
            let mut archive = unpack::open_nested_zip(&mut whole)?;
            (0..archive.len()).try_for_each(|index| {
                gather(&mut allowance.limit(archive.by_index(index)?), depth + 1, allowance, found)
            })
        }
        Format::Json => {
            found.push(text::decode(&unpack::read_at_most(&mut whole, split::MOST as u64)?));
            Ok(())
        }
        Format::Cbor => {
            found.push(unpack::read_at_most(&mut whole, split::MOST as u64)?);
            Ok(())
        }
        _ => Ok(()),
    }
}
