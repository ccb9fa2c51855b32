//! Long work on a thread of its own, behind a dialog that shows its progress.

use std::error::Error;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use assayer_workbench::{Monitor, grouped};
use eframe::egui::{Id, Modal, ProgressBar, Ui};

/// The workbench's errors are sentences, ready to show.
pub(crate) type Outcome<T> = Result<T, Box<dyn Error>>;

pub(crate) struct Job<T> {
    title: &'static str,
    monitor: Arc<Monitor>,
    thread: Option<JoinHandle<Result<T, String>>>,
}

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(title: &'static str, work: impl FnOnce(&Monitor) -> Outcome<T> + Send + 'static) -> Self {
        let monitor = Arc::new(Monitor::default());
        let watched = Arc::clone(&monitor);
        let thread = thread::spawn(move || work(&watched).map_err(|error| error.to_string()));
        Self { title, monitor, thread: Some(thread) }
    }

    /// Shows the job's progress, or takes it out of `slot` and gives its result.
    pub(crate) fn watch(slot: &mut Option<Self>, ui: &Ui) -> Option<Result<T, String>> {
        let job = slot.as_mut()?;
        if let Some(thread) = job.thread.take_if(|thread| thread.is_finished()) {
            *slot = None;
            ui.ctx().request_repaint();
            return Some(
                thread.join().unwrap_or_else(|_| Err("Assayer stopped on a fault of its own; report it".into())),
            );
        }
        let progress = job.monitor.progress();
        Modal::new(Id::unique(job.title)).show(ui.ctx(), |ui| {
            ui.set_width(420.0);
            ui.heading(job.title);
            if progress.bytes_total > 0 {
                ui.add(ProgressBar::new(progress.bytes_done as f32 / progress.bytes_total as f32).desired_height(8.0));
                ui.label(format!("{} ({} read)", progress.stage.title(), grouped(progress.records)));
            }
            if ui.button("Stop").clicked() {
                job.monitor.cancel();
            }
        });
        ui.ctx().request_repaint_after(Duration::from_millis(100));
        None
    }
}

impl<T> Drop for Job<T> {
    /// Closing the window must not leave a temporary copy of the evidence, or half a file, behind.
    fn drop(&mut self) {
        self.monitor.cancel();
        drop(self.thread.take().map(JoinHandle::join));
    }
}
