//! Zenodo's records API. Every URL is built from the configured base; links in replies are never followed.

use std::fs::File;
use std::path::Path;

use md5::Md5;
use reqwest::Url;
use serde_json::Value;

use crate::error::{RemoteError, Result, file_error, printable};
use crate::files::digest_of;
use crate::reply::{despite_cuts, parse_json};
use crate::{Client, Watcher};

/// What Zenodo has under a record's number.
#[derive(Clone, Debug)]
pub enum Answer {
    /// A version.
    Record(Box<Record>),
    /// It was removed.
    Withdrawn(Tombstone),
}

/// One version of a deposit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// Its number.
    pub id: u64,
    /// The DOI of this version.
    pub doi: Option<String>,
    /// The DOI of all versions.
    pub concept_doi: Option<String>,
    /// Whether no version is newer.
    pub is_last: Option<bool>,
    /// Its files; none if they are not public.
    pub files: Vec<Listed>,
}

/// A file, as a record lists it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listed {
    /// Its name, which may hold anything.
    pub key: String,
    /// Its size.
    pub size: u64,
    /// Such as `md5:HEX`.
    pub checksum: String,
}

/// What is left of a removed record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tombstone {
    /// When it was removed.
    pub removed: Option<String>,
    /// Why.
    pub reason: Option<String>,
    /// Where this was said.
    pub url: String,
}

/// The number of the record that a landing page shows, if that page is this repository's.
pub fn record_id(repository: &Client, landing: &str) -> Option<u64> {
    let (page, base) = (Url::parse(landing).ok()?, repository.base_url());
    let place = |url: &Url| Some((url.host_str()?.trim_start_matches("www.").to_owned(), url.port()));
    let path = page.path().strip_prefix(base.path().trim_end_matches('/')).filter(|_| place(&page) == place(base))?;
    match path.trim_matches('/').split('/').collect::<Vec<_>>()[..] {
        ["record" | "records", id] => id.parse().ok(),
        ["doi", _, suffix] => suffix.to_ascii_lowercase().strip_prefix("zenodo.")?.parse().ok(),
        _ => None,
    }
}

/// The record with this number. The number of a concept gives its newest version.
pub fn record(repository: &Client, id: u64, watcher: &mut Watcher<'_>) -> Result<Answer> {
    despite_cuts(|| ask(repository, id, watcher))
}

fn ask(repository: &Client, id: u64, watcher: &mut Watcher<'_>) -> Result<Answer> {
    let (what, id) = (format!("record {id}"), id.to_string());
    let mut call = repository.call(&["api", "records", &id], &what)?;
    let mut reply = repository.send(&call, watcher)?;
    if reply.status() == 404 {
        call = repository.call(&["api", "records", &id, "versions", "latest"], &what)?;
        reply = repository.send(&call, watcher)?;
    }
    match reply.status() {
        200 => {
            let record = read(&parse_json(&reply.bytes(watcher)?, &what)?);
            record
                .map(|record| Answer::Record(Box::new(record)))
                .ok_or_else(|| RemoteError::wrong(&what, "is not a record"))
        }
        410 => {
            // A proxy's page with this status is no word of the archive's.
            let body = parse_json(&reply.bytes(watcher)?, &what)?;
            let stone = &body["tombstone"];
            let text = |value: &Value| value.as_str().filter(|text| !text.is_empty()).map(str::to_owned);
            let reason = text(&stone["note"]).or_else(|| text(&stone["removal_reason"]["id"]));
            Ok(Answer::Withdrawn(Tombstone { removed: text(&stone["removal_date"]), reason, url: call.url.into() }))
        }
        _ => Err(reply.refusal(watcher)),
    }
}

/// Every version of the deposit that this record is one of.
pub(super) fn versions(repository: &Client, id: u64, watcher: &mut Watcher<'_>) -> Result<Vec<Record>> {
    let what = format!("the versions of record {id}");
    let mut versions: Vec<Record> = Vec::new();
    for page in 1..=MOST_PAGES {
        let call = repository.call(&["api", "records", &id.to_string(), "versions"], &what)?;
        let reply = repository.json(&call.query("size", Some(PAGE_SIZE)).query("page", Some(page)), watcher)?;
        let hits = reply["hits"]["hits"].as_array().and_then(|hits| hits.iter().map(read).collect::<Option<Vec<_>>>());
        let mut hits = hits.ok_or_else(|| RemoteError::wrong(&what, "is not a list of records"))?;
        let is_short = hits.len() < PAGE_SIZE;
        hits.retain(|hit| versions.iter().all(|known| known.id != hit.id));
        let is_stale = hits.is_empty();
        versions.append(&mut hits);
        let is_whole = reply["hits"]["total"].as_u64().map_or(is_short, |total| versions.len() as u64 >= total);
        match (is_whole && !versions.is_empty(), is_stale) {
            (true, _) => return Ok(versions),
            (false, true) => return Err(RemoteError::wrong(&what, "repeats, or ends before it has named them all")),
            (false, false) => {}
        }
    }
    Err(RemoteError::wrong(&what, "never ends"))
}

/// A file, held to the size and the checksum that its record lists, and its URL.
pub(super) fn content(
    repository: &Client,
    id: u64,
    file: &Listed,
    dir: &Path,
    watcher: &mut Watcher<'_>,
) -> Result<(File, String)> {
    let (what, id) = (format!("the deposited file {}", printable(&file.key)), id.to_string());
    let segments: Vec<&str> =
        ["api", "records", &id, "files"].into_iter().chain(file.key.split('/')).chain(["content"]).collect();
    let call = repository.call(&segments, &what)?.accepting("*/*");
    let mut content = repository.download(&call, file.size, dir, watcher).map_err(|error| match error {
        RemoteError::TooLarge { .. } => RemoteError::wrong(&what, "is larger than its record says"),
        other => other,
    })?;
    let is_whole = content.metadata().map_err(file_error(dir))?.len() == file.size
        && match file.checksum.strip_prefix("md5:") {
            Some(stated) => digest_of::<Md5>(&mut content).map_err(file_error(dir))?.eq_ignore_ascii_case(stated),
            None => true,
        };
    if is_whole {
        Ok((content, call.url.into()))
    } else {
        Err(RemoteError::wrong(&what, "does not have the checksum that its record lists"))
    }
}

fn read(record: &Value) -> Option<Record> {
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let listed = |file: &Value| {
        Some(Listed { key: text(&file["key"])?, size: file["size"].as_u64()?, checksum: text(&file["checksum"])? })
    };
    Some(Record {
        id: record["id"].as_u64().or_else(|| record["id"].as_str()?.parse().ok())?,
        doi: text(&record["doi"]),
        concept_doi: text(&record["conceptdoi"]),
        is_last: record["metadata"]["relations"]["version"][0]["is_last"].as_bool(),
        files: record["files"].as_array().into_iter().flatten().map(listed).collect::<Option<_>>()?,
    })
}

/// The most that Zenodo gives a guest.
const PAGE_SIZE: usize = 25;
const MOST_PAGES: u32 = 40;
