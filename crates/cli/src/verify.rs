//! `assayer verify`: the verdict, for a person or as JSON.

use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use assayer_workbench::{ProofPointView, Report, RspReport, Verdict};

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
    /// Of a case, verify only the last addition, if that plainly continues what the case held; otherwise all
    #[arg(long, conflicts_with = "format")]
    latest: bool,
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
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    latest_only: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let format = if args.json { Format::Json } else { args.format };
    if args.latest
        && let Some(report) = &args.evidence.examine_latest()?
    {
        return print(&Printed { report, proof_point: None, latest_only: true }, format, Vec::new);
    }
    let examination = args.evidence.examine()?;
    let printed = Printed { report: examination.report(), proof_point: examination.proof_point(), latest_only: false };
    print(&printed, format, || examination.rsp_reports())
}

fn print(
    printed: &Printed<'_>,
    format: Format,
    rsp_reports: impl FnOnce() -> Vec<RspReport>,
) -> Result<ExitCode, Box<dyn Error>> {
    let report = printed.report;
    let json = |text: String| terminal::printable_json(&text) + "\n";
    let text = match format {
        Format::Text => summary::render(report, printed.proof_point),
        Format::Json => json(serde_json::to_string_pretty(printed)?),
        Format::RspReport => match rsp_reports().as_slice() {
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
