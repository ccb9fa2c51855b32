//! The `assayer-sandbox` command.

use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use assayer_sandbox::{Demo, Options, PracticeToken, SandboxError, Server, Tampering};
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
    /// Serve a folder's bundles as an RBIP Auditor API on 127.0.0.1, until interrupted
    Serve {
        /// A folder that `demo` or `generate` wrote
        dir: PathBuf,
        /// The port [default: a free one]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
    },
    /// Make a SoftHSM2 token with a practice key and certificate, for signing Proof-Points
    Token {
        /// The folder to keep it in; a practice token that is already there is kept
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

fn main() -> ExitCode {
    match run(Command::parse()) {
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
        Command::Serve { dir, port } => serve(&dir, port.unwrap_or(0))?,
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

fn serve(dir: &Path, port: u16) -> Result<(), SandboxError> {
    let server = Server::start(dir, port)?;
    say(&server.url());
    let files = [("cert", "client.pem"), ("key", "client.key"), ("ca", "ca.pem"), ("token-file", "token.jwt")];
    let flags = files.map(|(flag, file)| format!("--{flag} \"{}\"", dir.join("access").join(file).display()));
    say(&format!(
        "Serving practice data until interrupted. To fetch it:\n  assayer pull {} {} --out pulled",
        server.url(),
        flags.join(" ")
    ));
    loop {
        std::thread::park();
    }
}

/// Prints a line. A script may close the pipe once it has read the URL, and that is no error.
fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}
