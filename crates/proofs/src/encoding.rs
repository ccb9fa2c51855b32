//! Hex, base64, PEM and IPFS content identifiers.

use base64::Engine;
use base64::alphabet;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig, general_purpose::URL_SAFE_NO_PAD};

/// Decodes base64 of either alphabet, padded or not, with any line breaks.
pub fn base64(text: &str) -> Option<Vec<u8>> {
    const ANY_PADDING: GeneralPurposeConfig =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    const STANDARD: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, ANY_PADDING);
    const URL_SAFE: GeneralPurpose = GeneralPurpose::new(&alphabet::URL_SAFE, ANY_PADDING);
    STANDARD.decode(text).ok().or_else(|| {
        let joined: String = text.split_ascii_whitespace().collect();
        STANDARD.decode(&joined).or_else(|_| URL_SAFE.decode(&joined)).ok()
    })
}

/// Decodes hex, in either case.
pub fn hex(text: &str) -> Option<Vec<u8>> {
    data_encoding::HEXLOWER_PERMISSIVE.decode(text.as_bytes()).ok()
}

/// Decodes base64url as JOSE writes it: no padding, no spare bits, nothing else.
pub(crate) fn base64url(text: &str) -> Option<Vec<u8>> {
    URL_SAFE_NO_PAD.decode(text).ok()
}

pub(crate) fn to_base64url(bytes: &[u8], out: &mut String) {
    URL_SAFE_NO_PAD.encode_string(bytes, out);
}

/// The SHA-256 that a raw CIDv1 in base32 addresses; none for any other kind of identifier.
pub fn raw_cid_sha256(cid: &str) -> Option<[u8; 32]> {
    const VERSION_1_RAW_SHA256: [u8; 4] = [0x01, 0x55, 0x12, 0x20];
    let digits = cid.trim_start_matches("ipfs://").strip_prefix(['b', 'B'])?.to_ascii_uppercase();
    let bytes = data_encoding::BASE32_NOPAD.decode(digits.as_bytes()).ok()?;
    bytes.strip_prefix(&VERSION_1_RAW_SHA256)?.try_into().ok()
}

/// Each PEM block's label and content, whatever text stands around them. A damaged block has no content.
pub fn pem_blocks(text: &str) -> impl Iterator<Item = (&str, Option<Vec<u8>>)> {
    text.split("-----BEGIN ").skip(1).filter_map(|block| {
        let (label, rest) = block.split_once("-----")?;
        Some((label, rest.split_once("-----END ").and_then(|(body, _)| base64(body))))
    })
}
