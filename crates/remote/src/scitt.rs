//! A SCITT transparency service, in both meanings of its routes.

use std::path::Path;
use std::time::Duration;

use assayer_proofs::cbor::{self, Value};
use assayer_proofs::cose::Sign1;
use serde_json::json;
use sha2::{Digest as _, Sha256};

use crate::client::Call;
use crate::error::{RemoteError, Result, printable};
use crate::rbip::{Claim, conclude, named, tolerate};
use crate::reply::{Reply, optional, parse_json, without_mark};
use crate::store::Name;
use crate::{Client, Progress, Saved, Watcher};

/// What `GET /entries/{id}` means to a service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The statement, as VCP has it.
    Vcp,
    /// The receipt, as SCRAPI has it.
    Scrapi,
}

/// One service. Replies are saved in `out`.
pub struct Service<'a> {
    client: &'a Client,
    out: &'a Path,
    saved: Saved,
}

impl<'a> Service<'a> {
    /// The service at the client's base URL.
    pub fn new(client: &'a Client, out: &'a Path) -> Self {
        Self { client, out, saved: Saved::default() }
    }

    /// Saves each entry's statement and receipt. With no dialect, what comes first tells which it is.
    pub fn entries(mut self, ids: &[String], dialect: Option<Dialect>, watcher: &mut Watcher<'_>) -> Result<Saved> {
        let mut failures = Vec::new();
        let outcome = ids.iter().enumerate().try_for_each(|(done, id)| {
            watcher.tell(Progress::Fetching { done, known: ids.len() });
            tolerate(self.entry(id, dialect, watcher), &mut failures).map(drop)
        });
        conclude(self.saved, failures, outcome)
    }

    /// Saves what a VCP service says of each anchor, as its claim.
    pub fn anchors(mut self, ids: &[String], watcher: &mut Watcher<'_>) -> Result<Saved> {
        let mut failures = Vec::new();
        let outcome = ids.iter().try_for_each(|id| tolerate(self.anchor(id, watcher), &mut failures).map(drop));
        conclude(self.saved, failures, outcome)
    }

    /// Saves the service's keys. They are not trusted until the user puts them in the trust folder.
    pub fn keys(mut self, watcher: &mut Watcher<'_>) -> Result<Saved> {
        let (client, what) = (self.client, "the service's keys");
        let call = client.call(&[".well-known", "scitt-keys"], what)?.accepting("application/cbor");
        let (reply, extension, count) = match optional(client.bytes(&call, watcher))? {
            Some(set) => {
                let count = cbor::parse(&set).ok().and_then(|keys| keys.as_array().map(Vec::len));
                (set, "cosekeys", count)
            }
            None => {
                let set = client.bytes(&client.call(&["jwks"], what)?, watcher)?;
                let count = parse_json(&set, what)?["keys"].as_array().map(Vec::len);
                (set, "jwks", count)
            }
        };
        let count = count.filter(|count| *count > 0).ok_or_else(|| RemoteError::wrong(what, "is not a set of keys"))?;
        let host = client.base_url().host_str().unwrap_or_default().replace('.', "-");
        self.saved.bytes(&Name::new(self.out, "untrusted-keys", &host, extension), &reply, watcher)?;
        self.saved.notes.push(format!(
            "The service's keys ({count}) are not trusted yet. Confirm the file's SHA-256, {}, with its operator by \
             another route, then copy it into services/ in your trust folder.",
            hex::encode(Sha256::digest(&reply))
        ));
        Ok(self.saved)
    }

    /// Registers a signed statement, and saves it with its receipt.
    pub fn register(mut self, statement: &[u8], watcher: &mut Watcher<'_>) -> Result<Saved> {
        if is_receipt(statement) != Some(false) {
            return Err(RemoteError::Unavailable(
                "the file is not a signed statement (COSE_Sign1); check the path".to_owned(),
            ));
        }
        let call = self.client.call(&["entries"], "the registration")?.accepting(COSE).posting(COSE, statement);
        let receipt = self.settled(Call { once: true, ..call }, watcher)?;
        if is_receipt(&receipt) != Some(true) {
            return Err(RemoteError::wrong("the registration", "is not a receipt"));
        }
        let id = hex::encode(&Sha256::digest(statement)[..12]);
        self.keep(&id, false, statement, watcher)?;
        self.keep(&id, true, &receipt, watcher).map(|()| self.saved)
    }

    fn entry(&mut self, id: &str, dialect: Option<Dialect>, watcher: &mut Watcher<'_>) -> Result<()> {
        let what = named("entry", id);
        let first = self.settled(self.client.call(&["entries", id], &what)?.accepting(COSE), watcher)?;
        let came_as_receipt =
            is_receipt(&first).ok_or_else(|| RemoteError::wrong(&what, "is not a COSE_Sign1 message"))?;
        match (dialect, came_as_receipt) {
            (Some(Dialect::Vcp), true) => {
                return Err(RemoteError::wrong(&what, "is a receipt, as in the dialect scrapi"));
            }
            (Some(Dialect::Scrapi), false) => {
                return Err(RemoteError::wrong(&what, "is a statement, as in the dialect vcp"));
            }
            _ => self.keep(id, came_as_receipt, &first, watcher)?,
        }
        let other = if came_as_receipt { "statement" } else { "receipt" };
        let what = named(&format!("{other} of entry"), id);
        match optional(self.settled(self.client.call(&["entries", id, other], &what)?.accepting(COSE), watcher))? {
            Some(second) if is_receipt(&second) == Some(!came_as_receipt) => {
                self.keep(id, !came_as_receipt, &second, watcher)
            }
            Some(_) => Err(RemoteError::wrong(&what, format!("is not a {other}"))),
            None => {
                self.saved.notes.push(format!("The service does not give the {what}; ask its issuer for it."));
                Ok(())
            }
        }
    }

    fn anchor(&mut self, id: &str, watcher: &mut Watcher<'_>) -> Result<()> {
        let what = named("anchor", id);
        let reply = self.client.bytes(&self.client.call(&["anchors", id], &what)?, watcher)?;
        let text = match parse_json(&reply, &what) {
            Ok(_) => String::from_utf8_lossy(without_mark(&reply)).into_owned(),
            Err(error) => cbor::json_view(&cbor::parse(&reply).ok().filter(Value::is_map).ok_or(error)?),
        };
        let claim =
            Claim { kind: "anchor-status", request: json!({"anchor_id": id}), reply: &text, sealed: Vec::new() };
        claim.save(self.client, self.out, &mut self.saved, watcher)
    }

    /// The body, once the service no longer says "pending" in any of its four ways.
    fn settled(&self, mut call: Call<'_>, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
        let mut waited = Duration::ZERO;
        for poll in 0..MOST_POLLS {
            let reply = self.client.exchange(&call, watcher)?;
            match reply.status() {
                200 | 201 => return reply.bytes(watcher),
                202 | 204 | 302 | 303 => {}
                _ => return Err(self.client.refine(refusal(reply, call.what, watcher))),
            }
            let url = match reply.location() {
                Some(next) => self.client.own(next, call.what)?,
                None if call.body.is_some() => {
                    return Err(RemoteError::wrong(call.what, "is pending, but names no place to ask at"));
                }
                None => call.url.clone(),
            };
            let wait = reply.retry_after().unwrap_or(Duration::from_secs(u64::from(poll > 0 || url == call.url)));
            waited = waited.saturating_add(wait);
            call = Call::get(url, call.what).accepting(COSE);
            if waited > self.client.access.limits.retry_after {
                break;
            }
            watcher.wait(wait)?;
        }
        Err(RemoteError::Unavailable(format!(
            "{} is still pending at {}; ask again later",
            call.what,
            printable(call.url.as_str())
        )))
    }

    /// Verification pairs a receipt with the statement whose file has the same name but for these words.
    fn keep(&mut self, id: &str, is_receipt: bool, message: &[u8], watcher: &mut Watcher<'_>) -> Result<()> {
        self.saved.bytes(
            &Name::new(self.out, if is_receipt { "receipt" } else { "statement" }, id, "cose"),
            message,
            watcher,
        )
    }
}

/// None for what is no COSE_Sign1 at all.
fn is_receipt(message: &[u8]) -> Option<bool> {
    Some(!matches!(assayer_proofs::receipt::proofs(&Sign1::parse(message).ok()?), Ok(None)))
}

/// A service gives its reason as concise problem details (RFC 9290).
fn refusal(reply: Reply, what: &str, watcher: &mut Watcher<'_>) -> RemoteError {
    let status = reply.status();
    if matches!(status, 401 | 403 | 404)
        || !reply.header("content-type").is_some_and(|kind| kind.contains("problem-details+cbor"))
    {
        return reply.refusal(watcher);
    }
    let problem = reply.at_most(1 << 16, watcher).ok().and_then(|body| cbor::parse(&body).ok());
    let parts: Vec<&str> =
        [-1, -2].into_iter().filter_map(|label| cbor::get(problem.as_ref()?, label)?.as_text()).collect();
    RemoteError::Unavailable(format!(
        "the service refused {what} (HTTP {status}), saying: {}",
        printable(&parts.join(": "))
    ))
}

const COSE: &str = "application/cose";
const MOST_POLLS: u32 = 200;
