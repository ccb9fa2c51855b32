//! What is known of a network before any header is read.

use std::sync::LazyLock;

use bitcoin::block::Header;
use bitcoin::params::Params;
use bitcoin::{BlockHash, CompactTarget};

/// The blocks in one difficulty period.
pub(super) const PERIOD: u32 = 2016;

/// A Bitcoin network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Network {
    /// The real one.
    #[default]
    Mainnet,
    /// The test network on which anyone can make blocks.
    Regtest,
}

/// A block known to be on the main chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub(super) height: u32,
    pub(super) hash: BlockHash,
}

impl Checkpoint {
    /// `hash` is in hex, as explorers show it.
    pub fn new(height: u32, hash: &str) -> Option<Self> {
        Some(Self { height, hash: hash.parse().ok()? })
    }
}

impl Network {
    /// The height from which headers must run for the block at `height` to count, by the built-in checkpoints.
    pub fn run_start(self, height: u32) -> u32 {
        (height / PERIOD).min(self.periods().len().saturating_sub(1) as u32) * PERIOD
    }

    pub(super) fn params(self) -> &'static Params {
        match self {
            Self::Mainnet => &Params::MAINNET,
            Self::Regtest => &Params::REGTEST,
        }
    }

    pub(super) fn checkpoints(self) -> Vec<Checkpoint> {
        let genesis = Checkpoint { height: 0, hash: bitcoin::constants::genesis_block(self.params()).block_hash() };
        let later = self.periods().iter().zip(0..).skip(1);
        later.map(|(period, n)| Checkpoint { height: n * PERIOD - 1, hash: period.parent }).chain([genesis]).collect()
    }

    /// The target at a height, where it is known without other headers.
    pub(super) fn target_at(self, height: u32) -> Option<CompactTarget> {
        match self {
            Self::Mainnet => self.periods().get((height / PERIOD) as usize).map(|period| period.target),
            Self::Regtest => Some(self.params().max_attainable_target.to_compact_lossy()),
        }
    }

    /// Whether a header's time fits its period. Without this, a cheap fork at 2009's difficulty could claim any date.
    pub(super) fn admits_time(self, header: &Header, height: u32) -> bool {
        const DAY: u32 = 86_400;
        let start = |period: u32| self.periods().get(period as usize).and_then(|period| period.start);
        let period = height / PERIOD;
        start(period).is_none_or(|start| header.time >= start - DAY)
            && start(period + 1).is_none_or(|end| header.time <= end + DAY)
    }

    fn periods(self) -> &'static [Period] {
        static MAINNET: LazyLock<Vec<Period>> = LazyLock::new(|| {
            let lines = include_str!("mainnet-periods.txt").lines().filter(|line| !line.starts_with('#'));
            lines.map(|line| Period::parse(line).expect("the built-in table is well formed")).collect()
        });
        if self == Self::Mainnet { &MAINNET } else { &[] }
    }
}

struct Period {
    parent: BlockHash,
    target: CompactTarget,
    start: Option<u32>,
}

impl Period {
    fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split_whitespace();
        Some(Self {
            parent: fields.next()?.parse().ok()?,
            target: CompactTarget::from_unprefixed_hex(fields.next()?).ok()?,
            start: fields.next().and_then(|time| time.parse().ok()),
        })
    }
}
