//! What this computer may contact: the offline switch, and the configured services. It has no network client itself.

mod services;
mod switch;

use std::io;
use std::path::PathBuf;

pub use crate::services::Services;
pub use crate::switch::Switch;

/// A setting that cannot be read or changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// A file could not be read or written.
    #[error("cannot use {}: {source}; check the path and its permissions", .path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The list of services is wrong.
    #[error("cannot use {}: {cause}; correct it, and try again", .path.display())]
    Services {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// The switch is locked.
    #[error("an administrator has locked this computer offline, with the file {}; only they can lift that", .0.display())]
    Locked(PathBuf),
    /// The lock could not be set or lifted.
    #[error("cannot change the lock {}: {source}; run this as an administrator", .path.display())]
    NotAdministrator {
        /// The lock's file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// There is nowhere to keep settings.
    #[error("this account has no folder for settings; name one in ASSAYER_CONFIG_DIR")]
    NoFolder,
}

/// The user's settings: `ASSAYER_CONFIG_DIR`, or `assayer` in the system's folder for them.
pub fn folder() -> Option<PathBuf> {
    let named = std::env::var_os("ASSAYER_CONFIG_DIR").filter(|folder| !folder.is_empty());
    named.map(PathBuf::from).or_else(|| Some(dirs::config_dir()?.join("assayer")))
}

/// A small text file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ends.
pub fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}
