//! One SQLite file that holds evidence and trust byte for byte, the results of runs, and a hash-chained log.
//!
//! It knows nothing of protocols. Every [`Change`] is one transaction, so it happens wholly or not at all.

mod blob;
mod change;
mod error;
mod file;
mod holdings;
mod log;
mod schema;

pub use blob::{Blob, BlobReader};
pub use change::Change;
pub use error::{Cause, FileError};
pub use file::CaseFile;
pub use holdings::{Evidence, Holdings, Keeping, TrustFile};
pub use log::{Deed, Entry};
