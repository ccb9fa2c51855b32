//! Seeded choices, so that one seed always tells the same story. Keys never come from here.

use std::ops::RangeInclusive;

use crate::clock::Time;
use crate::digest::sha256;

pub(crate) struct Dice(fastrand::Rng);

impl Dice {
    /// Each `purpose` gets a sequence of its own.
    pub(crate) fn new(seed: u64, purpose: &str) -> Self {
        let [a, b, c, d, e, f, g, h, ..] = sha256(format!("{seed}/{purpose}"));
        Self(fastrand::Rng::with_seed(u64::from_be_bytes([a, b, c, d, e, f, g, h])))
    }

    pub(crate) fn number(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.0.i64(range)
    }

    pub(crate) fn percent(&mut self, chance: i64) -> bool {
        self.number(1..=100) <= chance
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.u32(..choices.len() as u32) as usize]
    }

    pub(crate) fn bytes<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        self.0.fill(&mut bytes);
        bytes
    }

    pub(crate) fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill(bytes);
    }

    pub(crate) fn uuid(&mut self) -> String {
        uuid(self.bytes(), 4)
    }

    /// A UUID of version 7, which starts with its time.
    pub(crate) fn uuid_at(&mut self, time: Time) -> String {
        let mut bytes = self.bytes::<16>();
        bytes[..6].copy_from_slice(&time.to_be_bytes()[2..]);
        uuid(bytes, 7)
    }

    /// Stands for the digest of a document or an identifier that the evidence does not disclose.
    pub(crate) fn reference(&mut self) -> String {
        format!("sha256:{}", hex::encode(self.bytes::<32>()))
    }
}

fn uuid(mut bytes: [u8; 16], version: u8) -> String {
    bytes[6] = bytes[6] & 0x0f | version << 4;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    let text = hex::encode(bytes);
    [&text[..8], &text[8..12], &text[12..16], &text[16..20], &text[20..]].join("-")
}
