//! A Proof-Point from export to a stranger's verification: scope, signatures, cards and tampering.
#![allow(clippy::unwrap_used)]

mod authority;
mod bench;
mod cards;
mod cases;
mod levels;
mod sample;
mod scope;
#[path = "../signing/mod.rs"]
mod signing;
mod tampering;
mod verifying;
