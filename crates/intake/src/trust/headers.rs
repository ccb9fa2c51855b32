//! Files of Bitcoin headers: 80 bytes each back to back, or one in hex on each line.

use assayer_proofs::bitcoin::HEADER_SIZE;
use assayer_protocols::TrustBuilder;

use crate::text;

pub(super) fn add(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    // Every header holds zero bytes, which no text does once it is decoded.
    let head = text::decode(&bytes[..bytes.len().min(2 * HEADER_SIZE)]);
    if head.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
        let (headers, rest) = bytes.as_chunks::<HEADER_SIZE>();
        trust.headers(headers);
        if !rest.is_empty() {
            trust.damaged_headers(name, "its size is not a multiple of 80 bytes");
        }
        return;
    }
    let text = text::decode(bytes);
    let mut first_bad_line = None;
    for (index, line) in String::from_utf8_lossy(&text).replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
        for word in line.split('#').next().unwrap_or_default().split_whitespace() {
            match hex::decode(word).as_deref().map(<[u8]>::as_chunks::<HEADER_SIZE>) {
                Ok((headers, [])) => trust.headers(headers),
                _ => first_bad_line = first_bad_line.or(Some(index + 1)),
            }
        }
    }
    if let Some(line) = first_bad_line {
        trust.damaged_headers(name, &format!("line {line} is not a header of 160 hex digits"));
    }
}
