//! Pulling from sound and unsound servers on loopback.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;
use std::{fs, thread};

use assayer_remote::{Progress, RemoteError};

use crate::bank::{Bank, Setup, bundle, reply};

/// Lists `a`, `b` and `c` in both page shapes, with an overlap, and serves any id.
fn honest(target: &str, out: &mut dyn Write) -> io::Result<()> {
    let body = match target {
        "bundles?page=1" => r#"[{"bundle_id":"a"},{"bundle_id":"b"}]"#.into(),
        "bundles?page=2" => r#"[{"bundle_id":"b"}]"#.into(),
        "bundles?page=3" => "\u{feff}{\"bundles\":[{\"bundle_id\":\"c\"}]}".into(),
        "bundles?page=4" => "[]".into(),
        _ => bundle(&percent_encoding::percent_decode_str(&target["bundles/".len()..]).decode_utf8_lossy()),
    };
    reply(out, "200 OK", &body)
}

fn files(ids: &[&str]) -> Vec<(String, String)> {
    ids.iter().map(|id| (format!("bundle-{id}.json"), bundle(id))).collect()
}

#[test]
fn every_listed_bundle_is_saved_byte_for_byte_and_no_page_is() {
    let mut bank = Bank::start(Setup::Sound, honest);
    assert_eq!(bank.pull(&[]).unwrap().new.len(), 3);
    assert_eq!(bank.saved(), files(&["a", "b", "c"]));
    assert_eq!(bank.requests().len(), 7);
    assert!(bank.requests().iter().all(|head| head.contains("authorization: Bearer secret.token.value\r\n")));

    bank.url.pop();
    assert_eq!(bank.pull(&[]).unwrap().unchanged, 3);
    assert_eq!(bank.saved(), files(&["a", "b", "c"]));
}

#[test]
fn named_bundles_are_fetched_once_without_the_list() {
    let bank = Bank::start(Setup::Sound, honest);
    bank.pull(&["z", "z"]).unwrap();
    assert_eq!((bank.saved(), bank.requests().len()), (files(&["z"]), 1));
}

#[test]
fn odd_ids_stay_in_the_folder_and_the_route_and_apart() {
    let bank = Bank::start(Setup::Sound, honest);
    let long = "x".repeat(400);
    let ids = ["../x", "..\\x", "/x", "x", "X", "x?y#z", "%2e%2e", "x.2", "CON", "é", "a\nb", &long];
    assert!(bank.pull(&ids).unwrap().other_versions.is_empty());
    let mut names: Vec<String> = bank.saved().into_iter().map(|(name, _)| name.to_lowercase()).collect();
    names.dedup();
    assert_eq!(names.len(), ids.len());
    for head in bank.requests() {
        let id = head.split(' ').nth(1).unwrap().strip_prefix("/audit/v1/bundles/").unwrap();
        assert!(!id.contains(['/', '\\', '?', '#']), "{id}");
    }
    for id in ["..", ".", ""] {
        assert!(matches!(bank.pull(&[id]), Err(RemoteError::UnusableId(_))));
    }
    assert_eq!(bank.requests().len(), ids.len());
}

#[test]
fn a_different_file_is_kept_beside_the_new_one() {
    let bank = Bank::start(Setup::Sound, honest);
    let earlier = bundle("a").replace("1.0", "2.0");
    fs::create_dir(bank.path("out")).unwrap();
    fs::write(bank.path("out/bundle-a.json"), &earlier).unwrap();
    assert_eq!(bank.pull(&["a"]).unwrap().other_versions, [bank.path("out/bundle-a.2.json")]);
    assert_eq!(bank.pull(&["a"]).unwrap().unchanged, 1);
    assert_eq!(bank.saved(), [("bundle-a.2.json".into(), bundle("a")), ("bundle-a.json".into(), earlier)]);
}

#[test]
fn each_tls_failure_has_its_own_message_and_sends_no_request() {
    let cases = [
        (Setup::ServerOfAnotherCa, RemoteError::UnknownCa),
        (Setup::ServerIsAnotherCa, RemoteError::UnknownCa),
        (Setup::ServerExpired, RemoteError::ServerExpired),
        (Setup::ServerIsTheExpiredCa, RemoteError::ServerExpired),
        (Setup::ServerForAnotherHost, RemoteError::WrongHost),
        (Setup::ClientOfAnotherCa, RemoteError::ClientRefused),
        (Setup::ClientExpired, RemoteError::ClientExpired),
        (Setup::Tls12Only, RemoteError::OldTls),
    ];
    for (setup, expected) in cases {
        let bank = Bank::start(setup, honest);
        assert_eq!(bank.pull(&[]).unwrap_err().to_string(), expected.to_string(), "{setup:?}");
        assert!(bank.requests().is_empty() && !bank.path("out").exists());
    }
}

#[test]
fn a_self_signed_server_is_trusted_when_it_is_the_given_ca() {
    assert_eq!(Bank::start(Setup::ServerIsTheCa, honest).pull(&["a"]).unwrap().new.len(), 1);
}

#[test]
fn a_wrong_reply_is_explained_and_nothing_is_saved() {
    let cases = [
        ("401 Unauthorized", "secret.token.value", "bearer token (HTTP 401)"),
        ("403 Forbidden", "", "does not allow you"),
        ("404 Not Found", "", "has no bundle \"a\""),
        ("500 Oops", "\x1b[2J", "HTTP 500"),
        ("206 Partial Content", r#"{"bundle_id":"a"}"#, "HTTP 206"),
        ("302 Found", "", "that is not followed"),
        ("429 Slow Down\r\nRetry-After: 86400", "", "another 86400 s"),
        ("200 OK", "<html>Sign in</html>", "not a JSON bundle"),
        ("200 OK", "", "empty or cut short"),
        ("200 OK", "{}", "has no bundle_id"),
        ("200 OK", r#"{"bundle_id":"a","error":"gone"}"#, "an error message"),
        ("200 OK", r#"{"bundle_id":"\u001b[2J\u202eb"}"#, r#"another bundle, "\u{1b}[2J\u{202e}b""#),
    ];
    for (status, body, expected) in cases {
        let bank = Bank::start(Setup::Sound, move |_, out| reply(out, status, body));
        let message = bank.pull(&["a"]).unwrap_err().to_string();
        assert!(message.contains(expected) && !message.contains("secret") && !message.contains('\x1b'), "{message}");
        assert_eq!((bank.saved(), bank.requests().len()), (vec![], 1));
    }
}

#[test]
fn a_redirect_is_followed_only_within_the_same_server() {
    let other = Bank::start(Setup::Sound, honest);
    let away = format!("307 Moved\r\nLocation: {}bundles/away", other.url);
    let bank = Bank::start(Setup::Sound, move |target, out| match target {
        "bundles/near" => reply(out, "301 Moved\r\nLocation: ../old", ""),
        "old" => reply(out, "200 OK", &bundle("near")),
        "bundles/round" => reply(out, "302 Found\r\nLocation: round", ""),
        _ => reply(out, &away, ""),
    });
    bank.pull(&["near"]).unwrap();
    assert!(matches!(bank.pull(&["away"]), Err(RemoteError::Redirected { .. })));
    assert!(bank.pull(&["round"]).unwrap_err().to_string().contains("redirects without end"));
    assert_eq!((bank.saved(), other.requests().len()), (files(&["near"]), 0));
}

#[test]
fn a_cut_reply_goes_on_where_it_stopped() {
    let (whole, calls) = (bundle("a"), AtomicUsize::new(0));
    let bank = Bank::start(Setup::Sound, move |_, out| match calls.fetch_add(1, Ordering::SeqCst) {
        0 => write!(out, "HTTP/1.1 200 OK\r\nETag: \"1\"\r\nContent-Length: {}\r\n\r\n{}", whole.len(), &whole[..20]),
        _ => reply(out, &format!("206 Partial\r\nContent-Range: bytes 20-{}/*", whole.len() - 1), &whole[20..]),
    });
    bank.pull(&["a"]).unwrap();
    assert_eq!(bank.saved(), files(&["a"]));
    assert!(bank.requests()[1].contains("range: bytes=20-\r\nif-range: \"1\""));
}

#[test]
fn a_page_that_is_no_list_is_not_taken_for_the_end() {
    for page in ["{}", "null", r#"{"bundles":null}"#, r#"[{"id":"a"}]"#, "<html>"] {
        let bank = Bank::start(Setup::Sound, move |_, out| reply(out, "200 OK", page));
        assert!(matches!(bank.pull(&[]), Err(RemoteError::WrongReply { .. })), "{page}");
    }
}

#[test]
fn a_withheld_bundle_does_not_stop_the_others() {
    let bank = Bank::start(Setup::Sound, |target, out| match target {
        "bundles/b" => reply(out, "404 Not Found", ""),
        _ => honest(target, out),
    });
    let message = bank.pull(&[]).unwrap_err().to_string();
    assert!(message.contains("2 saved, 1 not fetched") && message.contains("bundle \"b\""), "{message}");
    assert_eq!(bank.saved(), files(&["a", "c"]));
}

#[test]
fn a_list_that_repeats_or_grows_for_ever_ends() {
    let bank = Bank::start(Setup::Sound, |target, out| {
        honest(if target.contains('?') { "bundles?page=1" } else { target }, out)
    });
    assert!(matches!(bank.pull(&[]), Err(RemoteError::EndlessList(4))));
    assert_eq!(bank.saved(), files(&["a", "b"]));

    let mut bank = Bank::start(Setup::Sound, |target, out| match target.split_once('=') {
        Some((_, page)) => reply(out, "200 OK", &format!("[{}]", bundle(page))),
        None => honest(target, out),
    });
    bank.limits.pages = 5;
    assert!(matches!(bank.pull(&[]), Err(RemoteError::EndlessList(5))));
}

#[test]
fn a_reply_that_ends_by_closing_is_saved_only_when_whole() {
    let bank = Bank::start(Setup::Sound, |target, out| match target {
        "bundles/whole" => write!(out, "HTTP/1.0 200 OK\r\n\r\n{}", bundle("whole")),
        "bundles/half" => write!(out, "HTTP/1.0 200 OK\r\n\r\n{}", &bundle("half")[..20]),
        _ => write!(out, "HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n{}", bundle("short")),
    });
    bank.pull(&["whole"]).unwrap();
    assert!(matches!(bank.pull(&["half"]), Err(RemoteError::WrongReply { .. })));
    assert!(matches!(bank.pull(&["short"]), Err(RemoteError::Cut(_))));
    assert_eq!(bank.saved(), files(&["whole"]));
}

#[test]
fn an_endless_reply_meets_the_size_limit() {
    let mut bank = Bank::start(Setup::Sound, |_, out| {
        out.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        (0..).try_for_each(|_: u64| out.write_all(&[b' '; 4096]))
    });
    (bank.limits.page_bytes, bank.limits.bundle_bytes) = (50_000, 100_000);
    assert!(matches!(bank.pull(&[]), Err(RemoteError::TooLarge { limit: 50_000, .. })));
    assert!(matches!(bank.pull(&["a"]), Err(RemoteError::TooLarge { limit: 100_000, .. })));
    assert_eq!(bank.saved(), []);
}

#[test]
fn silence_and_a_trickle_time_out() {
    for (head, drip) in [("", ""), ("HTTP/1.1 200 OK\r\n\r\n", ""), ("HTTP/1.1 200 OK\r\n\r\n", " ")] {
        let mut bank = Bank::start(Setup::Sound, move |_, out| {
            out.write_all(head.as_bytes())?;
            loop {
                out.write_all(drip.as_bytes())?;
                thread::sleep(Duration::from_millis(50));
            }
        });
        bank.limits.silence = Duration::from_millis(400);
        assert!(matches!(bank.pull(&["a"]), Err(RemoteError::TimedOut(_))));
        assert_eq!(bank.saved(), []);
    }
}

#[test]
fn retry_after_is_honoured_but_not_for_ever() {
    let calls = AtomicUsize::new(0);
    let bank = Bank::start(Setup::Sound, move |target, out| match calls.fetch_add(1, Ordering::SeqCst) {
        0 => reply(out, "429 Slow Down\r\nRetry-After: 1", ""),
        1 => reply(out, "503 Busy\r\nRetry-After: Sun, 06 Nov 1994 08:49:37 GMT", ""),
        _ => honest(target, out),
    });
    let mut events = Vec::new();
    bank.pull_watched(&["a"], &AtomicBool::new(false), &mut |event| events.push(event)).unwrap();
    let [one, none] = [1, 0].map(|seconds| Progress::Waiting(Duration::from_secs(seconds)));
    assert_eq!(events, [Progress::Fetching { done: 0, known: 1 }, one, none]);

    let bank = Bank::start(Setup::Sound, |_, out| reply(out, "503 Busy\r\nRetry-After: 0", ""));
    assert!(matches!(bank.pull(&[]), Err(RemoteError::Busy { status: 503, .. })));
    assert_eq!(bank.requests().len(), 6);
}

#[test]
fn cancelling_keeps_what_was_saved() {
    let bank = Bank::start(Setup::Sound, |target, out| match target {
        "bundles/b" => reply(out, "429 Slow Down\r\nRetry-After: 100", ""),
        _ => honest(target, out),
    });
    let cancel = AtomicBool::new(false);
    let mut on_wait = |event: Progress| cancel.store(matches!(event, Progress::Waiting(_)), Ordering::SeqCst);
    let outcome = bank.pull_watched(&[], &cancel, &mut on_wait);
    assert!(matches!(outcome, Err(RemoteError::Cancelled)));
    assert_eq!(bank.saved(), files(&["a"]));
}

#[test]
fn credentials_are_read_however_they_were_saved() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        let bank = Bank::start(Setup::Sound, honest);
        for (name, before, after) in [
            ("ca.pem", "", ""),
            ("client.pem", "Bag Attributes\n", "end"),
            ("client.key", "", "\n"),
            ("token", "", "\n"),
        ] {
            let text = format!("{before}{}{after}", fs::read_to_string(bank.path(name)).unwrap());
            fs::write(bank.path(name), encode(&text.replace('\n', " \r\n"))).unwrap();
        }
        bank.pull(&["a"]).unwrap();
        assert!(bank.requests()[0].contains("Bearer secret.token.value\r\n"));
    }
}

#[test]
fn a_bad_credential_is_named_but_not_quoted() {
    let cases = [
        ("token", "secret one\nsecret two", "not a bearer token"),
        ("token", "\n", "not a bearer token"),
        ("client.key", "-----BEGIN PRIVATE KEY-----\nsecret!", "no readable PEM private key"),
        ("client.key", "-----BEGIN ENCRYPTED PRIVATE KEY-----\nsecretAA\n-----END", "by a password"),
        ("client.pem", "secret", "no readable PEM certificate"),
        ("ca.pem", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----", "no usable certificate"),
    ];
    for (name, content, expected) in cases {
        let bank = Bank::start(Setup::Sound, honest);
        fs::write(bank.path(name), content).unwrap();
        let message = bank.pull(&[]).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(expected) && !message.contains("secret"), "{message}");
    }
    let bank = Bank::start(Setup::Sound, honest);
    fs::copy(bank.path("other.key"), bank.path("client.key")).unwrap();
    assert!(bank.pull(&[]).unwrap_err().to_string().contains("not the key of the client certificate"));
}

#[test]
fn only_a_plain_https_base_is_accepted() {
    let mut bank = Bank::start(Setup::Sound, honest);
    let base = bank.url.clone();
    for url in
        [base.replace("https", "http"), base.replace("//", "//user:secret@"), base[8..].into(), base + "?key=secret"]
    {
        bank.url = url;
        let error = bank.pull(&[]).unwrap_err();
        assert!(matches!(error, RemoteError::Url(_)) && !error.to_string().contains("secret"));
    }
    assert!(bank.requests().is_empty());
}
