//! The SCITT client, in both meanings of the routes and both ways of saying "pending".

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use assayer_proofs::cbor::{self, Value};
use assayer_remote::scitt::{self, Dialect};
use assayer_remote::{RemoteError, Saved, Watcher};

use crate::service::{Service, bare, ok, watched};

/// A COSE_Sign1 of the right form. The client checks no signature.
fn message(is_receipt: bool) -> Vec<u8> {
    let protected = [(1.into(), (-7).into())].into_iter().chain(is_receipt.then(|| (395.into(), 1.into()))).collect();
    let parts = vec![
        cbor::deterministic(&Value::Map(protected)).into(),
        Value::Map(vec![]),
        vec![1u8].into(),
        vec![0u8; 64].into(),
    ];
    cbor::deterministic(&Value::Tag(18, Box::new(Value::Array(parts))))
}

type Files = Vec<(String, Vec<u8>)>;

fn run(
    service: &Service,
    work: impl FnOnce(scitt::Service<'_>, &mut Watcher<'_>) -> Result<Saved, RemoteError>,
) -> Result<Files, RemoteError> {
    let (client, dir) = (service.client(), tempfile::tempdir().unwrap());
    let saved = watched(|watcher| work(scitt::Service::new(&client, dir.path()), watcher))?;
    let mut files: Files = saved
        .new
        .iter()
        .map(|path| (path.file_name().unwrap().display().to_string(), fs::read(path).unwrap()))
        .collect();
    files.sort();
    Ok(files)
}

#[test]
fn an_entry_is_saved_by_what_it_is_in_either_dialect() {
    for (dialect, other, first_is_receipt) in
        [(Dialect::Vcp, Dialect::Scrapi, false), (Dialect::Scrapi, Dialect::Vcp, true)]
    {
        let second = if first_is_receipt { "GET /entries/e1/statement" } else { "GET /entries/e1/receipt" };
        let service = Service::start(move |_, line| match line {
            "GET /entries/e1" => ok(message(first_is_receipt)),
            _ if line == second => ok(message(!first_is_receipt)),
            _ => bare("404 None"),
        });
        let get = |dialect| run(&service, |service, watcher| service.entries(&["e1".into()], dialect, watcher));
        let both =
            vec![("receipt-e1.cose".to_owned(), message(true)), ("statement-e1.cose".to_owned(), message(false))];
        assert!(get(Some(dialect)).unwrap() == both && get(None).unwrap() == both);
        assert!(get(Some(other)).unwrap_err().to_string().contains("as in the dialect"));
    }
}

#[test]
fn a_pending_registration_is_polled_and_posted_once() {
    for (accepted, pending) in
        [("303 See Other", "302 Found\r\nLocation: /entries/later"), ("202 Accepted", "204 No Content")]
    {
        let polls = AtomicUsize::new(0);
        let service = Service::start(move |_, line| match line {
            "POST /entries" => bare(&format!("{accepted}\r\nLocation: /entries/later")),
            _ if polls.fetch_add(1, Ordering::SeqCst) < 2 => bare(&format!("{pending}\r\nRetry-After: 0")),
            _ => ok(message(true)),
        });
        let files = run(&service, |service, watcher| service.register(&message(false), watcher)).unwrap();
        assert_eq!(files.into_iter().map(|(_, content)| content).collect::<Vec<_>>(), [message(true), message(false)]);
        assert_eq!(
            service.requests(),
            ["POST /entries", "GET /entries/later", "GET /entries/later", "GET /entries/later"]
        );
    }
}

#[test]
fn a_refusal_a_wait_without_end_and_a_location_elsewhere_are_each_explained() {
    let elsewhere = Service::start(|_, _| ok(message(true)));
    let problem =
        cbor::deterministic(&Value::Map(vec![((-1).into(), "Rejected".into()), ((-2).into(), "no PolicyID".into())]));
    let cases = [
        (
            ("400 Bad\r\nContent-Type: application/concise-problem-details+cbor".to_owned(), problem),
            "Rejected: no PolicyID",
        ),
        (bare("202 Accepted\r\nLocation: /entries/1\r\nRetry-After: 0"), "still pending"),
        (bare(&format!("303 See Other\r\nLocation: {}", elsewhere.url)), "that is not followed"),
    ];
    for (reply, expected) in cases {
        let service = Service::start(move |_, _| reply.clone());
        let message =
            run(&service, |service, watcher| service.register(&message(false), watcher)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(elsewhere.requests().is_empty());
}

#[test]
fn keys_come_from_the_older_route_too_and_are_named_untrusted() {
    let service = Service::start(|_, line| if line == "GET /jwks" { ok(r#"{"keys":[{}]}"#) } else { bare("404 None") });
    assert_eq!(run(&service, |service, watcher| service.keys(watcher)).unwrap()[0].0, "untrusted-keys-127-0-0-1.jwks");
}
