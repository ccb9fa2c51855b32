//! One HTTP/1.1 request and its reply.

use std::io::{self, BufRead as _, BufReader, Read, Write};

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

pub(crate) struct Request {
    pub(crate) method: String,
    /// Without the query.
    pub(crate) path: String,
    pub(crate) body: Vec<u8>,
    /// The subject of the client's certificate.
    pub(crate) client: Option<String>,
    /// Whether it has a valid bearer token.
    pub(crate) authorised: bool,
    query: String,
    headers: Vec<(String, String)>,
}

impl Request {
    /// Gives the refusal of what is not a request, or is too large.
    pub(super) fn read(stream: impl Read) -> io::Result<Result<Self, Reply>> {
        const MOST_IN_HEAD: u64 = 32 << 10;
        const MOST_IN_BODY: u64 = 1 << 20;
        let (mut reader, mut head) = (BufReader::new(stream).take(MOST_IN_HEAD), Vec::new());
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") && reader.read_until(b'\n', &mut head)? > 0 {}
        let Some(mut request) = Self::parse(&head) else {
            return Ok(Err(Reply::error(400, "the request is not HTTP/1.1")));
        };
        if request.header("transfer-encoding").is_some() {
            return Ok(Err(Reply::error(411, "give the body's Content-Length")));
        }
        let length = match request.header("content-length").map_or(Ok(0), str::parse::<u64>) {
            Ok(length @ ..=MOST_IN_BODY) => length,
            Ok(_) => return Ok(Err(Reply::error(413, "the body may have 1 MiB at most"))),
            Err(_) => return Ok(Err(Reply::error(400, "Content-Length is not a number"))),
        };
        reader.set_limit(length);
        let is_whole = reader.read_to_end(&mut request.body)? as u64 == length;
        Ok(if is_whole { Ok(request) } else { Err(Reply::error(400, "the body is cut short")) })
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    pub(crate) fn query(&self, name: &str) -> Option<String> {
        self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')).map(decoded)
    }

    /// The path's decoded segments after `base`; none if it does not start with that.
    pub(crate) fn segments(&self, base: &str) -> Option<Vec<String>> {
        Some(self.path.strip_prefix(base)?.trim_start_matches('/').split('/').map(decoded).collect())
    }

    pub(crate) fn json(&self) -> Option<Value> {
        serde_json::from_slice(&self.body).ok()
    }

    pub(super) fn bearer(&self) -> Option<&str> {
        let (scheme, token) = self.header("authorization")?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
    }

    fn parse(head: &[u8]) -> Option<Self> {
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(head).ok().filter(httparse::Status::is_complete)?;
        let (method, target) = parsed.method.zip(parsed.path)?;
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let headers = parsed
            .headers
            .iter()
            .map(|header| (header.name.to_owned(), String::from_utf8_lossy(header.value).into()))
            .collect();
        let [method, path, query] = [method, path, query].map(str::to_owned);
        Some(Self { method, path, query, headers, body: Vec::new(), client: None, authorised: false })
    }
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into()
}

pub(crate) struct Reply {
    pub(super) status: u16,
    pub(super) delivery: Delivery,
    headers: String,
    body: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    Whole,
    /// The connection ends halfway through the body.
    Cut,
    /// Spaces come in place of the body, until the client leaves.
    Endless,
}

impl Reply {
    pub(crate) fn bytes(status: u16, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { status, delivery: Delivery::Whole, headers: String::new(), body: body.into() }
            .header("Content-Type", content_type)
    }

    pub(crate) fn json(status: u16, body: &Value) -> Self {
        Self::bytes(status, "application/json", body.to_string())
    }

    pub(crate) fn error(status: u16, detail: &str) -> Self {
        let reply = Self::json(status, &json!({"detail": detail}));
        if status == 401 { reply.header("WWW-Authenticate", "Bearer") } else { reply }
    }

    pub(crate) fn header(mut self, name: &str, value: impl std::fmt::Display) -> Self {
        self.headers += &format!("{name}: {}\r\n", value.to_string().replace(['\r', '\n'], " "));
        self
    }

    pub(super) fn write(&self, stream: &mut impl Write) -> io::Result<()> {
        let reason = REASONS.iter().find(|(status, _)| *status == self.status).map_or("Error", |(_, reason)| reason);
        let has_length = self.delivery != Delivery::Endless && self.status != 204;
        let length = if has_length { format!("Content-Length: {}\r\n", self.body.len()) } else { String::new() };
        let head = format!("HTTP/1.1 {} {reason}\r\n{}{length}Connection: close\r\n\r\n", self.status, self.headers);
        stream.write_all(head.as_bytes())?;
        match self.delivery {
            Delivery::Whole => stream.write_all(&self.body),
            Delivery::Cut => stream.write_all(&self.body[..self.body.len() / 2]),
            Delivery::Endless => loop {
                stream.write_all(&[b' '; 1 << 14])?;
            },
        }
    }
}

const REASONS: [(u16, &str); 18] = [
    (200, "OK"),
    (201, "Created"),
    (202, "Accepted"),
    (204, "No Content"),
    (302, "Found"),
    (303, "See Other"),
    (400, "Bad Request"),
    (401, "Unauthorized"),
    (403, "Forbidden"),
    (404, "Not Found"),
    (405, "Method Not Allowed"),
    (409, "Conflict"),
    (410, "Gone"),
    (411, "Length Required"),
    (413, "Content Too Large"),
    (415, "Unsupported Media Type"),
    (429, "Too Many Requests"),
    (503, "Service Unavailable"),
];
