//! Writing a Proof-Point.

use std::path::PathBuf;

use assayer_workbench::{
    AuditTimeError, Export, ExportOptions, ExportPreview, Exported, PaperSize, Pins, SigningKey, Time, TokenView,
    TwoPins, configured_tsa, parse_period_end, parse_period_start,
};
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
    /// The time-stamping authority that is configured, or nothing.
    tsa: String,
}

/// What a Proof-Point is to cover and carry, as it was typed.
#[derive(Deserialize, TS)]
pub(crate) struct ExportScope {
    from: String,
    to: String,
    /// By id; none means all.
    sources: Vec<String>,
    evidence: bool,
    letter: bool,
    /// For an incident report: the ids of its records and the codes of its findings. None means every failure.
    incident: Option<Vec<String>>,
}

#[derive(Deserialize, TS)]
pub(crate) struct ExportOrder {
    path: String,
    /// Whether the user agreed to replace a file of that name.
    replace: bool,
    scope: ExportScope,
    signing: Signing,
}

// Not `Debug`, so that no log can hold the PIN.
#[derive(Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Signing {
    Unsigned,
    Practice,
    Token(TokenChoice),
}

/// A key and its PINs. Whatever is empty was not given.
#[derive(Deserialize, TS)]
pub(crate) struct TokenChoice {
    module: String,
    token: String,
    key: String,
    pin: String,
    signature_pin: String,
    pss: bool,
    tsa: String,
}

#[tauri::command]
pub(super) async fn export_defaults(window: Window, session: Shared<'_>) -> Reply<ExportDefaults> {
    let folders = [window.path().document_dir(), window.path().home_dir()];
    in_background(session, |session| {
        session.end_export();
        let folder = folders.into_iter().flatten().find(|folder| folder.is_dir()).unwrap_or_default();
        let path = folder.join(DEFAULT_NAME).display().to_string();
        // The field shows what will be used, so settings that cannot be read need not stop an export.
        let tsa = configured_tsa().ok().flatten().unwrap_or_default();
        Ok(ExportDefaults { path, practice_token: session.practice_key().is_ok(), tsa })
    })
    .await
}

#[tauri::command]
pub(super) async fn tokens(session: Shared<'_>, module: String) -> Reply<Vec<TokenView>> {
    in_background(session, move |_| Ok(assayer_workbench::tokens(given(&module).map(typed_path).as_deref())?)).await
}

#[tauri::command]
pub(super) async fn export_preview(session: Shared<'_>, scope: ExportScope) -> Reply<ExportPreview> {
    in_background(session, move |session| {
        let (options, examination) = (scope.options()?, session.examination_to_export()?);
        session.watched(|monitor| Ok(Export::preview(&examination, &options, monitor)?))
    })
    .await
}

#[tauri::command]
pub(super) async fn export(session: Shared<'_>, order: ExportOrder) -> Reply<Exported> {
    in_background(session, move |session| {
        let is_practice = matches!(order.signing, Signing::Practice);
        let token = if let Signing::Token(choice) = order.signing { Some(choice.open()?) } else { None };
        let (out, options) = (pdf_path(&order.path, order.replace)?, order.scope.options()?);
        let examination = session.examination_to_export()?;
        let export = session.watched(|monitor| Ok(Export::with(&examination, &out, &options, monitor)?))?;
        Ok(match token {
            Some((key, pins)) => export.signed(&key, pins),
            None if is_practice => session.practice_key()?.sign(export),
            None => export.unsigned(),
        }?)
    })
    .await
}

impl ExportScope {
    fn options(self) -> Reply<ExportOptions> {
        let time = |typed: &str, parse: fn(&str) -> Result<Time, AuditTimeError>| {
            given(typed).map(parse).transpose().map_err(|cause| Failure::new(FailureCode::Export, cause))
        };
        let mut options = ExportOptions::default();
        (options.from, options.to) = (time(&self.from, parse_period_start)?, time(&self.to, parse_period_end)?);
        (options.sources, options.incident, options.without_evidence) = (self.sources, self.incident, !self.evidence);
        options.paper = if self.letter { PaperSize::Letter } else { PaperSize::A4 };
        Ok(options)
    }
}

impl TokenChoice {
    pub(super) fn open(self) -> Reply<(SigningKey, Box<dyn Pins>)> {
        let second = if self.signature_pin.is_empty() { self.pin.clone() } else { self.signature_pin };
        let pins = TwoPins { login: self.pin.into(), signature: second.into() };
        let token = Some(self.token.as_str()).filter(|token| !token.is_empty());
        let mut key = SigningKey::find(given(&self.module).map(typed_path).as_deref(), token, &self.key)?;
        if self.pss {
            key = key.with_pss()?;
        }
        if let Some(url) = given(&self.tsa) {
            key = key.stamped_by(url)?;
        }
        Ok((key, Box::new(pins)))
    }
}

pub(super) fn given(typed: &str) -> Option<&str> {
    Some(typed.trim()).filter(|typed| !typed.is_empty())
}

/// The page can name any path, so it may write only PDFs. The path is made whole, to be shown afterwards.
pub(super) fn pdf_path(typed: &str, may_replace: bool) -> Reply<PathBuf> {
    let is_pdf = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf"));
    match std::path::absolute(typed_path(typed)).ok().filter(is_pdf) {
        Some(path) if path.exists() && !may_replace => {
            Err(Failure::new(FailureCode::FileExists, "replace it, or choose another name"))
        }
        Some(path) => Ok(path),
        None => {
            Err(Failure::new(FailureCode::Export, format!("give a name that ends in .pdf, such as {DEFAULT_NAME}")))
        }
    }
}
