//! Listing and changing what the case trusts.

use assayer_workbench::TrustRole;
use assayer_workbench::views::{self, TrustView};

use super::{Reply, Shared, in_background};
use crate::launch::typed_path;

#[tauri::command]
pub(super) async fn trust(session: Shared<'_>) -> Reply<TrustView> {
    in_background(session, |session| Ok(views::trust(&session.case()?)?)).await
}

/// With no role, the path is a whole trust folder.
#[tauri::command]
pub(super) async fn add_trust(
    session: Shared<'_>,
    role: Option<TrustRole>,
    path: String,
    source: Option<String>,
) -> Reply<String> {
    in_background(session, move |session| {
        let (case, path) = (session.case()?, typed_path(&path));
        let added = match role {
            Some(role) => case.trust_file(role, &path, source.as_deref())?,
            None => case.trust(&path, None)?,
        };
        Ok(added.sentence())
    })
    .await
}

#[tauri::command]
pub(super) async fn trust_offered(
    session: Shared<'_>,
    fingerprint: String,
    confirmed: String,
    source: Option<String>,
) -> Reply<()> {
    in_background(session, move |session| {
        session.case()?.trust_offered(&fingerprint, &confirmed, source.as_deref())?;
        Ok(())
    })
    .await
}

#[tauri::command]
pub(super) async fn distrust(session: Shared<'_>, name: String) -> Reply<()> {
    in_background(session, move |session| Ok(session.case()?.distrust(&name)?)).await
}

#[tauri::command]
pub(super) async fn forget_heads(session: Shared<'_>, entry: u32) -> Reply<()> {
    in_background(session, move |session| Ok(session.case()?.forget_heads(entry)?)).await
}
