//! Stand-ins for doi.org, DataCite and Zenodo, over the folder's snapshots.

use std::fs;
use std::path::{Path, PathBuf};

use md5::{Digest as _, Md5};
use serde_json::{Value, json};

use super::http::Reply;
use super::{found, listing};
use crate::digest::sha256;

struct Deposit {
    doi: String,
    record: Value,
    folder: PathBuf,
}

pub(super) fn holds(dir: &Path, doi: &str) -> bool {
    deposits(dir).any(|deposit| deposit.doi.eq_ignore_ascii_case(doi))
}

/// `route` starts with the service's name. With `withdraws`, the first deposit has only its tombstone left.
pub(super) fn answer(dir: &Path, base: &str, withdraws: bool, route: &[&str]) -> Option<Reply> {
    let by_doi = |parts: &[&str]| deposits(dir).find(|deposit| deposit.doi.eq_ignore_ascii_case(&parts.join("/")));
    let by_number = |id: &str| deposits(dir).find(|deposit| deposit.number().to_string() == id);
    let is_withdrawn =
        |deposit: &Deposit| withdraws && deposits(dir).next().is_some_and(|first| first.doi == deposit.doi);
    let landing = |deposit: &Deposit| format!("{base}zenodo/records/{}", deposit.number());
    Some(match route {
        ["doi", "ra", prefix] => Reply::json(200, &json!([{"DOI": prefix, "RA": "DataCite"}])),
        ["doi", "api", "handles", doi @ ..] => {
            let handle = |deposit: Deposit| {
                let value =
                    json!({"index": 1, "type": "URL", "data": {"format": "string", "value": landing(&deposit)}});
                json!({"responseCode": 1, "handle": deposit.doi, "values": [value]})
            };
            found(by_doi(doi).map(handle), "no such DOI")
        }
        ["datacite", "dois", doi @ ..] => {
            let record = |mut deposit: Deposit| {
                deposit.record["data"]["attributes"]["url"] = landing(&deposit).into();
                deposit.record
            };
            found(by_doi(doi).filter(|deposit| !is_withdrawn(deposit)).map(record), "no such DOI")
        }
        ["zenodo", "api", "records", id, rest @ ..] => match (by_number(id)?, rest) {
            (deposit, _) if is_withdrawn(&deposit) => {
                let stone = json!({"note": "Removed at the owner's request.", "removal_date": "2026-04-02T09:00:00"});
                Reply::json(410, &json!({"status": 410, "message": "Record deleted", "tombstone": stone}))
            }
            (deposit, []) => {
                let listed = |(key, content): (String, Vec<u8>)| json!({"key": key, "size": content.len(), "checksum": format!("md5:{}", hex::encode(Md5::digest(&content)))});
                let files: Vec<Value> = deposit.files().map(listed).collect();
                Reply::json(
                    200,
                    &json!({"id": deposit.number(), "doi": deposit.doi, "metadata": {"access_right": "open"}, "files": files}),
                )
            }
            (deposit, ["files", key, "content"]) => {
                Reply::bytes(200, "application/octet-stream", deposit.files().find(|(own, _)| own == key)?.1)
            }
            _ => return None,
        },
        _ => return None,
    })
}

impl Deposit {
    fn number(&self) -> u64 {
        sha256(&self.doi)[..6].iter().fold(0, |number, byte| number << 8 | u64::from(*byte))
    }

    fn files(&self) -> impl Iterator<Item = (String, Vec<u8>)> + use<> {
        let read = |path: PathBuf| Some((path.file_name()?.to_str()?.to_owned(), fs::read(&path).ok()?));
        listing(&self.folder).into_iter().filter(|path| !path.ends_with("datacite.json")).filter_map(read)
    }
}

fn deposits(dir: &Path) -> impl Iterator<Item = Deposit> + use<> {
    listing(&dir.join("trust").join("archive")).into_iter().filter_map(|folder| {
        let record: Value = serde_json::from_slice(&fs::read(folder.join("datacite.json")).ok()?).ok()?;
        Some(Deposit { doi: record["data"]["id"].as_str()?.to_owned(), record, folder })
    })
}
