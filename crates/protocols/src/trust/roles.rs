//! Trust in Ethereum blocks, and in attestors' PGP keys.

use assayer_proofs::digest::Hash;
use assayer_proofs::ethereum::Header;
use assayer_proofs::openpgp::SigningKey;

use super::{Trust, TrustBuilder};

impl Trust {
    /// The PGP keys that may attest for a source.
    pub(crate) fn attestors(&self, source: &str) -> Vec<&SigningKey> {
        let in_scope = self.attestors.iter().filter(|(scope, _)| scope.as_deref().is_none_or(|own| own == source));
        in_scope.map(|(_, key)| key).collect()
    }
}

impl TrustBuilder {
    /// Trusts a PGP key to sign reserve attestations, for one source or for any.
    pub fn attestor(&mut self, source: Option<&str>, key: SigningKey) {
        self.attestors.push((source.map(str::to_owned), key));
    }

    /// Trusts that an Ethereum block is final. With its number, a proof of another block at that height is refuted.
    pub fn ethereum_block(&mut self, number: Option<u32>, hash: Hash) {
        self.ethereum_blocks.push((number, hash));
    }

    /// Adds an Ethereum header, which is not trusted, but may link a trusted block to its parent.
    pub fn ethereum_header(&mut self, header: Header) {
        self.ethereum_headers.push(header);
    }
}
