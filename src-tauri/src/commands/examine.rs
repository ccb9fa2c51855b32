//! Starting, watching and cancelling a job.

use serde::Serialize;
use ts_rs::TS;

use super::{Reply, Shared, in_background};
use crate::jobs;
use crate::launch::Job;

#[derive(Debug, Serialize, TS)]
pub(crate) struct ProgressView {
    stage: &'static str,
    #[ts(type = "number")]
    bytes_done: u64,
    #[ts(type = "number")]
    bytes_total: u64,
    records: usize,
}

#[tauri::command]
pub(super) fn launch(session: Shared<'_>) -> Option<Job> {
    session.take_launch()
}

#[tauri::command]
pub(super) async fn perform(session: Shared<'_>, job: Job) -> Reply<()> {
    in_background(session, move |session| session.watched(|monitor| jobs::perform(session, &job, monitor))).await
}

#[tauri::command]
pub(super) fn progress(session: Shared<'_>) -> Option<ProgressView> {
    session.progress().map(|progress| ProgressView {
        stage: progress.stage.title(),
        bytes_done: progress.bytes_done,
        bytes_total: progress.bytes_total,
        records: progress.records,
    })
}

#[tauri::command]
pub(super) fn cancel(session: Shared<'_>) {
    session.cancel();
}
