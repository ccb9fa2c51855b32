//! How to reach an institution, and how to follow and stop a transfer.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use assayer_remote::{Access, Bearer, Client, Identity, Progress, RemoteError, Watcher};
use assayer_settings::{SettingsError, Switch};
use assayer_token::{Pins, TokenError};
use serde::Serialize;
use ts_rs::TS;

use crate::kit::KitError;

/// An API's address, and the credentials for it. They are held in memory only.
#[must_use]
pub struct Connection {
    pub(super) url: String,
    read_url: Option<String>,
    access: Access,
}

impl Connection {
    /// The API at the base `url`. With a `ca`, no other authority is trusted for it.
    pub fn new(url: &str, ca: Option<PathBuf>) -> Self {
        let mut access = Access::default();
        access.ca = ca;
        Self { url: url.to_owned(), read_url: None, access }
    }

    /// Also uses an RBIP node's read API, with the same credentials.
    pub fn read_api(self, read_url: Option<String>) -> Self {
        Self { read_url, ..self }
    }

    /// Shows the certificate in a PEM or PKCS#12 file. An encrypted key gives [`RemoteError::PasswordNeeded`].
    pub fn key_file(
        &mut self,
        certificate: &Path,
        key: Option<&Path>,
        password: Option<&str>,
    ) -> Result<(), OnlineError> {
        self.access.identity = Some(Identity::from_files(certificate, key, password)?);
        Ok(())
    }

    /// Shows the certificate with this label on a smartcard. `pins` is told whether a PIN has to be typed here.
    pub fn smartcard<E: From<OnlineError>>(
        &mut self,
        module: Option<&Path>,
        label: &str,
        pins: impl FnOnce(bool) -> Result<Box<dyn Pins>, E>,
    ) -> Result<(), E> {
        ensure_online()?;
        let identity = assayer_token::find_identity(module, None, label).map_err(OnlineError::from)?;
        let pins = pins(!identity.pin_status().map_err(OnlineError::from)?.pin_pad)?;
        self.access.identity = Some(Identity::from_token(identity.unlock(pins).map_err(OnlineError::from)?));
        Ok(())
    }

    /// Sends the bearer token in this file.
    pub fn token_file(&mut self, path: &Path) -> Result<(), OnlineError> {
        self.access.bearer = Some(Bearer::from_file(path)?);
        Ok(())
    }

    /// Sends JWTs that the client's key signs. The default `audience` is the API's base.
    pub fn signed_token(&mut self, audience: Option<String>) -> Result<(), OnlineError> {
        self.access.bearer =
            Some(Bearer::signed_by(self.access.identity.as_ref().ok_or(OnlineError::NoKey)?, audience));
        Ok(())
    }

    pub(super) fn clients(&self) -> Result<(Client, Option<Client>), RemoteError> {
        let reader = self.read_url.as_ref().map(|url| Client::new(url, &self.access));
        Ok((Client::new(&self.url, &self.access)?, reader.transpose()?))
    }
}

/// Takes a transfer's progress, and says when to stop.
pub struct Job<'a> {
    cancel: &'a AtomicBool,
    show: &'a mut dyn FnMut(&Step),
    step: Step,
}

/// Where a transfer stands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[ts(rename = "TransferStep")]
#[non_exhaustive]
pub struct Step {
    /// What it is getting.
    pub text: String,
    /// How far that has come, or why it waits.
    pub detail: String,
    /// The things dealt with.
    pub done: usize,
    /// Those known of so far.
    pub total: usize,
}

impl<'a> Job<'a> {
    /// The transfer stops soon after `cancel` is set. What it has saved stays, and running it again resumes.
    pub fn new(cancel: &'a AtomicBool, show: &'a mut dyn FnMut(&Step)) -> Self {
        Self { cancel, show, step: Step::default() }
    }

    /// Runs one step. With no `count` of steps done and due, the client's own count is shown.
    pub(super) fn run<T>(
        &mut self,
        text: &str,
        count: Option<(usize, usize)>,
        work: impl FnOnce(&mut Watcher<'_>) -> T,
    ) -> T {
        let (done, total) = count.unwrap_or_default();
        self.step = Step { text: text.to_owned(), detail: String::new(), done, total };
        (self.show)(&self.step);
        let mut tell = |progress: Progress| {
            self.step.detail = match progress {
                Progress::Fetching { done, known } if count.is_some() => format!("{done} of {known}"),
                Progress::Fetching { done, known } => {
                    (self.step.done, self.step.total) = (done, known);
                    String::new()
                }
                Progress::Received(bytes) => format!("{} MiB", bytes >> 20),
                Progress::Waiting(wait) => format!("the server asks for a pause of {} s", wait.as_secs()),
                _ => return,
            };
            (self.show)(&self.step);
        };
        work(&mut Watcher::new(self.cancel, &mut tell))
    }
}

/// Why a transfer stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OnlineError {
    /// A client failed.
    #[error(transparent)]
    Remote(#[from] RemoteError),
    /// What was fetched could not be stored.
    #[error(transparent)]
    Kit(#[from] KitError),
    /// The settings cannot be read.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The smartcard cannot be used.
    #[error(transparent)]
    Token(#[from] TokenError),
    /// A configured address cannot be used.
    #[error("the service {name} cannot be used: {source}")]
    Service {
        /// Its name in the settings.
        name: &'static str,
        /// Why.
        source: RemoteError,
    },
    /// A JWT is to be signed, and there is no key.
    #[error("signing a token takes your key; give a client certificate or a smartcard")]
    NoKey,
    /// Text that names no day.
    #[error("write the day as year-month-day, such as 2026-03-31")]
    NotADay,
    /// The days are the wrong way round.
    #[error("the first day is after the last; swap them")]
    EmptyRange,
    /// A kit would be empty.
    #[error("nothing could be fetched, so no kit was written. {}", .0.join(" "))]
    NothingFetched(Vec<String>),
}

impl OnlineError {
    /// Whether the user stopped it.
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Remote(RemoteError::Cancelled))
    }
}

/// Each request checks the switch too. This says so before any work is done, or any PIN asked for.
pub(super) fn ensure_online() -> Result<(), OnlineError> {
    let switch = Switch::read();
    if switch.offline { Err(RemoteError::Offline { locked: switch.lock.is_some() }.into()) } else { Ok(()) }
}
