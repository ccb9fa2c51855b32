//! `assayer pull`: fetch bundles from an RBIP Auditor API.

use std::error::Error;
use std::io::{self, Write as _};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

use assayer_workbench::{Pull, PullProgress, Pulled};
use indicatif::{ProgressBar, ProgressStyle};

/// Fetch bundles from an institution's RBIP Auditor API, over mutual TLS
#[derive(clap::Args)]
#[command(after_help = "Bundles are saved byte for byte, and no file is ever replaced. Nothing is verified yet.\n\
                        Exits with 0 when every bundle was saved, and otherwise with 2.")]
pub(crate) struct Args {
    /// The API's base, such as https://bank.example/audit/v1/
    #[allow(rustdoc::bare_urls, reason = "this is help text")]
    url: String,
    /// Your client certificate, then any intermediates (PEM)
    #[arg(long, value_name = "FILE")]
    cert: PathBuf,
    /// Its private key (PEM)
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// The CA of the server's certificate (PEM); no other is trusted
    #[arg(long, value_name = "FILE")]
    ca: PathBuf,
    /// A file that holds the bearer token
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Fetch this bundle only; may be repeated [default: every bundle that the server lists]
    #[arg(long = "bundle", value_name = "ID")]
    bundles: Vec<String>,
    /// The folder to save them in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let pull = Pull::new(args.url.clone(), args.cert.clone(), args.key.clone(), args.ca.clone())
        .token_file(args.token_file.clone())
        .bundles(args.bundles.clone());
    let bar = ProgressBar::new(0).with_style(ProgressStyle::with_template("Pulling {wide_bar} {pos}/{len} bundles")?);
    let outcome = pull.run(&args.out, &AtomicBool::new(false), |progress| show(&bar, &progress));
    bar.finish_and_clear();
    // The files are saved, so a closed pipe is no error.
    let _ = writeln!(io::stdout(), "{}", summary(args, &outcome?));
    Ok(ExitCode::SUCCESS)
}

fn show(bar: &ProgressBar, progress: &PullProgress) {
    let note = match progress {
        PullProgress::Fetching { done, known } => {
            bar.set_length(*known as u64);
            return bar.set_position(*done as u64);
        }
        PullProgress::Waiting(wait) => format!("The server is busy; waiting {} s.", wait.as_secs()),
        PullProgress::OtherVersion(path) => {
            format!("A bundle differs from its earlier copy. Both are kept; the new one is {}.", path.display())
        }
        _ => return,
    };
    let _ = bar.suspend(|| writeln!(io::stderr(), "{note}"));
}

fn summary(args: &Args, pulled: &Pulled) -> String {
    let out = args.out.display();
    let bundles = match pulled.bundles {
        0 => return "The server lists no bundles, so nothing was saved.".to_owned(),
        1 => "1 bundle".to_owned(),
        many => format!("{many} bundles"),
    };
    let (unchanged, changed) = (pulled.unchanged, pulled.other_versions.len());
    let new = pulled.bundles - unchanged - changed;
    format!(
        "Pulled {bundles} into {out}: {new} new, {unchanged} unchanged, {changed} changed.\n\
         Nothing is verified yet. Next: assayer verify \"{out}\" --trust DIR"
    )
}
