//! Reading a reply, within limits of size and time.

use std::fs::File;
use std::io::{ErrorKind, Read as _, Seek as _, Write as _};
use std::path::Path;
use std::time::{Duration, Instant};

use reqwest::Url;
use reqwest::blocking::Response;
use serde_json::Value;

use crate::client::Call;
use crate::error::{RemoteError, Result, diagnose, file_error, has_kind, printable};
use crate::{Client, Limits, Progress, Watcher, store};

/// A reply whose body has not been read.
pub(crate) struct Reply {
    response: Response,
    what: String,
    limits: Limits,
}

impl Client {
    /// The reply, if its status is 200.
    pub(crate) fn expect(&self, call: &Call<'_>, watcher: &mut Watcher<'_>) -> Result<Reply> {
        let reply = self.send(call, watcher)?;
        if reply.status() == 200 { Ok(reply) } else { Err(self.refine(reply.refusal(watcher))) }
    }

    /// A reply that fits in memory. One that is cut is asked for again.
    pub(crate) fn bytes(&self, call: &Call<'_>, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
        self.at_most(call, self.access.limits.page_bytes, watcher)
    }

    pub(crate) fn at_most(&self, call: &Call<'_>, limit: u64, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
        let mut attempt = || self.expect(call, watcher)?.at_most(limit, watcher);
        if call.once { attempt() } else { despite_cuts(attempt) }
    }

    pub(crate) fn json(&self, call: &Call<'_>, watcher: &mut Watcher<'_>) -> Result<Value> {
        parse_json(&self.bytes(call, watcher)?, call.what)
    }

    pub(crate) fn text(&self, call: &Call<'_>, watcher: &mut Watcher<'_>) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.bytes(&call.clone().accepting("text/plain"), watcher)?).trim().to_owned())
    }

    /// A reply in a nameless file in `dir`. One that is cut goes on where it stopped, if the server can do that.
    pub(crate) fn download(&self, call: &Call<'_>, limit: u64, dir: &Path, watcher: &mut Watcher<'_>) -> Result<File> {
        let (mut reply, in_dir) = (self.expect(call, watcher)?, file_error(dir));
        let mut file = store::scratch(dir).map_err(&in_dir)?;
        let (mut held, mut furthest, mut cuts) = (0, 0, 0);
        loop {
            let tag = reply.header("etag").filter(|tag| !tag.starts_with("W/")).map(str::to_owned);
            match reply.stream(held, limit, watcher, |piece| file.write_all(piece).map_err(&in_dir)) {
                Err(RemoteError::Cut(_)) if cuts < MOST_CUTS => {}
                outcome => return outcome.and_then(|()| file.rewind().map_err(&in_dir)).map(|()| file),
            }
            held = file.stream_position().map_err(&in_dir)?;
            // A long download over a bad line may be cut many times, as long as it gets somewhere.
            cuts = if held > furthest + MEGABYTE { 1 } else { cuts + 1 };
            furthest = furthest.max(held);
            reply = self.send(&Call { rest: tag.map(|tag| (held, tag)), ..call.clone() }, watcher)?;
            let continues =
                reply.header("content-range").is_some_and(|range| range.starts_with(&format!("bytes {held}-")));
            match reply.status() {
                206 if continues => {}
                200 => held = file.set_len(0).and_then(|()| file.rewind()).map(|()| 0).map_err(&in_dir)?,
                _ => return Err(reply.refusal(watcher)),
            }
        }
    }
}

impl Reply {
    pub(crate) fn new(response: Response, what: &str, limits: Limits) -> Self {
        Self { response, what: what.to_owned(), limits }
    }

    pub(crate) fn status(&self) -> u16 {
        self.response.status().as_u16()
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.response.headers().get(name)?.to_str().ok().map(str::trim)
    }

    pub(crate) fn location(&self) -> Option<Url> {
        self.response.url().join(self.header("location")?).ok()
    }

    /// Seconds, or an HTTP date.
    pub(crate) fn retry_after(&self) -> Option<Duration> {
        let text = self.header("retry-after")?;
        text.parse().map(Duration::from_secs).ok().or_else(|| {
            let time = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
            Some(time.duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default())
        })
    }

    /// Zenodo sends `Retry-After` with every reply. It matters only once no request is left in the allowance.
    pub(crate) fn allowance_returns_in(&self) -> Option<Duration> {
        self.retry_after().filter(|_| self.header("x-ratelimit-remaining") == Some("0"))
    }

    pub(crate) fn bytes(self, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
        let limit = self.limits.page_bytes;
        self.at_most(limit, watcher)
    }

    pub(crate) fn at_most(self, limit: u64, watcher: &mut Watcher<'_>) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        self.stream(0, limit, watcher, |piece| {
            body.extend_from_slice(piece);
            Ok(())
        })?;
        Ok(body)
    }

    /// What a status other than the expected one means. The body may echo the token, so it is never quoted.
    pub(crate) fn refusal(self, watcher: &mut Watcher<'_>) -> RemoteError {
        let (what, status) = (self.what.clone(), self.status());
        match status {
            300..=399 => {
                let to =
                    self.location().map_or("nowhere".to_owned(), |to| printable(&to.origin().ascii_serialization()));
                RemoteError::Redirected { what, to }
            }
            401 => RemoteError::Unauthorized,
            403 => RemoteError::Forbidden(what),
            404 => RemoteError::NotFound(what),
            495 | 496 => RemoteError::ClientRefused,
            // nginx completes the handshake with any client, and objects to its certificate in a page.
            400 if self
                .at_most(4096, watcher)
                .is_ok_and(|page| String::from_utf8_lossy(&page).contains("SSL certificate")) =>
            {
                RemoteError::ClientRefused
            }
            _ => RemoteError::Status { what, status },
        }
    }

    /// Hands the body to `sink` piece by piece, after `held` earlier bytes. The caller must check that it is whole.
    fn stream(
        mut self,
        held: u64,
        limit: u64,
        watcher: &mut Watcher<'_>,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let stated = self.response.content_length();
        let ends_by_closing = stated.is_none() && self.header("transfer-encoding").is_none();
        let (started, mut received, mut buffer) = (Instant::now(), 0, vec![0; 64 << 10]);
        loop {
            watcher.go_on()?;
            if held.saturating_add(received.max(stated.unwrap_or(0))) > limit {
                return Err(RemoteError::TooLarge { what: self.what, limit });
            }
            if started.elapsed() > self.limits.silence + Duration::from_secs(received >> 10) {
                return Err(RemoteError::TimedOut(self.what));
            }
            match self.response.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(length) => {
                    sink(&buffer[..length])?;
                    let before = received;
                    received += length as u64;
                    if received / MEGABYTE > before / MEGABYTE {
                        watcher.tell(Progress::Received(held + received));
                    }
                }
                // Many small servers close without TLS's farewell. What was cut short does not parse or hash.
                Err(error) if ends_by_closing && has_kind(&error, ErrorKind::UnexpectedEof) => return Ok(()),
                Err(error) => return Err(diagnose(&error, &self.what)),
            }
        }
    }
}

/// Tries again, a few times, when the connection is cut.
pub(crate) fn despite_cuts<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let mut cuts = 0;
    loop {
        match attempt() {
            Err(RemoteError::Cut(_)) if cuts < MOST_CUTS => cuts += 1,
            outcome => return outcome,
        }
    }
}

pub(crate) fn parse_json(body: &[u8], what: &str) -> Result<Value> {
    serde_json::from_slice(without_mark(body))
        .map_err(|error| RemoteError::wrong(what, if error.is_eof() { "is empty or cut short" } else { "is not JSON" }))
}

pub(crate) fn without_mark(body: &[u8]) -> &[u8] {
    body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body)
}

/// None for a resource that is not there.
pub(crate) fn optional<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(RemoteError::NotFound(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const MOST_CUTS: u32 = 2;
const MEGABYTE: u64 = 1 << 20;
