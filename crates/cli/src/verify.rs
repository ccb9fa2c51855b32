//! `assayer verify`: the verdict, for a person or as JSON.

use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use assayer_workbench::Verdict;

use crate::evidence::EvidenceArgs;
use crate::{summary, terminal};

/// Verify evidence against your trust folder, offline
#[derive(clap::Args)]
#[command(after_help = "Exits with 0 if verified, 1 if failed, 3 if incomplete, and 2 if there is no verdict.")]
pub(crate) struct Args {
    #[command(flatten)]
    evidence: EvidenceArgs,
    /// Print the whole report as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let examination = args.evidence.examine()?;
    let report = examination.report();
    let text = if args.json {
        terminal::printable_json(&serde_json::to_string_pretty(report)?) + "\n"
    } else {
        summary::render(report)
    };
    match io::stdout().lock().write_all(text.as_bytes()) {
        // A reader that has seen enough, such as `head`, does not change the verdict.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write the report: {error}").into()),
        _ => Ok(ExitCode::from(match report.verdict {
            Verdict::Verified => 0,
            Verdict::Failed => 1,
            Verdict::Incomplete => 3,
        })),
    }
}
