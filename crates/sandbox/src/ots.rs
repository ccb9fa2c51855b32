//! Writes OpenTimestamps proofs.

use crate::digest::{Digest, sha256};

/// A proof under construction, and the value that its operations have led to.
pub(crate) struct Proof {
    bytes: Vec<u8>,
    value: Vec<u8>,
}

impl Proof {
    pub(crate) fn new(digest: &Digest) -> Self {
        Self { bytes: [MAGIC, &[VERSION, SHA256], digest].concat(), value: digest.to_vec() }
    }

    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn value(&self) -> &[u8] {
        &self.value
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.push(APPEND);
        self.bytes.extend(with_length(bytes));
        self.value.extend(bytes);
        self
    }

    pub(crate) fn prepend(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.push(PREPEND);
        self.bytes.extend(with_length(bytes));
        self.value = [bytes, &self.value].concat();
        self
    }

    pub(crate) fn sha256(&mut self) -> &mut Self {
        self.bytes.push(SHA256);
        self.value = sha256(&self.value).to_vec();
        self
    }

    /// Ends with the claim that the value is the Merkle root of the block at this height.
    pub(crate) fn in_block(self, height: usize) -> Vec<u8> {
        self.attest(BITCOIN, &varuint(height))
    }

    /// Ends with a calendar's promise to anchor the value.
    pub(crate) fn promised(self) -> Vec<u8> {
        self.attest(PENDING, &with_length(b"https://calendar.practice.example"))
    }

    fn attest(self, tag: &[u8], payload: &[u8]) -> Vec<u8> {
        [&self.bytes[..], &[ATTESTATION], tag, &with_length(payload)].concat()
    }
}

fn with_length(bytes: &[u8]) -> Vec<u8> {
    [&varuint(bytes.len()), bytes].concat()
}

fn varuint(mut number: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}

const MAGIC: &[u8] = b"\0OpenTimestamps\0\0Proof\0\xbf\x89\xe2\xe8\x84\xe8\x92\x94";
const BITCOIN: &[u8] = b"\x05\x88\x96\x0d\x73\xd7\x19\x01";
const PENDING: &[u8] = b"\x83\xdf\xe3\x0d\x2e\xf9\x0c\x8e";
const VERSION: u8 = 1;
const ATTESTATION: u8 = 0x00;
const SHA256: u8 = 0x08;
const APPEND: u8 = 0xf0;
const PREPEND: u8 = 0xf1;
