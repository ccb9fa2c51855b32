//! `assayer verify`: the verdict, for a person or as JSON.

use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use assayer_workbench::{ProofPointView, Report, Verdict};

use crate::evidence::EvidenceArgs;
use crate::{summary, terminal};

/// Verify evidence, or a Proof-Point, against your trust folder, offline
#[derive(clap::Args)]
#[command(after_help = "Exits with 0 if verified, 1 if failed, 3 if incomplete, and 2 if there is no verdict.")]
pub(crate) struct Args {
    #[command(flatten)]
    evidence: EvidenceArgs,
    /// Print the whole report as JSON; the same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// What to print
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The verdict and the findings, for a person
    Text,
    /// The whole report
    Json,
    /// The RSP draft's Verification Report on each package, as a JSON array
    RspReport,
}

#[derive(serde::Serialize)]
struct Printed<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_point: Option<&'a ProofPointView>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let examination = args.evidence.examine()?;
    let report = examination.report();
    let json = |text: String| terminal::printable_json(&text) + "\n";
    let text = match if args.json { Format::Json } else { args.format } {
        Format::Text => summary::render(report, examination.proof_point()),
        Format::Json => json(serde_json::to_string_pretty(&Printed { report, proof_point: examination.proof_point() })?),
        Format::RspReport => match examination.rsp_reports().as_slice() {
            [] => return Err("this evidence holds no RSP package to report on; use --format text or json".into()),
            reports => json(serde_json::to_string_pretty(reports)?),
        },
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
