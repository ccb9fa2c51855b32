//! Requests under one base URL.

use std::cell::Cell;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use reqwest::Url;
use reqwest::header::{ACCEPT, ACCEPT_ENCODING, AUTHORIZATION, CONTENT_TYPE, IF_RANGE, RANGE};

use crate::error::{RemoteError, Result, diagnose, printable};
use crate::reply::Reply;
use crate::{Bearer, Identity, Watcher, tls};

/// How long to wait, and how much to accept. Start from [`Limits::default`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The longest silence. A reply also times out once it is this far behind a pace of 1 KiB a second.
    pub silence: Duration,
    /// The longest `Retry-After` that is honoured.
    pub retry_after: Duration,
    /// The size of a page of a list, or of any other reply that is read in memory.
    pub page_bytes: u64,
    /// The size of a bundle.
    pub bundle_bytes: u64,
    /// The size of a payload, or of all the files of a deposit.
    pub payload_bytes: u64,
    /// The number of pages in a list.
    pub pages: u32,
}

impl Default for Limits {
    fn default() -> Self {
        let (silence, retry_after) = (Duration::from_secs(30), Duration::from_secs(120));
        Self {
            silence,
            retry_after,
            page_bytes: 32 << 20,
            bundle_bytes: 1 << 30,
            payload_bytes: 16 << 30,
            pages: 100_000,
        }
    }
}

/// How a server is known, and what is shown to it. The default shows nothing, and trusts the system's roots.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Access {
    /// Certificates to trust for the server.
    pub ca: Option<PathBuf>,
    /// Whether the system's roots count beside `ca`. With no `ca` they always do.
    pub system_roots: bool,
    /// The client certificate and its key.
    pub identity: Option<Identity>,
    /// The bearer token.
    pub bearer: Option<Bearer>,
    /// The limits of size and time.
    pub limits: Limits,
}

/// A client of one service. It blocks, so do not use it on an async runtime's own threads.
pub struct Client {
    http: reqwest::blocking::Client,
    base: Url,
    pub(crate) access: Access,
    /// When a server that said its allowance was used up will take requests again.
    resting_until: Cell<Option<Instant>>,
}

/// One request. `what` names the resource in errors.
#[derive(Clone)]
pub(crate) struct Call<'a> {
    pub(crate) url: Url,
    pub(crate) what: &'a str,
    pub(crate) accept: &'a str,
    pub(crate) body: Option<(&'a str, &'a [u8])>,
    /// Sending it twice would do something twice, so it is not repeated when the connection is cut.
    pub(crate) once: bool,
    /// Asks only for what follows this offset, if the entity still has this tag.
    pub(crate) rest: Option<(u64, String)>,
}

impl<'a> Call<'a> {
    pub(crate) fn get(url: Url, what: &'a str) -> Self {
        Self { url, what, accept: "application/json", body: None, once: false, rest: None }
    }

    pub(crate) fn accepting(self, accept: &'a str) -> Self {
        Self { accept, ..self }
    }

    pub(crate) fn posting(self, content_type: &'a str, body: &'a [u8]) -> Self {
        Self { body: Some((content_type, body)), ..self }
    }

    pub(crate) fn query(mut self, name: &str, value: Option<impl ToString>) -> Self {
        if let Some(value) = value {
            self.url.query_pairs_mut().append_pair(name, &value.to_string());
        }
        self
    }
}

impl Client {
    /// A client that speaks only TLS 1.3. Nothing is sent yet.
    pub fn new(url: &str, access: &Access) -> Result<Self> {
        let base = parse(url)?;
        if base.scheme() != "https" {
            return Err(RemoteError::Url("does not start with https://, and nothing is ever sent unencrypted"));
        }
        if base.query().is_some() || base.fragment().is_some() {
            return Err(RemoteError::Url("has a part after ? or #"));
        }
        Self::build(base, access)
    }

    /// For a service whose word is taken: plain HTTP is allowed only to this computer itself.
    pub fn of_witness(url: &str, access: &Access) -> Result<Self> {
        let base = parse(url)?;
        if base.scheme() == "http" && !is_loopback(&base) {
            return Err(RemoteError::Url(
                "does not start with https://, so anyone on the way could change the replies",
            ));
        }
        Self::build(base, access)
    }

    /// For a service whose replies prove themselves, such as block headers: plain HTTP will do.
    pub fn of_proofs(url: &str, access: &Access) -> Result<Self> {
        Self::build(parse(url)?, access)
    }

    /// The base URL.
    pub fn base(&self) -> &str {
        self.base.as_str()
    }

    fn build(base: Url, access: &Access) -> Result<Self> {
        let is_plain = base.scheme() == "http";
        if is_plain && (access.identity.is_some() || access.bearer.is_some()) {
            return Err(RemoteError::Url("does not start with https://, and credentials are never sent unencrypted"));
        }
        let mut builder = reqwest::blocking::Client::builder()
            .tls_backend_preconfigured(tls::config(access, is_plain)?)
            .timeout(access.limits.silence)
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(concat!("assayer/", env!("CARGO_PKG_VERSION")));
        if is_loopback(&base) {
            builder = builder.no_proxy();
        }
        let http = builder.build().map_err(|error| diagnose(&error, "the API"))?;
        Ok(Self { http, base, access: access.clone(), resting_until: Cell::new(None) })
    }

    pub(crate) fn base_url(&self) -> &Url {
        &self.base
    }

    /// A GET of these path segments under the base. Whatever a segment holds, it stays one segment.
    pub(crate) fn call<'a>(&self, segments: &[&str], what: &'a str) -> Result<Call<'a>> {
        let mut path = self.base.path().trim_end_matches('/').to_owned();
        for segment in segments {
            if matches!(*segment, "" | "." | "..") || segment.len() > MOST_IN_A_SEGMENT {
                return Err(RemoteError::UnusableId(what.to_owned()));
            }
            path.push('/');
            path.extend(percent_encoding::utf8_percent_encode(segment, RESERVED));
        }
        let mut url = self.base.clone();
        if !segments.is_empty() {
            url.set_path(&path);
        }
        Ok(Call::get(url, what))
    }

    /// The reply, whatever its status, after any redirects within the same scheme, host and port.
    pub(crate) fn send(&self, call: &Call<'_>, watcher: &mut Watcher<'_>) -> Result<Reply> {
        let mut call = call.clone();
        for _ in 0..=MOST_REDIRECTS {
            let reply = self.exchange(&call, watcher)?;
            let keeps_request = matches!((reply.status(), call.body), (301..=303, None) | (307 | 308, _));
            match reply.location().filter(|_| keeps_request) {
                Some(next) => call.url = self.own(next, call.what)?,
                None => return Ok(reply),
            }
        }
        Err(RemoteError::wrong(call.what, "redirects without end"))
    }

    /// The URL that a server named, if it is its own.
    pub(crate) fn own(&self, url: Url, what: &str) -> Result<Url> {
        if url.origin() == self.base.origin() && url.username().is_empty() && url.password().is_none() {
            return Ok(url);
        }
        Err(RemoteError::Redirected { what: what.to_owned(), to: printable(&url.origin().ascii_serialization()) })
    }

    /// One request, sent again after waiting as asked on 429 and 503.
    pub(crate) fn exchange(&self, call: &Call<'_>, watcher: &mut Watcher<'_>) -> Result<Reply> {
        let mut attempt = 0;
        loop {
            attempt += 1;
            if let Some(rest) = self.resting_until.take().and_then(|until| until.checked_duration_since(Instant::now()))
            {
                watcher.wait(rest)?;
            }
            watcher.go_on()?;
            let reply = match self.attempt(call) {
                // A server may close an idle connection just as it is used again.
                Err(RemoteError::Cut(_)) if attempt < 3 && !call.once => continue,
                outcome => outcome?,
            };
            let (status, longest) = (reply.status(), self.access.limits.retry_after);
            if !matches!(status, 429 | 503) {
                self.resting_until.set(reply.allowance_returns_in().map(|wait| Instant::now() + wait.min(longest)));
                return Ok(reply);
            }
            let wait = reply.retry_after().unwrap_or(Duration::from_secs(1 << (attempt - 1)));
            if attempt >= ATTEMPTS || wait > longest {
                return Err(RemoteError::Busy { status, seconds: wait.as_secs() });
            }
            watcher.wait(wait)?;
        }
    }

    fn attempt(&self, call: &Call<'_>) -> Result<Reply> {
        let mut request = match call.body {
            Some((kind, body)) => self.http.post(call.url.clone()).header(CONTENT_TYPE, kind).body(body.to_vec()),
            None => self.http.get(call.url.clone()),
        };
        request = request.header(ACCEPT, call.accept).header(ACCEPT_ENCODING, "identity");
        if let Some(bearer) = &self.access.bearer {
            request = request.header(AUTHORIZATION, bearer.header(self.base())?);
        }
        if let Some((offset, tag)) = &call.rest {
            request = request.header(RANGE, format!("bytes={offset}-")).header(IF_RANGE, tag);
        }
        let response = request.send().map_err(|error| self.refine(diagnose(&error, call.what)))?;
        Ok(Reply::new(response, call.what, self.access.limits))
    }

    /// Says more exactly why a server refused the client, where this side can tell.
    pub(crate) fn refine(&self, error: RemoteError) -> RemoteError {
        match (error, &self.access.identity) {
            (RemoteError::ClientRefused, None) => RemoteError::ClientWanted,
            (RemoteError::ClientRefused, Some(identity)) if identity.has_expired() => RemoteError::ClientExpired,
            (error, _) => error,
        }
    }
}

fn parse(text: &str) -> Result<Url> {
    let url = Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or(RemoteError::Url("is not a valid https URL"))?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(RemoteError::Url("holds a user name or password, which the API does not use"));
    }
    Ok(url)
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

const ATTEMPTS: u32 = 6;
const MOST_REDIRECTS: usize = 5;
const MOST_IN_A_SEGMENT: usize = 1024;
const RESERVED: &percent_encoding::AsciiSet =
    &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
