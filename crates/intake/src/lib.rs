//! Reads evidence files and the trust folder: folders, ZIP and gzip files and text encodings, down to entries.

mod inputs;
mod monitor;
mod pipeline;
mod scan;
mod sequence;
mod sniff;
mod split;
mod store;
mod text;
mod tokens;
mod trust;
mod unpack;

pub use inputs::{InputError, Inputs};
pub use monitor::{CancelledError, Monitor, Progress, Stage};
pub use pipeline::read;
pub use store::{RereadError, Store};
pub use trust::{TrustError, load_trust};
