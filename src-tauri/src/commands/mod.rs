//! One thin command per use case.

pub(crate) mod browse;
pub(crate) mod examine;
pub(crate) mod export;
mod views;

use std::sync::Arc;

use tauri::ipc::Invoke;

use crate::failure::{Failure, FailureCode};
use crate::session::Session;

type Shared<'a> = tauri::State<'a, Arc<Session>>;
type Reply<T> = Result<T, Failure>;

pub(crate) fn handler() -> impl Fn(Invoke) -> bool {
    tauri::generate_handler![
        browse::browse,
        examine::launch,
        examine::examine,
        examine::progress,
        examine::cancel,
        views::timeline,
        views::causes,
        views::findings,
        views::records,
        views::bundles,
        views::files,
        views::search,
        views::record,
        views::content,
        views::bundle,
        export::export_defaults,
        export::signing_keys,
        export::export,
    ]
}

/// Runs `work` on a thread that may block, so that the window keeps drawing.
async fn in_background<T: Send + 'static>(
    session: Shared<'_>,
    work: impl FnOnce(&Session) -> Reply<T> + Send + 'static,
) -> Reply<T> {
    let session = Arc::clone(&session);
    let finished = tauri::async_runtime::spawn_blocking(move || work(&session)).await;
    finished.map_err(|panic| Failure::new(FailureCode::Internal, panic))?
}
