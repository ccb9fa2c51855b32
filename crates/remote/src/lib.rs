//! The network clients. Fetching only ever writes files; it verifies nothing and confers no trust.

mod client;
mod credentials;
mod error;
mod rbip;
mod store;
mod tls;

use std::path::PathBuf;
use std::time::Duration;

pub use crate::client::{Client, Limits};
pub use crate::error::RemoteError;
pub use crate::rbip::Pulled;

/// What a pull is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It is about to fetch a bundle.
    Fetching {
        /// The bundles dealt with so far.
        done: usize,
        /// The bundles known of, which grows with each page of the list.
        known: usize,
    },
    /// The server asked it to wait this long.
    Waiting(Duration),
    /// A bundle differs from a version in the folder, and was saved beside it as this file.
    OtherVersion(PathBuf),
}
