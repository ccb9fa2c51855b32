//! `assayer case`: making a case, and adding to it.

use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::{Case, LogEntry, counted};

use crate::evidence::with_progress;
use crate::terminal::{printable, printable_json};

/// Keep evidence, trust, findings and notes in one file
#[derive(clap::Args)]
#[command(after_help = "Verify a case with `assayer verify FILE`, and export it with `assayer report FILE`.")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make an empty case
    New {
        /// The case to make, such as bank.assayer
        file: PathBuf,
    },
    /// Copy evidence into a case
    Add {
        /// The case
        file: PathBuf,
        /// Evidence: files, folders, ZIP or gzip files
        #[arg(value_name = "PATH", required = true)]
        paths: Vec<PathBuf>,
        /// Where the evidence came from, to record in place of its path
        #[arg(long, value_name = "TEXT")]
        origin: Option<String>,
    },
    /// Copy a trust folder into a case, or bring its copy up to date
    Trust {
        /// The case
        file: PathBuf,
        /// Your trust folder: keys, authorities, block headers, archive snapshots and policy.toml
        dir: PathBuf,
    },
    Heads(crate::take_heads::Args),
    /// Check the log's chain, and print what was done
    Log {
        /// The case
        file: PathBuf,
        /// Print it as JSON
        #[arg(long)]
        json: bool,
        /// Print the report that this entry's verification stored, as JSON
        #[arg(long, value_name = "ENTRY")]
        report: Option<u32>,
    },
    /// Write the evidence and the trust out again, byte for byte
    Extract {
        /// The case
        file: PathBuf,
        /// A folder to make
        dir: PathBuf,
    },
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let text = match &args.command {
        Command::New { file } => {
            Case::create(file)?;
            printable(&format!("Made {}. Next: `assayer case trust` and `assayer case add`.", file.display()))
        }
        Command::Add { file, paths, origin } => {
            let case = Case::open(file)?;
            with_progress(|monitor| case.add(paths, origin.as_deref(), monitor))?.sentence()
        }
        Command::Trust { file, dir } => Case::open(file)?.trust(dir, None)?.sentence(),
        Command::Heads(args) => return crate::take_heads::run(args),
        Command::Log { file, report: Some(entry), .. } => {
            printable_json(&serde_json::to_string_pretty(&Case::open(file)?.report_of(*entry)?)?)
        }
        Command::Log { file, json: true, .. } => {
            printable_json(&serde_json::to_string_pretty(&Case::open(file)?.log()?)?)
        }
        Command::Log { file, .. } => render(&Case::open(file)?.log()?),
        Command::Extract { file, dir } => {
            let files = counted(Case::open(file)?.extract(dir)?, "file");
            printable(&format!("Wrote {files} to {}.", dir.display()))
        }
    };
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot print the result: {error}").into()),
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn render(log: &[LogEntry]) -> String {
    let line = |entry: &LogEntry| printable(&format!("{:>4}  {}  {}", entry.number, entry.time, entry.summary)) + "\n";
    let last = log.last().map_or("", |entry| &entry.hash);
    format!("{}\nThe log's chain holds. Its last hash is {last}.", String::from_iter(log.iter().map(line)))
}
