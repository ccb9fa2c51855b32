//! What the commands that move files share: a progress bar, and the account of what came.

use std::io::{self, Write as _};
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

use assayer_workbench::online::{Job, Step, Transfer};
use indicatif::{ProgressBar, ProgressStyle};

use crate::terminal::printable;

/// Ctrl-C simply ends the program: every file appears whole or not at all, so running it again resumes.
pub(crate) fn with_progress<T>(work: impl FnOnce(&mut Job<'_>) -> T) -> T {
    let style = ProgressStyle::with_template("{bar:24} {pos}/{len} {wide_msg}");
    let bar = ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let mut show = |step: &Step| {
        bar.set_length(step.total as u64);
        bar.set_position(step.done as u64);
        bar.set_message(printable(&format!(
            "{}{}{}",
            step.text,
            if step.detail.is_empty() { "" } else { ": " },
            step.detail
        )));
    };
    let outcome = work(&mut Job::new(&AtomicBool::new(false), &mut show));
    bar.finish_and_clear();
    outcome
}

/// Prints the result, and gives 0, or `partly` if something could not be had.
pub(crate) fn conclude(transfer: &Transfer, next: &str, partly: u8) -> ExitCode {
    say(&transfer.summary);
    transfer.notes.iter().for_each(|note| say(note));
    for problem in &transfer.problems {
        let _ = writeln!(io::stderr(), "assayer: {}", printable(problem));
    }
    if transfer.added > 0 && !next.is_empty() {
        say(next);
    }
    ExitCode::from(if transfer.problems.is_empty() { 0 } else { partly })
}

/// The files are saved by then, so a closed pipe is no error.
pub(crate) fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{}", printable(line));
}

pub(crate) fn list(heading: &str, lines: &[String]) {
    if !lines.is_empty() {
        say(heading);
        lines.iter().for_each(|line| say(&format!("  {line}")));
    }
}
