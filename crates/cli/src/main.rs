//! The `assayer` command.

mod case;
mod connect;
mod countersign;
mod evidence;
mod fetch;
mod kit;
mod pin;
mod proof_point;
mod pull;
mod report;
mod scitt;
mod signing;
mod summary;
mod take_heads;
mod terminal;
mod tokens;
mod transfer;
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
    Case(case::Args),
    Pull(pull::Args),
    Ask(pull::AskArgs),
    Scitt(scitt::Args),
    Fetch(fetch::Args),
    Kit(kit::Args),
    TrustedList(fetch::ListArgs),
    Offline(fetch::OfflineArgs),
    Report(report::Args),
    Countersign(countersign::Args),
    Tokens(tokens::Args),
}

fn main() -> ExitCode {
    let result = match assayer_manual::parse::<Cli>().command {
        Command::Verify(args) => verify::run(&args),
        Command::Case(args) => case::run(&args),
        Command::Pull(args) => pull::run(&args),
        Command::Ask(args) => pull::ask(args),
        Command::Scitt(args) => scitt::run(args),
        Command::Fetch(args) => fetch::run(&args),
        Command::Kit(args) => kit::run(args),
        Command::TrustedList(args) => fetch::trusted_list(&args),
        Command::Offline(args) => fetch::offline(&args),
        Command::Report(args) => report::run(&args),
        Command::Countersign(args) => countersign::run(&args),
        Command::Tokens(args) => tokens::run(&args),
    };
    result.unwrap_or_else(|error| {
        let _ = writeln!(io::stderr(), "assayer: {}", terminal::printable(&error.to_string()));
        ExitCode::from(2)
    })
}
