//! `assayer tokens`: the smartcards and certificates that one could sign with.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::{CertificateView, TokenView, tokens};

use crate::signing::say;
use crate::terminal::printable_json;

/// List smartcards and other tokens, with their certificates. No PIN is needed
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The tokens' PKCS#11 library [default: OpenSC and SoftHSM, where installed]
    #[arg(long, value_name = "MODULE")]
    pkcs11: Option<PathBuf>,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let tokens = tokens(args.pkcs11.as_deref())?;
    if args.json {
        printable_json(&serde_json::to_string_pretty(&tokens)?).lines().for_each(say);
    } else {
        tokens.iter().for_each(describe);
    }
    Ok(ExitCode::SUCCESS)
}

fn describe(token: &TokenView) {
    say(&format!("Token \"{}\": {}, in {}", token.label, token.model, token.reader));
    say(&format!("  Module {}", token.module));
    if token.pin_pad {
        say("  The PIN is entered on the reader's keypad.");
    }
    token.warning.iter().for_each(|warning| say(&format!("  {warning}")));
    if token.certificates.is_empty() {
        say("  It shows no certificate.");
    }
    token.certificates.iter().for_each(describe_certificate);
    say("");
}

fn describe_certificate(certificate: &CertificateView) {
    say(&format!("  Certificate \"{}\"", certificate.label));
    let signs =
        certificate.obstacle.as_ref().map_or_else(|| certificate.algorithms.join(", "), |cause| format!("No: {cause}"));
    for (name, value) in [
        ("Subject", certificate.subject.as_str()),
        ("Issuer", &certificate.issuer),
        ("Valid", &format!("{} to {}", certificate.valid_from, certificate.valid_to)),
        ("Key usage", certificate.key_usage.as_deref().unwrap_or("Not limited")),
        ("SHA-256", &certificate.fingerprint),
        ("Signs", &signs),
    ] {
        say(&format!("    {name:<10}{value}"));
    }
}
