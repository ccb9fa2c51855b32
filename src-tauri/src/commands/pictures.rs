//! The pictures of the open run: Routing, Lineage, Trading, and the inspector's.

use assayer_workbench::views::pictures::{
    self, ActionTree, ChainRow, DecisionFilter, DecisionRow, Lineage, OrderFilter, OrderLife, Orders, Proof, Routing,
    Scores, Trace, WhatIf, Workings,
};
use assayer_workbench::views::{Page, Subject};

use super::{Reply, Shared, view};

#[tauri::command]
pub(super) async fn routing(session: Shared<'_>, source: usize) -> Reply<Routing> {
    view(session, move |run| pictures::routing(run, source)).await
}

#[tauri::command]
pub(super) async fn scores(session: Shared<'_>, source: usize, class: Option<String>) -> Reply<Scores> {
    view(session, move |run| pictures::scores(run, source, class.as_deref())).await
}

#[tauri::command]
pub(super) async fn what_if(
    session: Shared<'_>,
    source: usize,
    class: Option<String>,
    threshold: f64,
) -> Reply<WhatIf> {
    view(session, move |run| pictures::what_if(run, source, class.as_deref(), threshold)).await
}

#[tauri::command]
pub(super) async fn decisions(
    session: Shared<'_>,
    source: usize,
    filter: DecisionFilter,
    offset: usize,
) -> Reply<Page<DecisionRow>> {
    view(session, move |run| pictures::decisions(run, source, &filter, offset)).await
}

#[tauri::command]
pub(super) async fn trace(session: Shared<'_>, subject: Subject) -> Reply<Trace> {
    view(session, move |run| pictures::trace(run, subject)).await
}

#[tauri::command]
pub(super) async fn lineage(session: Shared<'_>, focus: Option<Subject>) -> Reply<Lineage> {
    view(session, move |run| pictures::lineage(run, focus)).await
}

#[tauri::command]
pub(super) async fn hash_chains(session: Shared<'_>, source: usize, offset: usize) -> Reply<Page<ChainRow>> {
    view(session, move |run| pictures::chains(run, source, offset)).await
}

#[tauri::command]
pub(super) async fn agent_actions(session: Shared<'_>, subject: Subject, offset: usize) -> Reply<Option<ActionTree>> {
    view(session, move |run| pictures::actions(run, subject, offset)).await
}

#[tauri::command]
pub(super) async fn orders(session: Shared<'_>, source: usize, filter: OrderFilter, offset: usize) -> Reply<Orders> {
    view(session, move |run| pictures::orders(run, source, &filter, offset)).await
}

#[tauri::command]
pub(super) async fn order(session: Shared<'_>, subject: Subject, offset: usize) -> Reply<Option<OrderLife>> {
    view(session, move |run| pictures::order(run, subject, offset)).await
}

#[tauri::command]
pub(super) async fn workings(session: Shared<'_>, subject: Subject) -> Reply<Workings> {
    view(session, move |run| pictures::workings(run, subject)).await
}

#[tauri::command]
pub(super) async fn proof(session: Shared<'_>, subject: Subject) -> Reply<Option<Proof>> {
    view(session, move |run| pictures::proof(run, subject)).await
}
