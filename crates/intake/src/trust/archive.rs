//! DOI snapshots: a folder each, with DataCite's record and the deposited files. These are read only when needed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use assayer_proofs::json::Document;
use assayer_protocols::{Archive, TrustBuilder};

use crate::sniff::{self, Format};
use crate::unpack::{self, Allowance};
use crate::{split, text};

/// The files under `archive/`, by snapshot.
#[derive(Default)]
pub(super) struct Collector(BTreeMap<String, Snapshot>);

#[derive(Default)]
struct Snapshot {
    record: Option<PathBuf>,
    deposits: Vec<PathBuf>,
}

impl Collector {
    /// `name` is the file's path within the trust folder.
    pub(super) fn add(&mut self, name: &str, path: &Path) {
        let mut parts = name.splitn(3, '/');
        let folder = parts.by_ref().take(2).collect::<Vec<_>>().join("/");
        let snapshot = self.0.entry(folder).or_default();
        if parts.next().is_some_and(|file| file.eq_ignore_ascii_case("datacite.json")) {
            snapshot.record = Some(path.to_owned());
        } else {
            snapshot.deposits.push(path.to_owned());
        }
    }

    pub(super) fn finish(self, trust: &mut TrustBuilder) {
        let mut snapshots = Vec::new();
        for (folder, Snapshot { record, deposits }) in self.0 {
            match record.as_deref().map(read_doi) {
                Some(Some(doi)) => snapshots.push((doi, deposits)),
                Some(None) => trust.ignore(&folder, "its datacite.json is not DataCite's record of a DOI"),
                None => trust.ignore(&folder, "it is not a folder with a datacite.json"),
            }
        }
        trust.archive(Box::new(Snapshots(snapshots)));
    }
}

fn read_doi(record: &Path) -> Option<String> {
    let text = text::decode(&std::fs::read(record).ok()?);
    // Only the DOI is wanted, so a title saved in a legacy code page does no harm.
    Some(Document::parse(&String::from_utf8_lossy(&text)).ok()?.root().get("data")?.text("id")?.to_owned())
}

struct Snapshots(Vec<(String, Vec<PathBuf>)>);

impl Archive for Snapshots {
    fn dois(&self) -> Vec<String> {
        self.0.iter().map(|(doi, _)| doi.clone()).collect()
    }

    fn deposits(&self, snapshot: usize) -> Result<Vec<Vec<u8>>, String> {
        let mut found = Vec::new();
        for path in self.0.get(snapshot).map_or(&[][..], |(_, deposits)| deposits) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let read = File::open(path).and_then(|mut file| {
                let allowance = Allowance::for_size(file.metadata()?.len());
                gather(&mut file, 0, &allowance, &mut found)
            });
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
