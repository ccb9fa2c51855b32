//! Writing the Proof-Point.

use std::path::PathBuf;

use assayer_workbench::{Export, Exported, SigningIdentity, SigningKey, signing_identities};
use serde::{Deserialize, Serialize};
use tauri::{Manager, Window};
use ts_rs::TS;

use super::{Reply, Shared, in_background};
use crate::failure::{Failure, FailureCode};
use crate::launch::typed_path;

pub(super) const DEFAULT_NAME: &str = "proof-point.pdf";

#[derive(Debug, Serialize, TS)]
pub(crate) struct ExportDefaults {
    path: String,
    /// Whether the practice token is on offer.
    practice_token: bool,
}

#[derive(Deserialize, TS)]
pub(crate) struct ExportOrder {
    path: String,
    /// Whether the user agreed to replace a file of that name.
    replace: bool,
    signing: Signing,
}

// Not `Debug`, so that no log can hold the PIN.
#[derive(Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Signing {
    Unsigned,
    Practice,
    Token { module: String, key: String, pin: String },
}

#[tauri::command]
pub(super) async fn export_defaults(window: Window, session: Shared<'_>) -> Reply<ExportDefaults> {
    let folders = [window.path().document_dir(), window.path().home_dir()];
    in_background(session, |session| {
        let folder = folders.into_iter().flatten().find(|folder| folder.is_dir()).unwrap_or_default();
        let path = folder.join(DEFAULT_NAME).display().to_string();
        Ok(ExportDefaults { path, practice_token: session.practice_key().is_ok() })
    })
    .await
}

#[tauri::command]
pub(super) async fn signing_keys(session: Shared<'_>, module: String) -> Reply<Vec<SigningIdentity>> {
    in_background(session, move |_| Ok(signing_identities(&typed_path(&module))?)).await
}

#[tauri::command]
pub(super) async fn export(session: Shared<'_>, order: ExportOrder) -> Reply<Exported> {
    in_background(session, move |session| {
        let (examination, out) = (session.examination()?, pdf_path(&order.path)?);
        let export = Export::new(&examination, &out)?;
        if out.exists() && !order.replace {
            return Err(Failure::new(FailureCode::FileExists, "replace it, or choose another name"));
        }
        Ok(match order.signing {
            Signing::Unsigned => export.unsigned(),
            Signing::Practice => session.practice_key()?.sign(export),
            Signing::Token { module, key, pin } => {
                let pin = pin.into();
                export.signed(&SigningKey::open(&typed_path(&module), &key)?, pin)
            }
        }?)
    })
    .await
}

/// The page can name any path, so it may write only PDFs. The path is made whole, to be shown afterwards.
fn pdf_path(typed: &str) -> Reply<PathBuf> {
    let is_pdf = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf"));
    let path = std::path::absolute(typed_path(typed)).ok().filter(is_pdf);
    path.ok_or_else(|| {
        Failure::new(FailureCode::Export, format!("give a name that ends in .pdf, such as {DEFAULT_NAME}"))
    })
}
