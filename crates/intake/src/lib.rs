//! Reads evidence files and the trust folder: folders, ZIP and gzip files and text encodings, down to entries.

mod file;
mod inputs;
mod monitor;
mod pipeline;
mod reread;
mod scan;
mod sequence;
mod sniff;
mod split;
mod store;
mod text;
mod tokens;
mod trust;
mod unpack;

pub use file::{Content, InputFile};
pub use inputs::{InputError, Inputs};
pub use monitor::{CancelledError, Monitor, Progress, Stage};
pub use pipeline::read;
pub use reread::{Layout, RereadError};
pub use store::Store;
pub use trust::{TrustError, describe_trust, list_trust, load_trust, load_trust_files};
