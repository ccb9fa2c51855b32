//! Seeded properties of each protocol: honest evidence stops verifying when one value changes or one record goes.
//!
//! Every field is changed in a seeded choice of its records. `ASSAYER_EVERY_VALUE=1` changes it in all of them, and
//! `ASSAYER_SEED=N` tells another story with other changes.
#![cfg(test)]

mod changes;
mod protocols;
mod streaming;
mod subject;
