//! `assayer report`: verify, then write the Proof-Point.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::{
    Export, ExportOptions, Monitor, PaperSize, Time, parse_period_end, parse_period_start, sign_rsp_reports,
};

use crate::evidence::EvidenceArgs;
use crate::signing::{PIN_HELP, Signing, SigningArgs, announce, say};

/// Verify evidence and write the result as a Proof-Point PDF
#[derive(clap::Args)]
#[command(after_help = PIN_HELP)]
pub(crate) struct Args {
    #[command(flatten)]
    evidence: EvidenceArgs,
    /// The file to write; without --key, every page says UNSIGNED
    #[arg(long, value_name = "FILE.pdf")]
    out: PathBuf,
    /// The start of the period to cover: a time, or a date. It widens to whole bundles and batches
    #[arg(long, value_name = "TIME", value_parser = parse_period_start)]
    from: Option<Time>,
    /// The end of the period; a date includes that day
    #[arg(long, value_name = "TIME", value_parser = parse_period_end)]
    to: Option<Time>,
    /// Cover only this source, by its id or its protocol; may be repeated
    #[arg(long, value_name = "ID")]
    source: Vec<String>,
    /// Leave the evidence out, and keep only its digests
    #[arg(long)]
    no_evidence: bool,
    /// The size of the pages
    #[arg(long, value_enum, default_value = "a4", ignore_case = true)]
    paper: Paper,
    /// Write an integrity incident report (RBIP section 6.6), on every failure unless findings are named
    #[arg(long)]
    incident: bool,
    /// Report the findings with this record's id or this code as the incident; may be repeated
    #[arg(long, value_name = "RECORD|CODE", requires = "incident")]
    finding: Vec<String>,
    /// Write the RSP Verification Report as a signed JWS, not a PDF
    #[arg(long, requires = "key", conflicts_with_all = ["from", "to", "source", "no_evidence", "paper", "incident", "tsa"])]
    rsp_report: bool,
    #[command(flatten)]
    signing: SigningArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Paper {
    A4,
    Letter,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let signing = args.signing.open()?;
    let examination = args.evidence.examine()?;
    // The signer sees the verdict, and what will be disclosed, before giving the PIN.
    let exported = match signing {
        Some(Signing { key, pins }) if args.rsp_report => {
            say(&examination.report().summary);
            sign_rsp_reports(&examination, &args.out, &key, pins)?
        }
        signing => {
            let export = Export::with(&examination, &args.out, &args.options(), &Monitor::default())?;
            say(&export.report().summary);
            say("Whoever gets the file can read:");
            export.disclosed().iter().for_each(|sentence| say(&format!("  - {sentence}")));
            match signing {
                Some(Signing { key, pins }) => export.signed(&key, pins)?,
                None => export.unsigned()?,
            }
        }
    };
    announce(&exported);
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn options(&self) -> ExportOptions {
        let mut options = ExportOptions::default();
        (options.from, options.to, options.sources) = (self.from, self.to, self.source.clone());
        options.without_evidence = self.no_evidence;
        options.incident = self.incident.then(|| self.finding.clone());
        options.paper = match self.paper {
            Paper::A4 => PaperSize::A4,
            Paper::Letter => PaperSize::Letter,
        };
        options
    }
}
