//! Files of Ethereum blocks. A line is a trusted hash, a number and a trusted hash, or a header that links, in hex.

use assayer_proofs::digest::Hash;
use assayer_proofs::ethereum::Header;
use assayer_protocols::TrustBuilder;

use crate::text;

pub(super) fn add(trust: &mut TrustBuilder, name: &str, bytes: &[u8]) {
    let text = text::decode(bytes);
    let mut first_bad_line = None;
    for (index, line) in String::from_utf8_lossy(&text).lines().enumerate() {
        let words: Vec<&str> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        first_bad_line = first_bad_line.or(add_line(trust, &words).is_none().then_some(index + 1));
    }
    if let Some(line) = first_bad_line {
        let cause = "it is not a block hash, a number and a block hash, or a header in hex";
        trust.ignore(&format!("{name}, line {line},"), cause);
    }
}

fn add_line(trust: &mut TrustBuilder, words: &[&str]) -> Option<()> {
    let bytes = |word: &str| hex::decode(word.strip_prefix("0x").unwrap_or(word)).ok();
    match words {
        [] => {}
        [alone] => match Hash::try_from(bytes(alone)?) {
            Ok(hash) => trust.ethereum_block(None, hash),
            Err(encoded) => trust.ethereum_header(Header::parse(&encoded).ok()?),
        },
        [number, hash] => {
            // JSON-RPC gives numbers in hex, and explorers in decimal.
            let number = number.strip_prefix("0x").map_or(number.parse(), |digits| u32::from_str_radix(digits, 16));
            trust.ethereum_block(Some(number.ok()?), bytes(hash)?.try_into().ok()?);
        }
        _ => return None,
    }
    Some(())
}
