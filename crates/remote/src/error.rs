//! What can go wrong while fetching, each with its next step.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Why fetching stopped. No message holds a key or a token, and text from the server is escaped and shortened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RemoteError {
    /// The URL cannot be an API's base. It is not repeated, since it may hold a password.
    #[error("the URL {0}; give the API's base, such as https://bank.example/audit/v1/")]
    Url(&'static str),
    /// The offline switch is on.
    #[error("Assayer is offline, so no connection was made; {}", if *.locked {
        "an administrator has locked the switch, so use a request and a kit instead"
    } else {
        "turn the switch off in the title bar or with `assayer offline off`, or use a request and a kit"
    })]
    Offline {
        /// Whether an administrator holds it on.
        locked: bool,
    },
    /// A file could not be read or written.
    #[error("cannot use {}: {source}; check the path, its permissions and the free space", .path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A certificate, key or token file does not hold what it should.
    #[error("{} {problem}", .path.display())]
    Credential {
        /// The file.
        path: PathBuf,
        /// What is wrong, and what to do.
        problem: &'static str,
    },
    /// A key is encrypted, and no password was given.
    #[error("{} is protected by a password; give the password", .0.display())]
    PasswordNeeded(PathBuf),
    /// A password does not open a key.
    #[error("the password does not open {}, or the file is damaged; check the password", .0.display())]
    WrongPassword(PathBuf),
    /// The client's key did not sign.
    #[error("your key could not sign ({0}); check that its smartcard is in the reader")]
    Signing(String),
    /// The system has no roots, and no CA was given.
    #[error("this computer has no trusted certificate authorities; install the system's, or give the server's CA")]
    NoRoots,
    /// No connection could be made.
    #[error("cannot connect to the server ({0}); check the URL and the network")]
    Unreachable(String),
    /// The server's certificate does not lead to the given CA.
    #[error(
        "the server's certificate was issued by an unknown CA, not by one that you trust; check the URL, and get \
         the right CA file by a route that you trust"
    )]
    UnknownCa,
    /// The server's certificate is outside its validity.
    #[error(
        "the server's certificate has expired or is not valid yet; check this computer's clock, then ask its \
         operator to renew it"
    )]
    ServerExpired,
    /// The server's certificate is for another name.
    #[error("the server's certificate is for another host name; use the name that the certificate was issued for")]
    WrongHost,
    /// The server rejected the client certificate as expired.
    #[error("the server refused your client certificate because it has expired; ask the institution for a new one")]
    ClientExpired,
    /// The server rejected the client certificate.
    #[error("the server refused your client certificate; check that it is the one registered with the institution")]
    ClientRefused,
    /// The server wants a client certificate, and there is none.
    #[error("the server wants a client certificate; give the one that is registered with the institution")]
    ClientWanted,
    /// The server offers only older versions of TLS.
    #[error("the server does not offer TLS 1.3, the only version that Assayer speaks; ask its operator to enable it")]
    OldTls,
    /// Any other failure of TLS.
    #[error("no secure connection could be made ({0}); check that the URL names the server's TLS 1.3 port")]
    Tls(String),
    /// The server fell silent, or sent too slowly.
    #[error("timed out waiting for {0}; try again later")]
    TimedOut(String),
    /// The connection ended before the reply did.
    #[error(
        "the connection was cut while fetching {0}; try again, and if no request ever succeeds, check that the \
         server accepts your credentials"
    )]
    Cut(String),
    /// HTTP 401.
    #[error(
        "the server wants a valid bearer token (HTTP 401); give a token file, or ask the institution for a new token"
    )]
    Unauthorized,
    /// HTTP 403.
    #[error("the server does not allow you to fetch {0} (HTTP 403); ask the institution to grant your identity access")]
    Forbidden(String),
    /// HTTP 404.
    #[error("the server has no {0} (HTTP 404); check that the URL is the API's base, and any id that you gave")]
    NotFound(String),
    /// A redirect that is not followed.
    #[error(
        "the server redirected the request for {what} to {to}; that is not followed, so that requests and \
         credentials go only where you send them; ask its operator for the current URL"
    )]
    Redirected {
        /// What was asked for.
        what: String,
        /// The scheme, host and port that it named.
        to: String,
    },
    /// HTTP 429 or 503, for longer than is worth waiting.
    #[error("the server is busy (HTTP {status}) and asks for another {seconds} s; try again later")]
    Busy {
        /// The HTTP status.
        status: u16,
        /// The wait that was not made.
        seconds: u64,
    },
    /// Any other status than 200.
    #[error("the server answered HTTP {status} for {what}; try again, then tell its operator")]
    Status {
        /// What was asked for.
        what: String,
        /// The HTTP status.
        status: u16,
    },
    /// A reply passed its size limit.
    #[error(
        "the reply for {what} is larger than the limit of {limit} bytes and was dropped; tell the server's operator"
    )]
    TooLarge {
        /// What was asked for.
        what: String,
        /// The limit, in bytes.
        limit: u64,
    },
    /// A reply with status 200 is not what was asked for.
    #[error("the reply for {what} {problem}, so it was not saved; check the URL, then tell the server's operator")]
    WrongReply {
        /// What was asked for.
        what: String,
        /// What came instead.
        problem: String,
    },
    /// The service works, but does not have or give what was asked for. The text says why, and what to do.
    #[error("{0}")]
    Unavailable(String),
    /// A list does not end.
    #[error(
        "the list repeats or never ends (stopped at page {0}), so some of it may be missing; what was fetched so \
         far is saved; tell the server's operator, or ask by id"
    )]
    EndlessList(u32),
    /// An id that cannot be one segment of a URL's path.
    #[error("{0} cannot be asked for, because its id is not usable in a URL; ask the institution for it as a file")]
    UnusableId(String),
    /// Some things could not be had; the others are saved.
    #[error("the pull is incomplete: {saved} saved, {} not fetched{}", .failures.len(), listed(.failures))]
    Incomplete {
        /// How many are in the folder.
        saved: usize,
        /// Why each of the others is not.
        failures: Vec<RemoteError>,
    },
    /// The caller cancelled.
    #[error("cancelled; what was fetched so far is saved, and running it again resumes")]
    Cancelled,
}

impl RemoteError {
    /// Whether the server was reached and only this one request failed, so that others are worth sending.
    pub fn concerns_one_request(&self) -> bool {
        use RemoteError::*;
        matches!(
            self,
            Cut(_)
                | Forbidden(_)
                | NotFound(_)
                | Status { .. }
                | Unavailable(_)
                | UnusableId(_)
                | WrongReply { .. }
                | Redirected { .. }
        )
    }

    /// `problem` completes "the reply for …".
    pub(crate) fn wrong(what: &str, problem: impl Into<String>) -> Self {
        Self::WrongReply { what: what.to_owned(), problem: problem.into() }
    }
}

pub(crate) type Result<T> = std::result::Result<T, RemoteError>;

/// For `map_err`: names the file that an I/O error is about.
pub(crate) fn file_error(path: &Path) -> impl Fn(io::Error) -> RemoteError + '_ {
    |source| RemoteError::File { source, path: path.into() }
}

/// Somebody else's text, shortened, with everything that could steer a terminal escaped.
pub(crate) fn printable(text: &str) -> String {
    let mut shown: String = text.chars().take(160).collect();
    if shown.len() < text.len() {
        shown.push('…');
    }
    shown.escape_debug().to_string().replace("\\'", "'")
}

pub(crate) fn diagnose(error: &(dyn Error + 'static), what: &str) -> RemoteError {
    if let Some(tls) = causes(error).find_map(|cause| cause.downcast_ref()) {
        return crate::tls::explain(tls);
    }
    let request = |test: fn(&reqwest::Error) -> bool| causes(error).filter_map(|cause| cause.downcast_ref()).any(test);
    if request(reqwest::Error::is_timeout) || has_kind(error, ErrorKind::TimedOut) {
        return RemoteError::TimedOut(what.to_owned());
    }
    if request(reqwest::Error::is_connect) || request(reqwest::Error::is_builder) {
        return RemoteError::Unreachable(printable(&causes(error).last().unwrap_or(error).to_string()));
    }
    RemoteError::Cut(what.to_owned())
}

pub(crate) fn has_kind(error: &(dyn Error + 'static), kind: ErrorKind) -> bool {
    causes(error).filter_map(|cause| cause.downcast_ref::<io::Error>()).any(|cause| cause.kind() == kind)
}

/// The error and all beneath it. An I/O error's `source` skips the error that it wraps, so that is asked for apart.
fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| match error.downcast_ref::<io::Error>() {
        Some(error) => error.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => error.source(),
    })
}

fn listed(failures: &[RemoteError]) -> String {
    (1..).zip(failures).map(|(number, failure)| format!(". ({number}) {failure}")).collect()
}
