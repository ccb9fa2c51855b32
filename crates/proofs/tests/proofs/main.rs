//! Published vectors, seeded properties and mutation runs. One binary, since linking is slow.
#![cfg(test)]

mod cose;
mod headers;
mod json;
mod merkle;
mod mutation;
mod paths;
mod receipts;
mod signatures;
mod time_proofs;
mod vectors;
