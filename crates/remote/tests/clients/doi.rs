//! The DOI client, on recorded replies of the real services and on scripted ones.

use std::fs;
use std::io::Read as _;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use assayer_remote::doi::zenodo::{self, Answer};
use assayer_remote::doi::{Archives, Snapshot, registry};
use assayer_remote::{Access, Client, Progress, RemoteError, Watcher};
use md5::{Digest as _, Md5};
use serde_json::{Value, json};

use crate::service::{Reply, Service, bare, ok, watched};

fn recordings() -> Option<PathBuf> {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    Some(shared.join("public/doi")).filter(|folder| folder.is_dir())
}

/// Answers every request as the real service answered one. A redirect is only read, never followed off loopback.
fn replay(folder: &Path, exchange: &Value) -> Service {
    let body = exchange["body_file"].as_str().map(|file| fs::read(folder.join(file)).unwrap()).unwrap_or_default();
    let headers = exchange["headers"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| format!("\r\n{name}: {}", value.as_str().unwrap()));
    let status = format!("{} Recorded{}", exchange["status"], headers.collect::<String>());
    let is_plain_resolution = exchange["body_file"].is_null();
    Service::start(move |_, line| {
        if is_plain_resolution && line.contains("/api/handles/") {
            bare("404 None")
        } else {
            (status.clone(), body.clone())
        }
    })
}

#[test]
fn every_recorded_reply_gets_the_right_answer() {
    let Some(folder) = recordings() else { return eprintln!("skipped: the shared recordings are not here") };
    let expected: Value = serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let exchanges = expected.as_array().or(expected["exchanges"].as_array()).unwrap();
    assert!(exchanges.len() >= 30);
    for exchange in exchanges {
        let (name, url, facts) =
            (exchange["name"].as_str().unwrap(), exchange["url"].as_str().unwrap(), &exchange["facts"]);
        let service = replay(&folder, exchange);
        let (client, mut waits) = (service.client(), 0);
        let (cancel, mut count) =
            (AtomicBool::new(false), |progress| waits += usize::from(matches!(progress, Progress::Waiting(_))));
        let watcher = &mut Watcher::new(&cancel, &mut count);
        let (host, target) = url.trim_start_matches("https://").split_once('/').unwrap();
        let path = target.split('?').next().unwrap().replace("%2F", "/");
        match (host, path.split_once('/').unwrap_or((&path, ""))) {
            ("zenodo.org", ("api", rest)) => {
                check_record(&client, rest["records/".len()..].parse().unwrap(), facts, watcher)
            }
            ("zenodo.org" | "www.zenodo.org", (_, id)) => {
                let base = Client::of_witness(&service.url, &Access::default()).unwrap();
                let here = |page: &str| {
                    page.replace("https://www.zenodo.org/", &service.url).replace("https://zenodo.org/", &service.url)
                };
                assert_eq!(zenodo::record_id(&base, &here(url)), id.parse().ok(), "{name}");
                assert_eq!(zenodo::record_id(&base, url), None, "{name} is on another host than the configured one");
            }
            ("api.datacite.org", ("dois", doi)) if !doi.is_empty() => {
                let found = registry::datacite(&client, &doi.to_uppercase(), watcher).unwrap();
                assert_eq!(found.and_then(|found| found.landing).as_deref(), facts["url"].as_str(), "{name}");
            }
            // Neither a list nor a citation is a DOI's record.
            ("api.datacite.org" | "data.crosscite.org", _) => {
                let doi = facts["doi"].as_str().unwrap_or("10.5281/zenodo.1");
                assert!(
                    matches!(registry::datacite(&client, doi, watcher), Err(RemoteError::WrongReply { .. })),
                    "{name}"
                );
            }
            ("doi.org", ("ra", prefix)) => {
                assert_eq!(
                    registry::agency(&client, &format!("{prefix}/x"), watcher).unwrap().as_deref(),
                    facts["RA"].as_str(),
                    "{name}"
                );
            }
            ("doi.org", _) => {
                let landing = registry::landing(&client, path.trim_start_matches("api/handles/"), watcher);
                match exchange["status"].as_u64() {
                    Some(400) => assert!(landing.unwrap_err().to_string().contains("not a DOI"), "{name}"),
                    _ => assert_eq!(
                        landing.unwrap().as_deref(),
                        facts["url"].as_str().or(exchange["headers"]["location"].as_str()),
                        "{name}"
                    ),
                }
            }
            _ => panic!("{name} is a recording of an unknown kind"),
        }
        assert_eq!(waits, 0, "{name}: Retry-After on a reply that is no refusal");
    }
}

fn check_record(client: &Client, id: u64, facts: &Value, watcher: &mut Watcher<'_>) {
    // The second request is the one that would wait, if Retry-After were misread.
    zenodo::record(client, id, watcher).unwrap();
    match zenodo::record(client, id, watcher).unwrap() {
        Answer::Withdrawn(stone) => {
            assert_eq!(
                json!([stone.removed, stone.reason]),
                json!([facts["tombstone"]["removal_date"], facts["tombstone"]["note"]])
            );
        }
        Answer::Record(record) => {
            let found = json!([record.id, record.doi, record.concept_doi, record.is_last]);
            assert_eq!(found, json!([facts["id"], facts["doi"], facts["concept_doi"], facts["is_last"]]));
            let due = facts["files"]
                .as_array()
                .unwrap()
                .iter()
                .map(|file| json!([file["key"], file["size"], file["checksum"]]));
            assert!(record.files.iter().map(|file| json!([file.key, file.size, file.checksum])).eq(due), "record {id}");
        }
    }
}

/// Concept 1 has the versions 2 and 3. Record 4 is restricted, 5 serves other bytes, and 6 is another DOI's.
fn archive(url: &str, line: &str) -> Reply {
    let record = |id: u64| {
        let content = format!("version {id}");
        let file = json!({"key": "a b/c.json", "size": content.len(), "checksum": format!("md5:{}", hex::encode(Md5::digest(&content)))});
        let (doi, files) =
            (format!("10.5281/zenodo.{}", if id == 6 { 99 } else { id }), if id == 4 { vec![] } else { vec![file] });
        let metadata = json!({"relations": {"version": [{"is_last": id != 2}]}});
        json!({"id": id, "doi": doi, "conceptdoi": "10.5281/zenodo.1", "files": files, "metadata": metadata})
    };
    let parts: Vec<&str> = line.trim_start_matches("GET /").split(['/', '?']).collect();
    match parts[..] {
        ["dois", prefix, suffix] => {
            let landing = if suffix == "away" {
                "https://archive.invalid/records/2".to_owned()
            } else {
                format!("{url}doi/{prefix}/{suffix}")
            };
            ok(json!({"data": {"id": format!("{prefix}/{suffix}"), "attributes": {"url": landing}}}).to_string())
        }
        ["api", "records", "1"] => bare("404 None"),
        ["api", "records", "1", "versions", "latest"] => bare("301 Moved\r\nLocation: /api/records/3"),
        ["api", "records", "3", "versions", query] => {
            ok(json!({"hits": {"total": 2, "hits": [record(if query.ends_with("page=1") { 3 } else { 2 })]}})
                .to_string())
        }
        ["api", "records", id] => ok(record(id.parse().unwrap()).to_string()),
        ["api", "records", id, "files", "a%20b", "c.json", "content"] => {
            ok(format!("version {}", id.replace('5', "0")))
        }
        _ => bare("404 None"),
    }
}

fn snapshot(doi: &str) -> Result<(Vec<String>, bool, Vec<String>), RemoteError> {
    let (service, dir) = (Service::start(archive), tempfile::tempdir().unwrap());
    let archives = Archives::new(None, service.client(), vec![service.client()]);
    let Snapshot::Held(deposit) = watched(|watcher| archives.snapshot(doi, dir.path(), watcher))? else {
        panic!("withdrawn")
    };
    let read = |(_, mut file, _): (String, fs::File, String)| {
        let mut text = String::new();
        file.read_to_string(&mut text).map(|_| text).unwrap()
    };
    Ok((deposit.files.into_iter().map(read).collect(), deposit.is_concept, deposit.notes))
}

#[test]
fn a_version_gives_its_own_files_and_a_concept_those_of_every_version() {
    let (files, is_concept, notes) = snapshot("10.5281/zenodo.2").unwrap();
    assert!(files == ["version 2"] && !is_concept && notes[0].contains("newer version"));
    assert_eq!(snapshot("10.5281/zenodo.1").unwrap(), (vec!["version 3".into(), "version 2".into()], true, vec![]));
}

#[test]
fn a_deposit_that_cannot_be_had_whole_gives_no_snapshot() {
    let cases = [
        ("10.5281/zenodo.4", "not public"),
        ("10.5281/zenodo.5", "does not have the checksum"),
        ("10.5281/zenodo.6", "deposit of another DOI"),
        ("10.5281/away", "not a configured archive"),
        ("10.5281/../../x", "not usable in a URL"),
        ("../x", "not a DOI"),
    ];
    for (doi, expected) in cases {
        let message = snapshot(doi).unwrap_err().to_string();
        assert!(message.contains(expected), "{doi}: {message}");
    }
}

#[test]
fn a_used_up_allowance_is_waited_for() {
    let service = Service::start(|url, line| {
        ("200 OK\r\nX-RateLimit-Remaining: 0\r\nRetry-After: 100".into(), archive(url, line).1)
    });
    let (client, cancel) = (service.client(), AtomicBool::new(false));
    let mut on_wait = |_| cancel.store(true, std::sync::atomic::Ordering::SeqCst);
    let watcher = &mut Watcher::new(&cancel, &mut on_wait);
    zenodo::record(&client, 2, watcher).unwrap();
    assert!(matches!(zenodo::record(&client, 2, watcher), Err(RemoteError::Cancelled)));
    assert_eq!(service.requests().len(), 1);
}
