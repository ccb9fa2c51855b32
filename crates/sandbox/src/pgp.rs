//! An OpenPGP key of version 4 on Ed25519, and detached signatures made with it (RFC 9580).

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair as _};
use base64::prelude::{BASE64_STANDARD, Engine as _};

use crate::clock::{SECOND, Time};
use crate::digest::sha256;
use crate::error::Result;

pub(crate) struct PgpKey {
    pair: Ed25519KeyPair,
    made: Time,
}

impl PgpKey {
    pub(crate) fn new(made: Time) -> Result<Self> {
        Ok(Self { pair: Ed25519KeyPair::generate()?, made })
    }

    /// The armoured public key, certified by itself under this name.
    pub(crate) fn export(&self, name: &str) -> String {
        const POSITIVE_CERTIFICATION: u8 = 0x13;
        const MAY_CERTIFY_AND_SIGN: [u8; 3] = [2, 27, 0x03];
        let certified = [&self.framed()[..], &[0xb4], &(name.len() as u32).to_be_bytes(), name.as_bytes()].concat();
        let certification = self.signature(POSITIVE_CERTIFICATION, &certified, self.made, &MAY_CERTIFY_AND_SIGN);
        armor("PUBLIC KEY BLOCK", &[packet(6, &self.body()), packet(13, name.as_bytes()), certification].concat())
    }

    /// An armoured detached signature.
    pub(crate) fn sign(&self, message: &str, time: Time) -> String {
        armor("SIGNATURE", &self.signature(0, message.as_bytes(), time, &[]))
    }

    fn signature(&self, kind: u8, covered: &[u8], time: Time, subpackets: &[u8]) -> Vec<u8> {
        const SHA256: u8 = 8;
        let fingerprint = digest(&SHA1_FOR_LEGACY_USE_ONLY, &self.framed());
        let (fingerprint, key_id) = (fingerprint.as_ref(), &fingerprint.as_ref()[12..]);
        let subpackets =
            [&[5, 2], &seconds(time)[..], &[22, 33, 4], fingerprint, &[9, 16], key_id, subpackets].concat();
        let hashed = [&[4, kind, EDDSA, SHA256, 0, subpackets.len() as u8], &subpackets[..]].concat();
        let hash = sha256([covered, &hashed, &[4, 0xff], &(hashed.len() as u32).to_be_bytes()].concat());
        let signature = self.pair.sign(&hash);
        let (r, s) = signature.as_ref().split_at(32);
        packet(2, &[&hashed[..], &[0, 0], &hash[..2], &integer(r), &integer(s)].concat())
    }

    fn body(&self) -> Vec<u8> {
        const CURVE: &[u8] = b"\x09\x2b\x06\x01\x04\x01\xda\x47\x0f\x01";
        let point = integer(&[&[0x40], self.pair.public_key().as_ref()].concat());
        [&[4], &seconds(self.made)[..], &[EDDSA], CURVE, &point].concat()
    }

    /// The key as fingerprints and certifications hash it.
    fn framed(&self) -> Vec<u8> {
        let body = self.body();
        [&[0x99, 0, body.len() as u8], &body[..]].concat()
    }
}

/// Every packet here is under the 192 bytes that one length byte can count.
fn packet(tag: u8, body: &[u8]) -> Vec<u8> {
    [&[0xc0 | tag, body.len() as u8], body].concat()
}

/// A count of bits, and the number without its leading zeros.
fn integer(bytes: &[u8]) -> Vec<u8> {
    let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
    let bits = 8 * bytes.len() as u16 - bytes.first().map_or(0, |first| first.leading_zeros() as u16);
    [&bits.to_be_bytes(), bytes].concat()
}

fn seconds(time: Time) -> [u8; 4] {
    ((time / SECOND) as u32).to_be_bytes()
}

fn armor(label: &str, bytes: &[u8]) -> String {
    // The standard no longer asks for the checksum, but older versions of GnuPG stumble without it.
    let shift = |crc: u32, _| if crc & 0x80_0000 == 0 { crc << 1 } else { crc << 1 ^ 0x186_4cfb };
    let crc = bytes.iter().fold(0xb7_04ce, |crc, &byte| (0..8).fold(crc ^ u32::from(byte) << 16, shift));
    let lines: Vec<String> = bytes.chunks(48).map(|line| BASE64_STANDARD.encode(line)).collect();
    let (body, checksum) = (lines.join("\n"), BASE64_STANDARD.encode(&crc.to_be_bytes()[1..]));
    format!("-----BEGIN PGP {label}-----\n\n{body}\n={checksum}\n-----END PGP {label}-----\n")
}

const EDDSA: u8 = 22;
