//! Files of compact JWSs, one a line, as a webhook's subscriber keeps them.

use std::io::{self, BufRead, BufReader, Read};

use assayer_protocols::Place;

use crate::split::Sink;

/// Whether text starts with two parts that are each a JSON object in base64url.
pub(crate) fn starts_with_jws(text: &[u8]) -> bool {
    let mut parts = text.trim_ascii_start().split(|&byte| byte == b'.');
    let opens_object = |part: &[u8]| part.starts_with(b"ey") || part.starts_with(b"ew");
    parts.next().is_some_and(|header| opens_object(header) && header.iter().copied().all(is_jws_byte))
        && parts.next().is_some_and(opens_object)
}

/// Hands on each line as a JSON string.
pub(crate) fn split(reader: impl Read, file: u32, sink: &mut Sink<'_>) -> io::Result<()> {
    const MOST_FOR_A_LINE: u64 = 1 << 20;
    let (mut reader, mut line, mut place) = (BufReader::new(reader), Vec::new(), Place::new(file, 1, 0));
    while reader.by_ref().take(MOST_FOR_A_LINE).read_until(b'\n', &mut line)? > 0 {
        let token = line.trim_ascii();
        let entry = if token.iter().copied().all(is_jws_byte) {
            Ok([b"\"", token, b"\""].concat())
        } else {
            Err("it is not a compact JWS".to_owned())
        };
        if !token.is_empty() {
            sink(place, entry.as_deref().map_err(String::clone)).map_err(io::Error::other)?;
        }
        place =
            Place::new(file, place.line.saturating_add(line.ends_with(b"\n").into()), place.offset + line.len() as u64);
        line.clear();
    }
    Ok(())
}

fn is_jws_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_.".contains(&byte)
}
