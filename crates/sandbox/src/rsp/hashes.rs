//! A payload's digests, and the three hash chains of CPOs over them.

use aws_lc_rs::digest::{Context, SHA3_256, SHA3_512, digest};
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use crate::clock::{Time, seconds};
use crate::digest::{Digest, sha256};
use crate::options::{Binding, ChainJoin, RspVersion};

pub(crate) type Wide = [u8; 64];

pub(crate) fn sha3_512(bytes: &[u8]) -> Wide {
    digest(&SHA3_512, bytes).as_ref().try_into().expect("SHA3-512 gives 64 bytes")
}

/// Takes a payload piece by piece, under the hashes that a version asks for.
pub(crate) struct Hashing {
    size: u64,
    sha256: Sha256,
    others: Others,
}

enum Others {
    Dual(Context),
    Triple(Context, Box<blake3::Hasher>),
}

pub(crate) struct Digests {
    pub(crate) size: u64,
    pub(crate) sha256: Digest,
    /// A package's `digests`.
    pub(crate) stated: Value,
}

impl Hashing {
    pub(crate) fn new(version: RspVersion) -> Self {
        let others = match version {
            RspVersion::V1_0 => Others::Dual(Context::new(&SHA3_256)),
            RspVersion::V1_1 => Others::Triple(Context::new(&SHA3_512), Box::default()),
        };
        Self { size: 0, sha256: Sha256::new(), others }
    }

    pub(crate) fn update(&mut self, piece: &[u8]) {
        self.size += piece.len() as u64;
        match &mut self.others {
            Others::Dual(sha3) => rayon::join(|| sha3.update(piece), || self.sha256.update(piece)),
            Others::Triple(sha3, blake3) => rayon::join(
                || sha3.update(piece),
                || {
                    self.sha256.update(piece);
                    blake3.update(piece);
                },
            ),
        };
    }

    pub(crate) fn finish(self) -> Digests {
        let sha256: Digest = self.sha256.finalize().into();
        let mut stated = match self.others {
            Others::Dual(sha3) => json!({"sha3_256": hex::encode(sha3.finish())}),
            Others::Triple(sha3, blake3) => {
                json!({"sha3_512": hex::encode(sha3.finish()), "blake3": hex::encode(blake3.finalize().as_bytes())})
            }
        };
        stated["sha256"] = hex::encode(sha256).into();
        Digests { size: self.size, sha256, stated }
    }
}

impl Digests {
    /// The raw CIDv1 of the payload.
    pub(crate) fn cid(&self) -> String {
        let bytes = [&[0x01, 0x55, 0x12, 0x20], &self.sha256[..]].concat();
        format!("b{}", data_encoding::BASE32_NOPAD.encode(&bytes).to_lowercase())
    }
}

/// The newest block of a producer's CPO chain.
pub(crate) struct CpoChain {
    join: ChainJoin,
    binding: Binding,
    next_index: u64,
    /// In the order of [`CHAINS`].
    hashes: [Vec<u8>; 3],
}

impl CpoChain {
    pub(crate) fn new(join: ChainJoin, binding: Binding) -> Self {
        Self { join, binding, next_index: 0, hashes: [32, 64, 32].map(|length| vec![0; length]) }
    }

    /// Goes on after a CPO that [`extend`](Self::extend) made; none if it is no such CPO.
    pub(crate) fn after(self, cpo: &Value) -> Option<Self> {
        let hash = |name: &str| hex::decode(cpo["chain"][format!("{name}_chain_hash")].as_str()?).ok();
        let [first, second, third] = CHAINS.map(|(name, _)| hash(name));
        let next_index = cpo["chain"]["block_index"].as_u64()?.checked_add(1)?;
        Some(Self { next_index, hashes: [first?, second?, third?], ..self })
    }

    /// The next CPO, unsigned, and its cross-chain hash. The digests are those of version 1.1.
    pub(crate) fn extend(&mut self, digests: &Digests, record_id: &str, remid: &str, time: Time) -> (Value, Wide) {
        let between = match self.join {
            ChainJoin::Joined => "",
            ChainJoin::Pipe => "|",
            ChainJoin::Colon => ":",
        };
        let (mut chain, created) = (json!({"block_index": self.next_index}), seconds(time));
        for ((name, function), hash) in CHAINS.into_iter().zip(&mut self.hashes) {
            let (previous, digest) = (hex::encode(&hash), digests.stated[name].as_str().unwrap_or_default());
            *hash = function([&previous, digest, record_id, remid, &created].join(between).as_bytes());
            chain[format!("prev_{name}_chain")] = previous.into();
            chain[format!("{name}_chain_hash")] = hex::encode(hash).into();
        }
        let bound = self.hashes.concat();
        let cross = sha3_512(&if self.binding == Binding::Text { hex::encode(bound).into_bytes() } else { bound });
        chain["cross_chain_hash"] = hex::encode(cross).into();
        self.next_index += 1;
        let cpo = json!({
            "cpo_version": "1.0",
            "record_id": record_id,
            "remid": remid,
            "chain": chain,
            "created_at": created,
            "quantum_resilient": true,
        });
        (cpo, cross)
    }
}

type Function = fn(&[u8]) -> Vec<u8>;

const CHAINS: [(&str, Function); 3] = [
    ("sha256", |bytes| sha256(bytes).to_vec()),
    ("sha3_512", |bytes| sha3_512(bytes).to_vec()),
    ("blake3", |bytes| blake3::hash(bytes).as_bytes().to_vec()),
];
