//! Bitcoin and Ethereum anchors, PGP signatures, OCSP responses, webhook notices and OMP's originals, through the
//! command. Where another program can make the evidence (anvil, gpg, openssl), it does.
#![cfg(test)]

mod anvil;
mod attestations;
mod bench;
mod bundles;
mod copies;
mod mainnet;
mod notices;
mod ocsp;
mod originals;
mod paths;
