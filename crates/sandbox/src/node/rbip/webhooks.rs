//! Signed notices, and their delivery to subscribers on this machine.

use std::io::{self, Read as _, Write as _};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::clock::{now, seconds};
use crate::error::Result;
use crate::jws::Signer;
use crate::node::input::{self, MOST_BYTES, violation};
use crate::node::refusal::{Answer, Refusal};
use crate::server::http::Reply;

/// Subscriptions end with the server: on its next run, their ports may be somebody else's.
pub(super) struct Webhooks {
    key: Signer,
    subscribers: Vec<Subscriber>,
}

impl Webhooks {
    pub(super) fn new(key: Signer) -> Self {
        Self { key, subscribers: Vec::new() }
    }

    pub(super) fn subscribe(&mut self, id: String, body: &[u8]) -> Answer {
        let body = input::object(body, MOST_BYTES)?;
        let url = input::text(&body, "url")?;
        let target = Target::parse(url)
            .ok_or_else(|| violation("url must be plain http to a loopback address, such as http://127.0.0.1:9000/"))?;
        if let Some(known) = self.subscribers.iter().find(|known| known.url == url) {
            return Ok(Reply::json(200, &known.to_json()));
        }
        if self.subscribers.len() >= MOST_SUBSCRIBERS {
            return Err(Refusal::new(409, "TOO_MANY_WEBHOOKS", "there is no room for another; delete one first"));
        }
        let subscriber = Subscriber::start(id, url, target);
        let reply = Reply::json(201, &subscriber.to_json());
        self.subscribers.push(subscriber);
        Ok(reply)
    }

    pub(super) fn list(&self) -> Reply {
        Reply::json(200, &json!({"webhooks": Value::from_iter(self.subscribers.iter().map(Subscriber::to_json))}))
    }

    pub(super) fn cancel(&mut self, id: &str) -> Answer {
        let place = self.subscribers.iter().position(|one| one.id == id).ok_or_else(|| Refusal::unknown("webhook"))?;
        Ok(Reply::json(200, &self.subscribers.remove(place).to_json()))
    }

    /// What is to be said of a finished bundle, as compact JWS.
    pub(super) fn notices(&self, bundle: &Value) -> Result<Vec<String>> {
        let notice = |event: &str| {
            let mut notice = json!({"event": event, "timestamp": seconds(now())});
            for member in ["institution_id", "bundle_id", "bundle_digest", "merkle_root", "doi"] {
                notice[member] = bundle[member].clone();
            }
            if event != "bundle_doi_issued" {
                for member in ["chain", "tx_id", "block_height"] {
                    notice[member] = bundle["blockchain_anchor"][member].clone();
                }
            }
            self.key.sign(&notice.to_string())
        };
        ["bundle_doi_issued", "bundle_anchored", "tlpa_complete"].into_iter().map(notice).collect()
    }

    /// Returns at once: a slow subscriber holds up neither the node nor the others.
    pub(super) fn send(&self, notices: &[String]) {
        for subscriber in &self.subscribers {
            let unsent = notices.iter().filter(|notice| subscriber.outbox.try_send((*notice).clone()).is_err());
            subscriber.tally.failed.fetch_add(unsent.count(), Ordering::SeqCst);
        }
    }
}

struct Subscriber {
    id: String,
    url: String,
    outbox: mpsc::SyncSender<String>,
    tally: Arc<Tally>,
}

#[derive(Default)]
struct Tally {
    delivered: AtomicUsize,
    failed: AtomicUsize,
}

impl Subscriber {
    fn start(id: String, url: &str, target: Target) -> Self {
        let (outbox, notices) = mpsc::sync_channel::<String>(256);
        let tally = Arc::<Tally>::default();
        let watched = Arc::downgrade(&tally);
        thread::spawn(move || {
            for notice in notices {
                // Nothing more is sent once the subscription has ended.
                let mut attempts = WAITS.into_iter().map(thread::sleep).take_while(|()| watched.strong_count() > 0);
                let is_delivered = attempts.any(|()| target.post(&notice).unwrap_or(false));
                let Some(tally) = watched.upgrade() else { return };
                let count = if is_delivered { &tally.delivered } else { &tally.failed };
                count.fetch_add(1, Ordering::SeqCst);
            }
        });
        Self { id, url: url.to_owned(), outbox, tally }
    }

    fn to_json(&self) -> Value {
        let [delivered, failed] = [&self.tally.delivered, &self.tally.failed].map(|count| count.load(Ordering::SeqCst));
        json!({"webhook_id": self.id, "url": self.url, "delivered": delivered, "failed": failed})
    }
}

/// A loopback address. No name is ever resolved, and no redirect followed.
struct Target {
    address: SocketAddr,
    path: String,
}

impl Target {
    fn parse(url: &str) -> Option<Self> {
        let rest = url.strip_prefix("http://").filter(|rest| rest.bytes().all(|byte| byte.is_ascii_graphic()))?;
        let (host, path) = rest.split_once('/').unwrap_or((rest, ""));
        let address = match host.strip_prefix("localhost:") {
            Some(port) => SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), port.parse().ok()?),
            None => host.parse().ok()?,
        };
        (address.ip().is_loopback() && address.port() != 0).then(|| Self { address, path: format!("/{path}") })
    }

    /// Whether the subscriber answered with 2xx.
    fn post(&self, notice: &str) -> io::Result<bool> {
        let mut stream = TcpStream::connect_timeout(&self.address, PATIENCE)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let Self { address, path } = self;
        let request = format!(
            "POST {path} HTTP/1.1\r\nHost: {address}\r\nContent-Type: application/jose\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n{notice}",
            notice.len()
        );
        stream.write_all(request.as_bytes())?;
        let mut status = [0; 12];
        stream.read_exact(&mut status)?;
        Ok(status.starts_with(b"HTTP/1.") && status[9] == b'2')
    }
}

const MOST_SUBSCRIBERS: usize = 16;
const PATIENCE: Duration = Duration::from_secs(10);
/// Before each attempt.
const WAITS: [Duration; 3] = [Duration::ZERO, Duration::from_secs(1), Duration::from_secs(5)];
