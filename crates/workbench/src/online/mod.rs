//! Everything that reaches beyond this computer, and the settings that govern it.
//!
//! Without the feature `remote`, only the settings and the import of trusted lists are here.

#[cfg(feature = "remote")]
mod connection;
#[cfg(feature = "remote")]
mod fetch;
#[cfg(feature = "remote")]
mod pull;
mod trusted_list;
#[cfg(feature = "remote")]
mod witnesses;

#[cfg(feature = "remote")]
pub use assayer_remote::RemoteError;
#[cfg(feature = "remote")]
pub use assayer_remote::rbip::{Question, Selection};
#[cfg(feature = "remote")]
pub use assayer_remote::scitt::Dialect;
pub use assayer_settings::{Services, SettingsError, Switch};
#[cfg(feature = "remote")]
pub use jiff::civil::Date;
use serde::Serialize;
use ts_rs::TS;

#[cfg(feature = "remote")]
pub use self::connection::{Connection, Job, OnlineError, Step};
#[cfg(feature = "remote")]
pub use self::fetch::{fetch, make_kit};
#[cfg(feature = "remote")]
pub use self::pull::{Errand, parse_day};
pub use self::trusted_list::{ListedAuthority, TrustedList};

/// What came of a pull, a fetch or an import.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct Transfer {
    /// The result in a sentence.
    pub summary: String,
    /// How many files are new.
    pub added: usize,
    /// What the user should know.
    pub notes: Vec<String>,
    /// What could not be had, why, and what to do.
    pub problems: Vec<String>,
    /// That of a kit that was made.
    pub fingerprint: Option<String>,
}
