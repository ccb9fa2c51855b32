//! `assayer case heads`: hold a case's next evidence against a Proof-Point's chain heads.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::{Case, Monitor, Request, counted, examine_proof_point};

use crate::signing::say;

/// Verify a Proof-Point, and take its chain heads into a case, to hold the next period against
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The case
    #[arg(value_name = "FILE")]
    case: PathBuf,
    /// The Proof-Point, then its evidence if that is not attached
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The trust folder to verify it under [default: the case's own trust]
    #[arg(long, value_name = "DIR")]
    trust: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let (case, request) = (Case::open(&args.case)?, Request::new(&args.paths));
    let request = args.trust.iter().fold(request, Request::trust);
    let examination = examine_proof_point(&request, Some(&case), &Monitor::default())?;
    say(&examination.report().summary);
    say(&format!("Took {} into {}.", counted(examination.give_heads(&case)?, "chain head"), args.case.display()));
    Ok(ExitCode::SUCCESS)
}
