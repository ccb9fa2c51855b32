//! The `assayer` command.

mod evidence;
mod pull;
mod report;
mod summary;
mod terminal;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Verifies an institution's evidence without trusting the institution
#[derive(Parser)]
#[command(name = "assayer", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Verify(verify::Args),
    Pull(pull::Args),
    Report(report::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Verify(args) => verify::run(&args),
        Command::Pull(args) => pull::run(&args),
        Command::Report(args) => report::run(&args),
    };
    result.unwrap_or_else(|error| {
        let _ = writeln!(io::stderr(), "assayer: {}", terminal::printable(&error.to_string()));
        ExitCode::from(2)
    })
}
