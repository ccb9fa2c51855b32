//! `assayer scitt`: a transparency service's statements, receipts, keys and anchors.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::online::{Dialect, Errand};

use crate::connect::{ConnectArgs, SECRETS};

/// Get statements, receipts and keys from a SCITT transparency service
#[derive(clap::Args)]
#[command(after_help = SECRETS)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Save entries' statements and receipts
    Get {
        #[command(flatten)]
        service: ServiceArgs,
        /// The entries' ids
        #[arg(value_name = "ID", required = true, help_heading = None)]
        ids: Vec<String>,
        /// What the service means by an entry [default: told from its reply]
        #[arg(long, help_heading = None)]
        dialect: Option<Meaning>,
    },
    /// Save what a VCP service says of its anchors
    Anchor {
        #[command(flatten)]
        service: ServiceArgs,
        /// The anchors' ids
        #[arg(value_name = "ID", required = true, help_heading = None)]
        ids: Vec<String>,
    },
    /// Save the service's keys, which stay untrusted until you put them in your trust folder
    Keys(ServiceArgs),
    /// Have a signed statement registered, and save its receipt
    Register {
        #[command(flatten)]
        service: ServiceArgs,
        /// The statement (COSE_Sign1)
        #[arg(help_heading = None)]
        file: PathBuf,
    },
}

#[derive(clap::Args)]
struct ServiceArgs {
    /// The service's base URL
    url: String,
    /// The folder to save the replies in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    connection: ConnectArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Meaning {
    /// An entry is the statement
    Vcp,
    /// An entry is the receipt
    Scrapi,
}

pub(crate) fn run(args: Args) -> Result<ExitCode, Box<dyn Error>> {
    let dialect_of = |meaning| if matches!(meaning, Meaning::Vcp) { Dialect::Vcp } else { Dialect::Scrapi };
    let (service, errand) = match args.command {
        Command::Get { service, ids, dialect } => (service, Errand::Entries(ids, dialect.map(dialect_of))),
        Command::Anchor { service, ids } => (service, Errand::Anchors(ids)),
        Command::Keys(service) => (service, Errand::Keys),
        Command::Register { service, file } => (service, Errand::Register(file)),
    };
    service.connection.run(&service.url, None, &errand, &service.out)
}
