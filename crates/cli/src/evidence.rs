//! The arguments that name evidence, and verifying it with a progress bar.

use std::error::Error;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use assayer_workbench::{
    Examination, ExamineError, Monitor, Report, Request, Time, examine, grouped, parse_audit_time,
};
use indicatif::{ProgressBar, ProgressStyle};

#[derive(clap::Args)]
pub(crate) struct EvidenceArgs {
    /// Evidence: files, folders, ZIP or gzip files; or one case, with the trust that it holds
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Your trust folder: keys, authorities, block headers, archive snapshots and policy.toml
    #[arg(long, value_name = "DIR")]
    trust: Option<PathBuf>,
    /// The audit's time, such as 2026-04-01T09:00:00Z, or a date for the end of that day [default: now]
    #[arg(long, value_name = "TIME", value_parser = parse_audit_time)]
    at: Option<Time>,
}

impl EvidenceArgs {
    pub(crate) fn examine(&self) -> Result<Examination, ExamineError> {
        with_progress(|monitor| examine(&self.request(), monitor))
    }

    /// The report on a case's last addition alone; none if only the whole case can settle it.
    pub(crate) fn examine_latest(&self) -> Result<Option<Report>, Box<dyn Error>> {
        let case = self.request().case()?.ok_or("--latest is for a case; give one, or leave it out")?;
        Ok(with_progress(|monitor| case.verify_latest(self.at, monitor))?)
    }

    fn request(&self) -> Request {
        let mut request = Request::new(&self.paths);
        if let Some(trust) = &self.trust {
            request = request.trust(trust);
        }
        if let Some(time) = self.at {
            request = request.at(time);
        }
        request
    }
}

/// Draws a progress bar while `work` runs.
pub(crate) fn with_progress<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    let (monitor, (running, finished)) = (&Monitor::default(), channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            // It draws only on a terminal.
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg}");
            let bar = ProgressBar::new(1).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            loop {
                let progress = monitor.progress();
                bar.set_length(progress.bytes_total.max(1));
                bar.set_position(progress.bytes_done);
                bar.set_message(match progress.records {
                    0 => progress.stage.title().to_owned(),
                    records => format!("{} ({} read)", progress.stage.title(), grouped(records)),
                });
                if finished.recv_timeout(Duration::from_millis(100)) != Err(RecvTimeoutError::Timeout) {
                    return bar.finish_and_clear();
                }
            }
        });
        let _running = running;
        work(monitor)
    })
}
