//! The `assayer-sandbox` command.

use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use assayer_sandbox::{Conduct, Demo, Options, PracticeToken, SandboxError, Server, Tampering};
use clap::Parser;

/// A practice institution for Assayer. Everything that it makes is practice data.
#[derive(Parser)]
#[command(name = "assayer-sandbox", version)]
enum Command {
    /// Write the demo: a bank's quarter, its credit model and a trading day, with a few planted faults
    Demo {
        /// A new or empty folder
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Write evidence of a chosen size, reading and algorithm, honest or tampered with
    Generate {
        /// A new or empty folder
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// List the faults that `generate --tamper` can plant, and the finding that each should cause
    Tamperings,
    /// Serve a folder as a whole institution, with its witnesses, on 127.0.0.1, until interrupted
    Serve {
        /// A folder that `demo` or `generate` wrote
        dir: PathBuf,
        /// The port [default: a free one]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
        #[command(flatten)]
        conduct: Conduct,
    },
    /// Make a SoftHSM2 token with a practice key and certificate, for signing Proof-Points
    Token {
        /// The folder to keep it in; a practice token that is already there is kept
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

fn main() -> ExitCode {
    match run(assayer_manual::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("assayer-sandbox: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(command: Command) -> Result<(), Box<dyn std::error::Error>> {
    match command {
        Command::Demo { out } => describe(&assayer_sandbox::write_demo(&out)?),
        Command::Generate { out, options } => describe(&assayer_sandbox::generate(&out, &options)?),
        Command::Tamperings => {
            for one in Tampering::ALL {
                say(&format!("{:<5} {one:<28} {:<25} {}", one.protocol(), one.code(), one.story()));
            }
        }
        Command::Serve { dir, port, conduct } => serve(&dir, port.unwrap_or(0), &conduct)?,
        Command::Token { out } => {
            let conf = PracticeToken::configure(&out)?;
            // SAFETY: no other thread has been started, so none can be reading the environment.
            #[allow(unsafe_code)]
            unsafe {
                std::env::set_var(PracticeToken::VARIABLE, conf);
            }
            say(&PracticeToken::create(&out)?.to_string());
        }
    }
    Ok(())
}

fn describe(demo: &Demo) {
    say(&format!("Wrote practice data. Planted faults: {}.", demo.faults().len()));
    for fault in demo.faults() {
        let record = fault.record.as_deref().unwrap_or("the whole source");
        say(&format!("  {}: {} on {record}", fault.tampering, fault.code));
    }
    say(&format!("Next: assayer verify \"{}\" --trust \"{}\"", demo.evidence().display(), demo.trust().display()));
}

fn serve(dir: &Path, port: u16, conduct: &Conduct) -> Result<(), SandboxError> {
    let server = Server::start_with(dir, port, conduct)?;
    say(&server.url());
    let files = [("cert", "client.pem"), ("key", "client.key"), ("ca", "ca.pem"), ("token-file", "token.jwt")];
    let flags = files.map(|(flag, file)| format!("--{flag} \"{}\"", dir.join("access").join(file).display()));
    let (auditor, flags, services) = (server.url(), flags.join(" "), server.services().display());
    say(&format!(
        "Serving practice data until interrupted.\n\nTo pull it:\n  assayer pull {auditor} {flags} --out pulled"
    ));
    say(&format!("To fetch its witnesses:\n  assayer fetch pulled --trust DIR --services \"{services}\"\n"));
    say(&format!("Internal API  {}\nPublic API    {}", server.read_url(), server.public_url()));
    say(&format!("OMP           {0}/omp/v1/\nRSP           {0}/rsp/v1/", server.origin()));
    say(&format!("SCITT         {0}/scitt/vcp/ and {0}/scitt/scrapi/", server.origin()));
    say(&format!("Witnesses     {0}\nTime stamps   {0}tsa", server.witness_url()));
    loop {
        std::thread::park();
    }
}

/// Prints a line. A script may close the pipe once it has read the URL, and that is no error.
fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}
