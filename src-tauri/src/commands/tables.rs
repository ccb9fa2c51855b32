//! Writing the findings or the records that pass a filter as CSV or JSON.

use std::path::PathBuf;

use assayer_workbench::views::{self, ExportedTable, FindingFilter, RecordFilter, TableFormat};
use serde::Deserialize;
use ts_rs::TS;

use super::{Reply, Shared, in_background};
use crate::failure::{Failure, FailureCode};
use crate::launch::typed_path;

#[derive(Debug, Deserialize, TS)]
pub(crate) struct TableOrder {
    rows: TableRows,
    format: TableFormat,
    path: String,
    /// Whether the user agreed to replace a file of that name.
    replace: bool,
}

#[derive(Debug, Deserialize, TS)]
#[serde(tag = "of", content = "filter", rename_all = "snake_case")]
enum TableRows {
    Findings(FindingFilter),
    Records(RecordFilter),
}

#[tauri::command]
pub(super) async fn export_table(session: Shared<'_>, order: TableOrder) -> Reply<ExportedTable> {
    in_background(session, move |session| {
        let (run, typed) = (session.run()?, typed_path(&order.path));
        let out: PathBuf = std::path::absolute(&typed).unwrap_or(typed);
        if out.is_file() && !order.replace {
            return Err(Failure::new(FailureCode::FileExists, "replace it, or choose another name"));
        }
        let written = match &order.rows {
            TableRows::Findings(filter) => views::export_findings(&run, filter, order.format, &out),
            TableRows::Records(filter) => views::export_records(&run, filter, order.format, &out),
        };
        written.map_err(|error| Failure::new(FailureCode::Table, error))
    })
    .await
}
