//! The arguments that name a signing key, and what is said once a file is written.

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;

use assayer_workbench::{Exported, Pins, SigningKey, configured_tsa};

use crate::pin;
use crate::terminal::printable;

#[derive(clap::Args)]
#[command(next_help_heading = "Signing")]
pub(crate) struct SigningArgs {
    /// The label or SHA-256 of the certificate to sign under, as `assayer tokens` lists it
    #[arg(long, value_name = "LABEL")]
    key: Option<String>,
    /// The token's PKCS#11 library [default: OpenSC and SoftHSM, where installed]
    #[arg(long, value_name = "MODULE", requires = "key")]
    pkcs11: Option<PathBuf>,
    /// The token's label, if the certificate's is on more than one
    #[arg(long, value_name = "LABEL", requires = "key")]
    token: Option<String>,
    /// Sign with RSA-PSS, not PKCS#1 v1.5
    #[arg(long, requires = "key")]
    pss: bool,
    /// An RFC 3161 authority to stamp the signature, for PAdES B-T or B-LT [default: tsa in services.toml]
    #[arg(long, value_name = "URL", requires = "key")]
    tsa: Option<String>,
    /// Ask no authority, whatever is configured
    #[arg(long, conflicts_with = "tsa")]
    no_tsa: bool,
}

/// A key, and whoever will give its PIN.
pub(crate) struct Signing {
    pub(crate) key: SigningKey,
    pub(crate) pins: Box<dyn Pins>,
}

impl SigningArgs {
    /// Verifying can take minutes, so call this first: a wrong label, a locked card or no way to a PIN shows at once.
    pub(crate) fn open(&self) -> Result<Option<Signing>, Box<dyn Error>> {
        let Some(label) = &self.key else { return Ok(None) };
        let mut key = SigningKey::find(self.pkcs11.as_deref(), self.token.as_deref(), label)?;
        if self.pss {
            key = key.with_pss()?;
        }
        let tsa = if self.tsa.is_some() || self.no_tsa { self.tsa.clone() } else { configured_tsa()? };
        if let Some(url) = tsa {
            key = key.stamped_by(&url)?;
        }
        Ok(Some(Signing { pins: pin::source(!key.has_pin_pad()?)?, key }))
    }
}

/// A closed pipe must not cost the signer their file.
pub(crate) fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{}", printable(line));
}

pub(crate) fn announce(exported: &Exported) {
    let signature =
        exported.signed_by.as_ref().map_or_else(|| "UNSIGNED".to_owned(), |subject| format!("signed by {subject}"));
    let level = exported.level.as_ref().map(|level| format!(" (PAdES {level})")).unwrap_or_default();
    say(&format!("Wrote {}, {signature}{level}", exported.path));
    exported.warning.iter().for_each(|warning| say(warning));
}

pub(crate) const PIN_HELP: &str = "The PIN comes from ASSAYER_PIN, or else from a prompt, and is tried once. A key with a PIN of \
    its own takes that from ASSAYER_SIGNATURE_PIN.\nExits with 0 when the file was written, whatever the verdict, and \
    otherwise with 2.";
