//! The open case: what it is, what it holds, its notes and its log.

use std::path::Path;

use assayer_workbench::views::{self, DeliveryView, HeldFile, Overview, Page};
use assayer_workbench::{LogEntry, NoteStatus, RecentCase, RecentCases};
use serde::Serialize;
use tauri::{Manager, Window};
use ts_rs::TS;

use super::{Reply, Shared, in_background};
use crate::failure::{Failure, FailureCode};

#[derive(Debug, Serialize, TS)]
pub(crate) struct OpenCase {
    name: String,
    path: String,
    temporary: bool,
    /// Whether it is temporary and holds notes, which closing would lose.
    unsaved: bool,
    /// Whether its evidence or its trust changed after its last verification.
    stale: bool,
    /// The verdict on the last addition alone, while the whole has not been verified again.
    latest: Option<String>,
    /// The audit time that was asked for; none for the present.
    at: Option<String>,
    /// None until it has been verified.
    overview: Option<Overview>,
}

/// The page asks after every change, so this also keeps the list of recent cases from showing an outdated verdict.
#[tauri::command]
pub(super) async fn open_case(window: Window, session: Shared<'_>) -> Reply<Option<OpenCase>> {
    in_background(session, move |session| {
        let Ok(open) = session.open() else { return Ok(None) };
        let (case, path) = (&open.case, open.case.path());
        if let Some(recent) = recent(&window) {
            // A home folder that cannot be written to must not keep a case from opening.
            let _ = recent.note(case);
        }
        Ok(Some(OpenCase {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            path: path.display().to_string(),
            temporary: case.is_temporary(),
            unsaved: session.is_unsaved(),
            stale: case.is_stale()?,
            latest: case.latest_verdict()?,
            at: open.at.map(|time| time.to_string()),
            overview: case.run()?.map(|run| views::overview(&run)).transpose()?,
        }))
    })
    .await
}

#[tauri::command]
pub(super) async fn recent_cases(window: Window, session: Shared<'_>) -> Reply<Vec<RecentCase>> {
    in_background(session, move |_| Ok(recent(&window).map(|recent| recent.list()).unwrap_or_default())).await
}

#[tauri::command]
pub(super) async fn forget_case(window: Window, session: Shared<'_>, path: String) -> Reply<()> {
    in_background(session, move |_| {
        recent(&window).map_or(Ok(()), |recent| recent.forget(Path::new(&path))).map_err(|error| {
            Failure::new(FailureCode::Case, format!("the list of recent cases cannot be written ({error})"))
        })
    })
    .await
}

/// Where a file is saved unless the user says otherwise.
#[tauri::command]
pub(super) async fn suggest_path(window: Window, session: Shared<'_>, name: String) -> Reply<String> {
    in_background(session, move |session| {
        let case = session.case().ok().filter(|case| !case.is_temporary());
        let beside = case.and_then(|case| case.path().parent().map(Path::to_owned));
        let folders = [beside, window.path().document_dir().ok(), window.path().home_dir().ok()];
        let folder = folders.into_iter().flatten().find(|folder| folder.is_dir()).unwrap_or_default();
        Ok(folder.join(name).display().to_string())
    })
    .await
}

#[tauri::command]
pub(super) async fn set_note(session: Shared<'_>, key: String, status: NoteStatus, text: String) -> Reply<()> {
    in_background(session, move |session| {
        session.case()?.set_note(&key, status, &text)?;
        session.noted();
        Ok(())
    })
    .await
}

#[tauri::command]
pub(super) async fn deliveries(session: Shared<'_>) -> Reply<Vec<DeliveryView>> {
    in_background(session, |session| Ok(views::deliveries(&session.case()?)?)).await
}

#[tauri::command]
pub(super) async fn held_files(session: Shared<'_>, offset: usize) -> Reply<Page<HeldFile>> {
    in_background(session, move |session| Ok(views::held_files(&session.case()?, offset)?)).await
}

#[tauri::command]
pub(super) async fn log(session: Shared<'_>, offset: usize) -> Reply<Page<LogEntry>> {
    in_background(session, move |session| Ok(views::log(&session.case()?, offset)?)).await
}

/// Closes the window although its case was not saved.
#[tauri::command]
pub(super) fn quit(window: Window) {
    window.app_handle().exit(0);
}

fn recent(window: &Window) -> Option<RecentCases> {
    window.path().app_config_dir().ok().map(|folder| RecentCases::new(folder.join("recent.json")))
}
