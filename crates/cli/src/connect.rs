//! The arguments that say how to reach a server, and where its replies go.

use std::error::Error;
use std::io::{self, IsTerminal as _};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use assayer_workbench::online::{Connection, Errand, OnlineError, RemoteError};

use crate::terminal::printable;
use crate::transfer;

pub(crate) const SECRETS: &str = "A key's password comes from ASSAYER_KEY_PASSWORD, and a smartcard's PIN from ASSAYER_PIN, \
                                  or else from a prompt.\nNo file is ever replaced, and nothing is verified yet.\n\
                                  Exits with 0 when everything was saved, and otherwise with 2.";

#[derive(clap::Args)]
#[command(next_help_heading = "Connection")]
pub(crate) struct ConnectArgs {
    /// Your client certificate (PEM), or your certificate and key together (PKCS#12)
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Its private key (PEM, plain or encrypted) [default: in the certificate's file]
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
    /// Use the certificate with this label on a smartcard, whose key stays there
    #[arg(long, value_name = "LABEL", conflicts_with = "cert")]
    card: Option<String>,
    /// The smartcard's PKCS#11 library [default: OpenSC or SoftHSM, where installed]
    #[arg(long, value_name = "MODULE", requires = "card")]
    pkcs11: Option<PathBuf>,
    /// The CA of the server's certificate; no other is then trusted [default: the system's]
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
    /// A file that holds the bearer token
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Sign the bearer token with your key instead
    #[arg(long, conflicts_with = "token_file")]
    sign_token: bool,
    /// Whom that token is for [default: the API's base]
    #[arg(long, value_name = "TEXT", requires = "sign_token")]
    audience: Option<String>,
}

impl ConnectArgs {
    pub(crate) fn run(
        &self,
        url: &str,
        read_url: Option<&str>,
        errand: &Errand,
        out: &Path,
    ) -> Result<ExitCode, Box<dyn Error>> {
        let connection = self.connect(url)?.read_api(read_url.map(str::to_owned));
        let transfer = transfer::with_progress(|job| connection.run(errand, out, job))?;
        let next = format!("Nothing is verified yet. Next: assayer verify \"{}\" --trust DIR", out.display());
        Ok(transfer::conclude(&transfer, if matches!(errand, Errand::Keys) { "" } else { &next }, 2))
    }

    fn connect(&self, url: &str) -> Result<Connection, Box<dyn Error>> {
        let mut connection = Connection::new(url, self.ca.clone());
        if let Some(certificate) = &self.cert {
            match connection.key_file(certificate, self.key.as_deref(), None) {
                Err(OnlineError::Remote(RemoteError::PasswordNeeded(path))) => {
                    let password = secret("ASSAYER_KEY_PASSWORD", &format!("password of {}", path.display()))?;
                    connection.key_file(certificate, self.key.as_deref(), Some(&password))?;
                }
                outcome => outcome?,
            }
        }
        if let Some(label) = &self.card {
            connection.smartcard::<Box<dyn Error>>(self.pkcs11.as_deref(), label, |is_typed| {
                Ok(crate::pin::source(is_typed)?)
            })?;
        }
        match &self.token_file {
            Some(path) => connection.token_file(path)?,
            None if self.sign_token => connection.signed_token(self.audience.clone())?,
            None => {}
        }
        Ok(connection)
    }
}

/// Never from an argument, which other users of the computer can see.
fn secret(variable: &str, what: &str) -> Result<String, Box<dyn Error>> {
    match std::env::var(variable) {
        Ok(secret) => Ok(secret),
        Err(_) if io::stdin().is_terminal() => Ok(rpassword::prompt_password(printable(&format!("The {what}: ")))?),
        Err(_) => {
            Err(format!("the {what} is needed, and there is no terminal to ask on; set {variable}, or run this in one")
                .into())
        }
    }
}
