//! Pages and aggregates of the open case's last run.

use assayer_workbench::views::{
    self, Activity, BundleDetail, BundleView, Cause, Content, FindingFilter, FindingView, Hit, Page, RecordDetail,
    RecordFilter, RecordView, Span, Subject, Timeline,
};

use super::{Reply, Shared, view};

#[tauri::command]
pub(super) async fn activity(session: Shared<'_>) -> Reply<Option<Activity>> {
    view(session, views::activity).await
}

#[tauri::command]
pub(super) async fn timeline(session: Shared<'_>, source: usize, span: Option<Span>) -> Reply<Option<Timeline>> {
    view(session, move |run| views::timeline(run, source, span.as_ref())).await
}

#[tauri::command]
pub(super) async fn causes(session: Shared<'_>, filter: FindingFilter) -> Reply<Vec<Cause>> {
    view(session, move |run| views::causes(run, &filter)).await
}

#[tauri::command]
pub(super) async fn findings(
    session: Shared<'_>,
    filter: FindingFilter,
    offset: usize,
    limit: usize,
) -> Reply<Page<FindingView>> {
    view(session, move |run| views::findings(run, &filter, offset, limit)).await
}

#[tauri::command]
pub(super) async fn records(
    session: Shared<'_>,
    filter: RecordFilter,
    offset: usize,
    limit: usize,
) -> Reply<Page<RecordView>> {
    view(session, move |run| views::records(run, &filter, offset, limit)).await
}

#[tauri::command]
pub(super) async fn bundles(
    session: Shared<'_>,
    source: usize,
    span: Option<Span>,
    offset: usize,
) -> Reply<Page<BundleView>> {
    view(session, move |run| views::bundles_within(run, source, span.as_ref(), offset)).await
}

#[tauri::command]
pub(super) async fn search(session: Shared<'_>, text: String) -> Reply<Vec<Hit>> {
    view(session, move |run| views::search(run, &text)).await
}

#[tauri::command]
pub(super) async fn record(session: Shared<'_>, subject: Subject) -> Reply<RecordDetail> {
    view(session, move |run| views::record(run, subject)).await
}

#[tauri::command]
pub(super) async fn content(session: Shared<'_>, subject: Subject) -> Reply<Content> {
    view(session, move |run| views::content(run, subject)).await
}

#[tauri::command]
pub(super) async fn bundle(session: Shared<'_>, subject: Subject) -> Reply<BundleDetail> {
    view(session, move |run| views::bundle(run, subject)).await
}
