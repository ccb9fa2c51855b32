//! Tells what a file is from its first bytes. Its name only settles whether a damaged file is worth a finding.

use std::io::{self, Read};

use assayer_proofs::ots;
use memchr::memmem;

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Zip,
    Gzip,
    Json,
    /// One CBOR item, or a sequence of them.
    Cbor,
    /// A few lines that may state a Merkle root.
    Root,
    /// Compact JWSs, one a line.
    Tokens,
    /// An OpenTimestamps proof, or an RFC 3161 reply or token.
    Proof,
    Other,
}

/// The first bytes, as many as [`sniff`] wants.
pub(crate) fn read_head(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(4096);
    reader.take(4096).read_to_end(&mut head)?;
    Ok(head)
}

/// The format, and whether the file looks like evidence.
pub(crate) fn sniff(name: &str, head: &[u8]) -> (Format, bool) {
    const TST_INFO: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x04";
    let base = name.rsplit('/').next().unwrap_or(name);
    let extension = base.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default();
    // macOS writes these beside the real files, under the same extension.
    let is_resource_fork = base.starts_with("._");
    let has_extension = |known: &[&str]| !is_resource_fork && known.contains(&extension.as_str());
    let is_der = head.first() == Some(&0x30);
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        return (Format::Zip, true);
    }
    if head.starts_with(b"\x1f\x8b\x08") {
        return (Format::Gzip, true);
    }
    if head.starts_with(ots::MAGIC) || (is_der && memmem::find(&head[..head.len().min(200)], TST_INFO).is_some()) {
        return (Format::Proof, true);
    }
    let text = text::decode(head);
    let by_name = has_extension(&["json", "jsonl", "ndjson", "cbor", "cose", "ots", "tsr", "tst"]);
    if is_cbor_evidence(head) || (has_extension(&["cbor", "cose"]) && !text.trim_ascii_start().starts_with(b"{")) {
        (Format::Cbor, true)
    } else if matches!(text.trim_ascii_start().first(), Some(b'{' | b'[' | 0x1e)) {
        let by_content = MARKS.iter().any(|mark| memmem::find(&text, mark.as_bytes()).is_some());
        (Format::Json, by_name || by_content)
    } else if crate::tokens::starts_with_jws(&text) {
        (Format::Tokens, by_name)
    } else if has_extension(&["json", "jsonl", "ndjson"]) {
        (Format::Json, true)
    } else if has_extension(&["ots", "tsr", "tst"]) || (is_der && head.len() < 200) {
        // An authority's refusal is a few bytes of DER, with no mark of its own.
        (Format::Proof, by_name)
    } else if head.len() < 2048
        && (base.to_ascii_lowercase().contains("merkle") || text.starts_with(b"# VCP Merkle Root"))
    {
        (Format::Root, by_name)
    } else {
        (Format::Other, by_name)
    }
}

/// A COSE_Sign1, tagged or not, or a map with a record's member names; alone, or first in a list.
fn is_cbor_evidence(head: &[u8]) -> bool {
    let is_evidence = |item: &[u8]| match item {
        [0xd2, 0x84, 0x40..=0x59, ..] | [0x84, 0x40..=0x57, 0xa1..=0xb7, ..] | [0x84, 0x58, _, 0xa1..=0xb7, ..] => true,
        [0x84, 0x59, _, _, 0xa1..=0xb7, ..] => true,
        [0xa1..=0xb8, ..] => CBOR_MARKS.iter().any(|mark| memmem::find(item, mark).is_some()),
        _ => false,
    };
    let head = head.strip_prefix(b"\xd9\xd9\xf7").unwrap_or(head);
    is_evidence(head) || matches!(head, [0x81..=0x97 | 0x9f, first @ ..] | [0x98, _, first @ ..] if is_evidence(first))
}

/// Names with the byte that gives their length.
const CBOR_MARKS: [&[u8]; 4] = [b"\x6bevidence_id", b"\x6bcpo_version", b"\x67digests", b"\x6arevoked_at"];

const MARKS: [&str; 9] = [
    "\"EventID\"",
    "\"event_hash\"",
    "\"cpo_version\"",
    "\"cpo_ref\"",
    "\"evidence_id\"",
    "\"bundle_id\"",
    "\"data_digest\"",
    "\"trace_id\"",
    "\"tcr_id\"",
];
