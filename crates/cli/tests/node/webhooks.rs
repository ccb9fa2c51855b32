use std::io::{BufRead as _, BufReader, Read as _, Write as _};
use std::net::TcpListener;

use reqwest::Method;
use serde_json::json;

use crate::bank::{Bank, application, eventually, send, text};

/// Answers one request with this status, and gives its body.
fn receive(listener: &TcpListener, status: u16) -> String {
    listener.set_nonblocking(true).unwrap();
    let (mut stream, _) = eventually(|| listener.accept().ok());
    stream.set_nonblocking(false).unwrap();
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    assert_eq!(head[0], "POST /notices?from=bank HTTP/1.1");
    let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok()).unwrap();
    let mut body = String::new();
    reader.take(length).read_to_string(&mut body).unwrap();
    write!(stream, "HTTP/1.1 {status} Test\r\nContent-Length: 0\r\n\r\n").unwrap();
    body
}

#[test]
fn delivered_notices_verify_as_evidence() {
    let (bank, listener) = (Bank::open(|_| {}), TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("http://{}/notices?from=bank", listener.local_addr().unwrap());
    let webhook = bank.post("/v1/webhooks", &json!({"url": url})).json(201);
    bank.post("/v1/events", &application(0)).json(202);
    bank.post("/v1/bundles", &json!({})).json(201);
    let refused = receive(&listener, 503);
    let notices = [(); 3].map(|()| receive(&listener, 200));
    assert_eq!(refused, notices[0]);
    eventually(|| (bank.get("/v1/webhooks").json(200)["webhooks"][0]["delivered"] == 3).then_some(()));

    bank.fetch(&format!("pull {} --out pulled", bank.url("/audit/v1/")));
    bank.write("notices.jws", notices.join("\n"));
    let report = bank.verify("pulled notices.jws");
    let proved = report.is("verified", 61).0["sources"][0]["proved"].to_string();
    assert!(proved.contains("3 signed webhook notices"), "{proved}");
    let [first, second] = [0, 1].map(|at| notices[at].rsplit_once('.').unwrap());
    bank.write("notices.jws", format!("{}.{}", first.0, second.1));
    bank.verify("pulled notices.jws").is("failed", 61);

    send(bank.request(Method::DELETE, &format!("/v1/webhooks/{}", text(&webhook["webhook_id"])))).json(200);
    assert_eq!(bank.get("/v1/webhooks").json(200)["webhooks"], json!([]));
}

/// Each of these names the test's own listener, and no bundle is formed, so nothing is ever sent.
#[test]
fn only_plain_loopback_addresses_can_subscribe() {
    let (bank, listener) = (Bank::open(|_| {}), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = listener.local_addr().unwrap().port();
    let subscribe = |url: &str| bank.post("/v1/webhooks", &json!({"url": url.replace("PORT", &port.to_string())}));
    for url in [
        "http://0.0.0.0:PORT/",
        "http://user@127.0.0.1:PORT/",
        "https://127.0.0.1:PORT/",
        "http://127.0.0.1:PORT/\r\nX: y",
    ] {
        subscribe(url).is_refused(400, "SCHEMA_VIOLATION", "loopback");
    }
    assert_eq!(subscribe("http://localhost:PORT").json(201), subscribe("http://localhost:PORT").json(200));
}
