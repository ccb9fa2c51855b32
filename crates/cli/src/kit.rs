//! `assayer kit`: the trip across the air gap.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::kit::{Kit, Wanted, describe};
use assayer_workbench::online::{self, Services};

use crate::evidence::EvidenceArgs;
use crate::fetch::{NOT_FETCHABLE, destination};
use crate::transfer::{conclude, list, say, with_progress};

/// Close gaps on a computer with no network: write a request, answer it elsewhere with a kit, and import that
#[derive(clap::Args)]
#[command(after_help = "Exits with 0, or with 3 when a kit lacks some of what was asked for, or with 2 on an error.")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Offline: write what the evidence lacks, with no record's content in it
    Request {
        #[command(flatten)]
        evidence: EvidenceArgs,
        /// The request to write
        #[arg(long, value_name = "FILE.json")]
        out: PathBuf,
        /// Also ask for the DOIs that have a snapshot, to see whether one was withdrawn since
        #[arg(long)]
        again: bool,
    },
    /// Online: answer a request with one file, and show its fingerprint
    Make {
        /// The request
        request: PathBuf,
        /// The kit to write
        #[arg(long, value_name = "FILE.kit")]
        out: PathBuf,
        /// The services to contact, and no others [default: your services.toml, or else the public ones]
        #[arg(long, value_name = "FILE")]
        services: Option<PathBuf>,
        /// Put this file or folder of evidence in the kit too; may be repeated
        #[arg(long = "with", value_name = "PATH")]
        carried: Vec<PathBuf>,
    },
    /// Offline: check a kit, and put its files in the trust folder and the evidence
    Import {
        /// The kit
        kit: PathBuf,
        /// Its fingerprint, as it was shown where the kit was made
        #[arg(long, value_name = "DIGITS", num_args = 1..=10, required = true)]
        fingerprint: Vec<String>,
        /// Your trust folder, or your case
        #[arg(long, value_name = "DIR", visible_alias = "case")]
        trust: PathBuf,
        /// The folder of evidence, for proofs and payloads
        #[arg(long, value_name = "DIR")]
        evidence: Option<PathBuf>,
    },
    /// Show what a request asks for, or what a kit holds
    Show {
        /// The request or the kit
        file: PathBuf,
    },
}

pub(crate) fn run(args: Args) -> Result<ExitCode, Box<dyn Error>> {
    match args.command {
        Command::Request { evidence, out, again } => {
            let examination = evidence.examine()?;
            let wanted = if again { Wanted::again(&examination) } else { Wanted::of(examination.report()) };
            return Ok(conclude(&wanted.write(&out)?, "", 3));
        }
        Command::Make { request, out, services, carried } => {
            let (wanted, services) = (Wanted::read(&request)?, Services::load(services.as_deref())?);
            let transfer = with_progress(|job| online::make_kit(&wanted, &carried, &services, &out, job))?;
            let code = conclude(
                &transfer,
                "Write this fingerprint down, and keep it apart from the kit. Importing asks for it.",
                3,
            );
            say(&format!("Fingerprint: {}", transfer.fingerprint.unwrap_or_default()));
            return Ok(code);
        }
        Command::Import { kit, fingerprint, trust, evidence } => {
            let transfer = Kit::open(&kit)?.import(&fingerprint.concat(), &destination(&trust, evidence)?)?;
            return Ok(conclude(&transfer, "Next: verify again.", 3));
        }
        Command::Show { file } if Kit::is_kit(&file) || file.extension().is_some_and(|own| own == "kit") => {
            let kit = Kit::open(&file)?;
            let view = kit.view();
            list(&format!("A kit made {}, which says that it holds:", view.made), &view.contents);
            list("It lacks:", &view.problems);
            say(&format!("Fingerprint: {}", kit.fingerprint()));
        }
        Command::Show { file } => {
            let wanted = Wanted::read(&file)?;
            say("A request.");
            list("It asks for:", &wanted.needs.iter().map(describe).collect::<Vec<_>>());
            list(NOT_FETCHABLE, &wanted.other_lines());
        }
    }
    Ok(ExitCode::SUCCESS)
}
