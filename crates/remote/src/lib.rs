//! The network clients. Fetching only ever gets files; it verifies no evidence and confers no trust.
//!
//! Every request goes through one [`Client`], which keeps to its own host, and stops while the offline switch is on.

pub mod bitcoin;
pub mod calendar;
mod client;
mod credentials;
pub mod doi;
mod error;
pub mod ethereum;
pub mod files;
mod identity;
pub mod rbip;
mod reply;
pub mod scitt;
mod store;
mod tls;
mod tsa;
mod watcher;

pub use crate::client::{Access, Client, Limits};
pub use crate::error::RemoteError;
pub use crate::identity::{Bearer, Identity};
pub use crate::store::Saved;
pub use crate::tsa::post_timestamp_request;
pub use crate::watcher::{Progress, Watcher};
