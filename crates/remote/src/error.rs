//! What can go wrong while fetching, each with its next step.

use std::io;
use std::path::{Path, PathBuf};

/// Why fetching stopped. No message holds a key or a token, and text from the server is escaped and shortened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RemoteError {
    /// The URL cannot be an API's base. It is not repeated, since it may hold a password.
    #[error("the URL {0}; give the API's base, such as https://bank.example/audit/v1/")]
    Url(&'static str),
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
    /// No connection could be made.
    #[error("cannot connect to the server ({0}); check the URL and the network")]
    Unreachable(String),
    /// The server's certificate does not lead to the given CA.
    #[error(
        "the server's certificate was issued by an unknown CA, not by the one you gave; check the URL, and get the \
         right CA file from the institution by a route that you trust"
    )]
    UnknownCa,
    /// The server's certificate is outside its validity.
    #[error(
        "the server's certificate has expired or is not valid yet; check this computer's clock, then ask the \
         institution to renew it"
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
    /// The server offers only older versions of TLS.
    #[error("the server does not offer TLS 1.3, which the Auditor API requires; ask the institution to enable it")]
    OldTls,
    /// Any other failure of TLS.
    #[error("no secure connection could be made ({0}); check that the URL names the institution's TLS 1.3 port")]
    Tls(String),
    /// The server fell silent, or sent too slowly.
    #[error("timed out waiting for {0}; try again later")]
    TimedOut(String),
    /// The connection ended before the reply did.
    #[error(
        "the connection was cut while fetching {0}; try again, and if no request ever succeeds, check that the \
         server accepts your client certificate"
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
    #[error("the server has no {0} (HTTP 404); check that the URL is the API's base, and any bundle id that you gave")]
    NotFound(String),
    /// A redirect, which is never followed.
    #[error(
        "the server redirected the request for {0}; redirects are not followed, so that your credentials go only \
         where you send them; ask the institution for the API's current URL"
    )]
    Redirected(String),
    /// HTTP 429 or 503, for longer than is worth waiting.
    #[error("the server is busy (HTTP {status}) and asks for another {seconds} s; pull again later")]
    Busy {
        /// The HTTP status.
        status: u16,
        /// The wait that was not made.
        seconds: u64,
    },
    /// Any other status than 200.
    #[error("the server answered HTTP {status} for {what}; try again, then tell the institution")]
    Status {
        /// What was asked for.
        what: String,
        /// The HTTP status.
        status: u16,
    },
    /// A reply passed its size limit.
    #[error("the reply for {what} is larger than the limit of {limit} bytes and was dropped; tell the institution")]
    TooLarge {
        /// What was asked for.
        what: String,
        /// The limit, in bytes.
        limit: u64,
    },
    /// A reply with status 200 is not what was asked for.
    #[error("the reply for {what} {problem}, so it was not saved; check the URL, then tell the institution")]
    WrongReply {
        /// What was asked for.
        what: String,
        /// What came instead.
        problem: String,
    },
    /// The list of bundles does not end.
    #[error(
        "the list of bundles repeats or never ends (stopped at page {0}), so some may be missing; the bundles \
         fetched so far are saved; tell the institution, or ask for bundles by id"
    )]
    EndlessList(u32),
    /// An id that cannot be one segment of a URL's path.
    #[error("{0} cannot be asked for, because its id is not usable in a URL; ask the institution for it as a file")]
    UnusableId(String),
    /// Some bundles could not be had; the others are saved.
    #[error("the pull is incomplete: {saved} saved, {} not fetched{}", .failures.len(), listed(.failures))]
    Incomplete {
        /// How many bundles are in the folder.
        saved: usize,
        /// Why each of the others is not.
        failures: Vec<RemoteError>,
    },
    /// The caller cancelled.
    #[error("cancelled; the bundles fetched so far are saved")]
    Cancelled,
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
    shown.escape_debug().to_string()
}

fn listed(failures: &[RemoteError]) -> String {
    (1..).zip(failures).map(|(number, failure)| format!(". ({number}) {failure}")).collect()
}
