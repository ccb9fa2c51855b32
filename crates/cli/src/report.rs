//! `assayer report`: verify, then write the Proof-Point.

use std::env::{self, VarError};
use std::error::Error;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::{Export, Pin, SigningKey};

use crate::evidence::EvidenceArgs;
use crate::terminal::printable;

/// Verify evidence and write the result as a Proof-Point PDF
#[derive(clap::Args)]
#[command(after_help = "The PIN comes from ASSAYER_PIN, or else from a prompt, and is tried once.\n\
                        Exits with 0 when the PDF was written, whatever the verdict, and otherwise with 2.")]
pub(crate) struct Args {
    #[command(flatten)]
    evidence: EvidenceArgs,
    /// The PDF to write
    #[arg(long, value_name = "FILE.pdf")]
    out: PathBuf,
    /// The PKCS#11 library of the token to sign with; without one, every page says UNSIGNED
    #[arg(long, value_name = "MODULE", requires = "key")]
    pkcs11: Option<PathBuf>,
    /// The label of the key and its certificate on the token
    #[arg(long, value_name = "LABEL", requires = "pkcs11")]
    key: Option<String>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    // Verifying can take minutes, so a wrong label or no way to a PIN is reported first.
    let key = args.pkcs11.as_deref().zip(args.key.as_deref());
    let key = key.map(|(module, label)| SigningKey::open(module, label)).transpose()?;
    let pin = if key.is_some() { pin_from_environment()? } else { None };

    let examination = args.evidence.examine()?;
    let export = Export::new(&examination, &args.out)?;
    // The signer sees the verdict before giving the PIN. A closed pipe must not cost them the PDF.
    let _ = writeln!(io::stdout(), "{}", printable(&examination.report().summary));
    let exported = match key {
        Some(key) => export.signed(&key, pin.map_or_else(|| prompt(&key), Ok)?)?,
        None => export.unsigned()?,
    };
    let signature = exported.signed_by.map_or_else(|| "UNSIGNED".to_owned(), |subject| format!("signed by {subject}"));
    let _ = writeln!(io::stdout(), "{}", printable(&format!("Wrote {}, {signature}", exported.path)));
    Ok(ExitCode::SUCCESS)
}

/// None means that there is a terminal to ask on.
fn pin_from_environment() -> Result<Option<Pin>, PinError> {
    match env::var("ASSAYER_PIN") {
        Ok(pin) => Ok(Some(pin.into())),
        Err(VarError::NotUnicode(_)) => Err(PinError::NotText),
        Err(VarError::NotPresent) if io::stdin().is_terminal() => Ok(None),
        Err(VarError::NotPresent) => Err(PinError::NoSource),
    }
}

fn prompt(key: &SigningKey) -> Result<Pin, PinError> {
    let identity = key.identity();
    let question = printable(&format!("PIN of the token {}, to sign as {}: ", identity.token, identity.subject));
    Ok(rpassword::prompt_password(question).map_err(PinError::Prompt)?.into())
}

#[derive(Debug, thiserror::Error)]
enum PinError {
    #[error("signing needs the token's PIN, and there is no terminal to ask on; set ASSAYER_PIN, or run this in one")]
    NoSource,
    #[error("ASSAYER_PIN is not valid text; set it to the token's PIN")]
    NotText,
    #[error("the PIN could not be read ({0}); try again, or set ASSAYER_PIN")]
    Prompt(io::Error),
}
