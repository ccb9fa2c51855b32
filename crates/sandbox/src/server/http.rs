//! One HTTP/1.1 request and its reply.

use std::io::{self, BufRead as _, BufReader, Read, Write};

use serde_json::json;

pub(super) struct Request {
    pub(super) method: String,
    pub(super) target: String,
    pub(super) bearer: Option<String>,
}

impl Request {
    /// None when what arrives is not a request, or its head passes 16 KiB.
    pub(super) fn read(stream: impl Read) -> io::Result<Option<Self>> {
        let mut reader = BufReader::new(stream.take(16 << 10));
        let mut head = Vec::new();
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") && reader.read_until(b'\n', &mut head)? > 0 {}
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut request = httparse::Request::new(&mut headers);
        if !request.parse(&head).is_ok_and(|status| status.is_complete()) {
            return Ok(None);
        }
        let bearer = request
            .headers
            .iter()
            .find(|header| header.name.eq_ignore_ascii_case("authorization"))
            .and_then(|header| str::from_utf8(header.value).ok()?.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .map(|(_, token)| token.trim().to_owned());
        let line = request.method.zip(request.path);
        Ok(line.map(|(method, target)| Self { method: method.to_owned(), target: target.to_owned(), bearer }))
    }
}

pub(super) struct Reply {
    status: u16,
    body: Vec<u8>,
}

impl Reply {
    pub(super) fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, body: body.into() }
    }

    pub(super) fn error(status: u16, detail: &str) -> Self {
        Self { status, body: json!({"detail": detail}).to_string().into() }
    }

    pub(super) fn write(&self, stream: &mut impl Write) -> io::Result<()> {
        let (reason, extra) = match self.status {
            200 => ("OK", ""),
            400 => ("Bad Request", ""),
            401 => ("Unauthorized", "WWW-Authenticate: Bearer\r\n"),
            404 => ("Not Found", ""),
            405 => ("Method Not Allowed", "Allow: GET\r\n"),
            _ => ("Internal Server Error", ""),
        };
        let head = format!(
            "HTTP/1.1 {} {reason}\r\n{extra}Content-Type: application/json\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n",
            self.status,
            self.body.len()
        );
        stream.write_all(head.as_bytes())?;
        stream.write_all(&self.body)
    }
}
