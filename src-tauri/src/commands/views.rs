//! Pages and aggregates of the open examination.

use assayer_workbench::views::{
    self, BundleDetail, BundleView, Cause, Content, FindingView, Hit, Page, RecordDetail, RecordFilter, RecordView,
    Subject, Timeline,
};
use assayer_workbench::{Code, EvidenceFile, Examination};

use super::{Reply, Shared, in_background};

#[tauri::command]
pub(super) async fn timeline(session: Shared<'_>, source: usize) -> Reply<Option<Timeline>> {
    view(session, move |open| views::timeline(open, source)).await
}

#[tauri::command]
pub(super) async fn causes(session: Shared<'_>) -> Reply<Vec<Cause>> {
    view(session, views::causes).await
}

#[tauri::command]
pub(super) async fn findings(session: Shared<'_>, code: Code, offset: usize) -> Reply<Page<FindingView>> {
    view(session, move |open| views::findings(open, code, offset)).await
}

#[tauri::command]
pub(super) async fn records(session: Shared<'_>, filter: RecordFilter, offset: usize) -> Reply<Page<RecordView>> {
    view(session, move |open| views::records(open, &filter, offset)).await
}

#[tauri::command]
pub(super) async fn bundles(session: Shared<'_>, offset: usize) -> Reply<Page<BundleView>> {
    view(session, move |open| views::bundles(open, offset)).await
}

#[tauri::command]
pub(super) async fn files(session: Shared<'_>, offset: usize) -> Reply<Page<EvidenceFile>> {
    view(session, move |open| views::files(open, offset)).await
}

#[tauri::command]
pub(super) async fn search(session: Shared<'_>, text: String) -> Reply<Vec<Hit>> {
    view(session, move |open| views::search(open, &text)).await
}

#[tauri::command]
pub(super) async fn record(session: Shared<'_>, subject: Subject) -> Reply<RecordDetail> {
    Ok(view(session, move |open| views::record(open, subject)).await??)
}

#[tauri::command]
pub(super) async fn content(session: Shared<'_>, subject: Subject) -> Reply<Content> {
    Ok(view(session, move |open| views::content(open, subject)).await??)
}

#[tauri::command]
pub(super) async fn bundle(session: Shared<'_>, subject: Subject) -> Reply<BundleDetail> {
    Ok(view(session, move |open| views::bundle(open, subject)).await??)
}

async fn view<T: Send + 'static>(
    session: Shared<'_>,
    make: impl FnOnce(&Examination) -> T + Send + 'static,
) -> Reply<T> {
    in_background(session, |session| Ok(make(&*session.examination()?))).await
}
