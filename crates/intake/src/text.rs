//! Text as people's programs save it, to UTF-8.

use std::io::Read;

use encoding_rs_io::DecodeReaderBytesBuilder;

/// Decodes UTF-16 and drops a byte-order mark. Anything else passes unchanged: a legacy code page cannot be told for
/// certain, and a guess would alter signed content. `head` is the start of what `reader` gives.
pub(crate) fn decoded<R: Read>(head: &[u8], reader: R) -> impl Read + use<R> {
    let unmarked = match head {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(reader)
}

pub(crate) fn decode(bytes: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len());
    decoded(bytes, bytes).read_to_end(&mut text).expect("reading from memory cannot fail");
    text
}
