//! `assayer countersign`: verify a Proof-Point, then add a second person's signature.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::countersign;

use crate::evidence::EvidenceArgs;
use crate::signing::{PIN_HELP, Signing, SigningArgs, announce, say};

/// Verify a signed Proof-Point, and add your signature without breaking the first
#[derive(clap::Args)]
#[command(after_help = PIN_HELP, mut_arg("key", |key| key.required(true)))]
#[command(mut_arg("paths", |paths| paths.help("The Proof-Point, then its evidence if that is not attached")))]
pub(crate) struct Args {
    #[command(flatten)]
    evidence: EvidenceArgs,
    /// The PDF to write
    #[arg(long, value_name = "FILE.pdf")]
    out: PathBuf,
    #[command(flatten)]
    signing: SigningArgs,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let Signing { key, pins } = args.signing.open()?.ok_or("give the key to sign with, as --key LABEL")?;
    let examination = args.evidence.examine()?;
    say(&examination.report().summary);
    announce(&countersign(&examination, &args.out, &key, pins)?);
    Ok(ExitCode::SUCCESS)
}
