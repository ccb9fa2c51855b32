//! The offline switch. It is on while a file exists: the user's own, or an administrator's lock.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::SettingsError;

/// Whether connections are blocked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Switch {
    /// No connection is made.
    pub offline: bool,
    /// The administrator's file that holds the switch on.
    pub lock: Option<PathBuf>,
}

impl Switch {
    /// The switch as it stands now.
    pub fn read() -> Self {
        let lock = locks().into_iter().find(|lock| may_exist(lock));
        Self { offline: lock.is_some() || own_file().is_ok_and(|file| may_exist(&file)), lock }
    }

    /// Turns the user's own switch on or off.
    pub fn set(offline: bool) -> Result<Self, SettingsError> {
        if let Some(lock) = Self::read().lock.filter(|_| !offline) {
            return Err(SettingsError::Locked(lock));
        }
        let path = own_file()?;
        mark(&path, offline).map_err(|source| SettingsError::File { path, source })?;
        Ok(Self::read())
    }

    /// Sets or lifts the lock for every user, which takes an administrator's rights.
    pub fn set_lock(locked: bool) -> Result<Self, SettingsError> {
        let path = locks().swap_remove(0);
        mark(&path, locked).map_err(|source| SettingsError::NotAdministrator { path, source })?;
        Ok(Self::read())
    }
}

fn own_file() -> Result<PathBuf, SettingsError> {
    crate::folder().map(|folder| folder.join("offline")).ok_or(SettingsError::NoFolder)
}

/// The environment is the user's to change, so it can add a place for the lock, but never hide the system's.
fn locks() -> Vec<PathBuf> {
    let named = std::env::var_os("ASSAYER_LOCK_FILE").filter(|path| !path.is_empty());
    named.map(PathBuf::from).into_iter().chain([PathBuf::from(SYSTEM_LOCK)]).collect()
}

/// A place that cannot be looked into may hold the file, so doubt means offline.
fn may_exist(path: &Path) -> bool {
    let is_absent = |error: io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
    !fs::symlink_metadata(path).is_err_and(is_absent)
}

fn mark(path: &Path, present: bool) -> io::Result<()> {
    if !present {
        return fs::remove_file(path)
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) });
    }
    path.parent().map(fs::create_dir_all).transpose()?;
    fs::write(path, "While this file exists, Assayer makes no connection.\n")
}

const SYSTEM_LOCK: &str = if cfg!(windows) {
    r"C:\ProgramData\Assayer\offline"
} else if cfg!(target_os = "macos") {
    "/Library/Application Support/Assayer/offline"
} else {
    "/etc/assayer/offline"
};
