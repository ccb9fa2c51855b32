//! The system's file dialogs. The page names a purpose, and gets back only what the user chose.

use assayer_workbench::Case;
use serde::Deserialize;
use tauri::Window;
use tauri_plugin_dialog::DialogExt;
use ts_rs::TS;

use super::export::DEFAULT_NAME;
use super::{Reply, Shared, in_background};

#[derive(Clone, Copy, Debug, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Purpose {
    EvidenceFiles,
    EvidenceFolder,
    TrustFolder,
    TrustFile,
    Case,
    NewCase,
    Table,
    AnyFile,
    NewRequest,
    NewKit,
    Pkcs11Module,
    ProofPoint,
}

#[tauri::command]
pub(super) async fn browse(window: Window, session: Shared<'_>, purpose: Purpose) -> Reply<Vec<String>> {
    let dialog = window.dialog().file().set_parent(&window);
    in_background(session, move |_| {
        let chosen = match purpose {
            Purpose::EvidenceFiles => dialog.set_title("Add evidence").blocking_pick_files().unwrap_or_default(),
            Purpose::EvidenceFolder => dialog.set_title("Add evidence").blocking_pick_folders().unwrap_or_default(),
            Purpose::TrustFolder => Vec::from_iter(dialog.set_title("Choose the trust folder").blocking_pick_folder()),
            Purpose::TrustFile => Vec::from_iter(dialog.set_title("Choose a file to trust").blocking_pick_file()),
            Purpose::Case => {
                let dialog = dialog.set_title("Open a case").add_filter("Assayer case", &[Case::EXTENSION]);
                Vec::from_iter(dialog.blocking_pick_file())
            }
            Purpose::NewCase => {
                let dialog = dialog.set_title("Name the case").add_filter("Assayer case", &[Case::EXTENSION]);
                Vec::from_iter(dialog.set_file_name(format!("case.{}", Case::EXTENSION)).blocking_save_file())
            }
            Purpose::Table => {
                let dialog = dialog.set_title("Save the list").add_filter("CSV or JSON", &["csv", "json"]);
                Vec::from_iter(dialog.set_file_name("list.csv").blocking_save_file())
            }
            Purpose::AnyFile => Vec::from_iter(dialog.set_title("Choose a file").blocking_pick_file()),
            Purpose::NewRequest => Vec::from_iter(dialog.set_file_name("request.json").blocking_save_file()),
            Purpose::NewKit => Vec::from_iter(dialog.set_file_name("answer.kit").blocking_save_file()),
            Purpose::Pkcs11Module => Vec::from_iter(dialog.set_title("Choose a PKCS#11 library").blocking_pick_file()),
            Purpose::ProofPoint => {
                let dialog = dialog.set_title("Save the Proof-Point").add_filter("PDF", &["pdf"]);
                Vec::from_iter(dialog.set_file_name(DEFAULT_NAME).blocking_save_file())
            }
        };
        Ok(chosen.iter().map(ToString::to_string).collect())
    })
    .await
}
