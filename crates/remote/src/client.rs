//! GET requests under one base URL, within limits of size and time.

use std::error::Error;
use std::io::{self, ErrorKind, Read as _};
use std::net::IpAddr;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use reqwest::Url;
use reqwest::blocking::Response;
use reqwest::header::{ACCEPT, ACCEPT_ENCODING, AUTHORIZATION, HeaderValue, RETRY_AFTER, TRANSFER_ENCODING};

use crate::error::{RemoteError, Result, printable};
use crate::{Progress, credentials, tls};

/// How long to wait, and how much to accept. Start from [`Limits::default`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The longest silence. A reply also times out once it is this far behind a pace of 1 KiB a second.
    pub silence: Duration,
    /// The longest `Retry-After` that is honoured.
    pub retry_after: Duration,
    /// The size of a page of a list.
    pub page_bytes: u64,
    /// The size of a bundle.
    pub bundle_bytes: u64,
    /// The number of pages in a list.
    pub pages: u32,
}

impl Default for Limits {
    fn default() -> Self {
        let (silence, retry_after) = (Duration::from_secs(30), Duration::from_secs(120));
        Self { silence, retry_after, page_bytes: 32 << 20, bundle_bytes: 1 << 30, pages: 100_000 }
    }
}

/// A client of one institution's API. It blocks, so do not use it on an async runtime's own threads.
pub struct Client {
    http: reqwest::blocking::Client,
    base: Url,
    bearer: Option<HeaderValue>,
    pub(crate) limits: Limits,
}

/// The caller's hooks.
pub(crate) struct Watcher<'a> {
    pub(crate) cancel: &'a AtomicBool,
    pub(crate) progress: &'a mut dyn FnMut(Progress),
}

impl Client {
    /// Reads the client's PEM certificate and key, and the only CA to trust. Nothing is sent yet.
    pub fn new(url: &str, certificate: &Path, key: &Path, ca: &Path, limits: Limits) -> Result<Self> {
        let base = base_url(url)?;
        let mut builder = reqwest::blocking::Client::builder()
            .tls_backend_preconfigured(tls::config(certificate, key, ca)?)
            .https_only(true)
            .timeout(limits.silence)
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(concat!("assayer/", env!("CARGO_PKG_VERSION")));
        let host = base.host_str().unwrap_or_default().trim_matches(['[', ']']);
        if host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback()) {
            builder = builder.no_proxy();
        }
        let http = builder.build().map_err(|error| diagnose(&error, "the API"))?;
        Ok(Self { http, base, bearer: None, limits })
    }

    /// Sends the bearer token in this file with every request.
    pub fn with_token_file(self, path: &Path) -> Result<Self> {
        Ok(Self { bearer: Some(credentials::bearer(path)?), ..self })
    }

    /// The URL of these path segments under the base. Whatever a segment holds, it stays one segment.
    pub(crate) fn url(&self, segments: &[&str]) -> Option<Url> {
        let mut path = self.base.path().trim_end_matches('/').to_owned();
        for segment in segments {
            if matches!(*segment, "" | "." | "..") {
                return None;
            }
            path.push('/');
            path.extend(percent_encoding::utf8_percent_encode(segment, RESERVED));
        }
        let mut url = self.base.clone();
        url.set_path(&path);
        Some(url)
    }

    /// The reply with status 200, after waiting as asked on 429 and 503. `what` names the resource in errors.
    pub(crate) fn get(&self, url: &Url, what: &str, watcher: &mut Watcher<'_>) -> Result<Response> {
        let mut attempt = 0;
        loop {
            watcher.go_on()?;
            attempt += 1;
            let mut request =
                self.http.get(url.clone()).header(ACCEPT, "application/json").header(ACCEPT_ENCODING, "identity");
            if let Some(bearer) = &self.bearer {
                request = request.header(AUTHORIZATION, bearer);
            }
            let response = match request.send().map_err(|error| diagnose(&error, what)) {
                // A server may close an idle connection just as it is used again.
                Err(RemoteError::Cut(_)) if attempt < 3 => continue,
                outcome => outcome?,
            };
            let what = what.to_owned();
            match response.status().as_u16() {
                200 => return Ok(response),
                300..=399 => return Err(RemoteError::Redirected(what)),
                401 => return Err(RemoteError::Unauthorized),
                403 => return Err(RemoteError::Forbidden(what)),
                404 => return Err(RemoteError::NotFound(what)),
                status @ (429 | 503) => {
                    let wait = retry_after(&response).unwrap_or(Duration::from_secs(1 << (attempt - 1)));
                    if attempt >= ATTEMPTS || wait > self.limits.retry_after {
                        return Err(RemoteError::Busy { status, seconds: wait.as_secs() });
                    }
                    watcher.wait(wait)?;
                }
                status => return Err(RemoteError::Status { what, status }),
            }
        }
    }

    /// Hands the body to `sink` piece by piece. The caller must check that it is whole JSON.
    pub(crate) fn download(
        &self,
        mut response: Response,
        what: &str,
        limit: u64,
        watcher: &Watcher<'_>,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let stated = response.content_length();
        let ends_by_closing = stated.is_none() && !response.headers().contains_key(TRANSFER_ENCODING);
        let (started, mut received, mut buffer) = (Instant::now(), 0, vec![0; 64 << 10]);
        loop {
            watcher.go_on()?;
            if received.max(stated.unwrap_or(0)) > limit {
                return Err(RemoteError::TooLarge { what: what.to_owned(), limit });
            }
            if started.elapsed() > self.limits.silence + Duration::from_secs(received >> 10) {
                return Err(RemoteError::TimedOut(what.to_owned()));
            }
            match response.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(length) => {
                    received += length as u64;
                    sink(&buffer[..length])?;
                }
                // Many small servers close without TLS's farewell. JSON that was cut short does not parse.
                Err(error) if ends_by_closing && has_kind(&error, ErrorKind::UnexpectedEof) => return Ok(()),
                Err(error) => return Err(diagnose(&error, what)),
            }
        }
    }
}

impl Watcher<'_> {
    fn go_on(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(RemoteError::Cancelled) } else { Ok(()) }
    }

    fn wait(&mut self, wait: Duration) -> Result<()> {
        (self.progress)(Progress::Waiting(wait));
        let started = Instant::now();
        while let Some(left) = wait.checked_sub(started.elapsed()) {
            self.go_on()?;
            std::thread::sleep(left.min(Duration::from_millis(100)));
        }
        Ok(())
    }
}

fn base_url(text: &str) -> Result<Url> {
    let url = Url::parse(text).map_err(|_| RemoteError::Url("is not a valid https URL"))?;
    if url.scheme() != "https" {
        return Err(RemoteError::Url("does not start with https://, and nothing is ever sent unencrypted"));
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err(RemoteError::Url("holds a user name or password, which the API does not use"));
    }
    if url.query().is_some() || url.fragment().is_some() {
        return Err(RemoteError::Url("has a part after ? or #"));
    }
    Ok(url)
}

/// Seconds, or an HTTP date.
fn retry_after(response: &Response) -> Option<Duration> {
    let text = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    text.parse().map(Duration::from_secs).ok().or_else(|| {
        let time = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
        Some(time.duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default())
    })
}

fn diagnose(error: &(dyn Error + 'static), what: &str) -> RemoteError {
    if let Some(tls) = causes(error).find_map(|cause| cause.downcast_ref()) {
        return tls::explain(tls);
    }
    let request = |test: fn(&reqwest::Error) -> bool| causes(error).filter_map(|cause| cause.downcast_ref()).any(test);
    if request(reqwest::Error::is_timeout) || has_kind(error, ErrorKind::TimedOut) {
        return RemoteError::TimedOut(what.to_owned());
    }
    if request(reqwest::Error::is_connect) || request(reqwest::Error::is_builder) {
        return RemoteError::Unreachable(printable(&causes(error).last().unwrap_or(error).to_string()));
    }
    RemoteError::Cut(what.to_owned())
}

fn has_kind(error: &(dyn Error + 'static), kind: ErrorKind) -> bool {
    causes(error).filter_map(|cause| cause.downcast_ref::<io::Error>()).any(|cause| cause.kind() == kind)
}

/// The error and all beneath it. An I/O error's `source` skips the error that it wraps, so that is asked for apart.
fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| match error.downcast_ref::<io::Error>() {
        Some(error) => error.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => error.source(),
    })
}

const ATTEMPTS: u32 = 6;
const RESERVED: &percent_encoding::AsciiSet =
    &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
