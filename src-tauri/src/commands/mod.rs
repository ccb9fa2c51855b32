//! One thin command per use case.

pub(crate) mod browse;
pub(crate) mod case;
pub(crate) mod examine;
pub(crate) mod export;
pub(crate) mod online;
mod pictures;
pub(crate) mod proof_point;
pub(crate) mod tables;
mod trust;
mod views;

use std::sync::Arc;

use assayer_workbench::Run;
use assayer_workbench::views::ViewError;
use tauri::ipc::Invoke;

use crate::failure::{Failure, FailureCode};
use crate::session::Session;

type Shared<'a> = tauri::State<'a, Arc<Session>>;
type Reply<T> = Result<T, Failure>;

pub(crate) fn handler() -> impl Fn(Invoke) -> bool {
    tauri::generate_handler![
        browse::browse,
        examine::launch,
        examine::perform,
        examine::progress,
        examine::cancel,
        case::open_case,
        case::recent_cases,
        case::forget_case,
        case::suggest_path,
        case::set_note,
        case::deliveries,
        case::held_files,
        case::log,
        case::quit,
        trust::trust,
        trust::add_trust,
        trust::trust_offered,
        trust::distrust,
        trust::forget_heads,
        tables::export_table,
        online::online_view,
        online::offline_switch,
        online::view_kit,
        online::view_trusted_list,
        online::transfer,
        online::transfer_step,
        online::cancel_transfer,
        pictures::routing,
        pictures::scores,
        pictures::what_if,
        pictures::decisions,
        pictures::trace,
        pictures::lineage,
        pictures::hash_chains,
        pictures::agent_actions,
        pictures::orders,
        pictures::order,
        pictures::workings,
        pictures::proof,
        views::activity,
        views::timeline,
        views::causes,
        views::findings,
        views::records,
        views::bundles,
        views::search,
        views::record,
        views::content,
        views::bundle,
        export::export_defaults,
        export::export_preview,
        export::tokens,
        proof_point::check_proof_point,
        proof_point::take_proof_point_heads,
        proof_point::countersign,
        export::export,
    ]
}

/// Makes a view of the open case's last run.
async fn view<T: Send + 'static>(
    session: Shared<'_>,
    make: impl FnOnce(&Run) -> Result<T, ViewError> + Send + 'static,
) -> Reply<T> {
    in_background(session, |session| Ok(make(&*session.run()?)?)).await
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
