//! `assayer-desktop`: the window. It holds one case, and hands view models to the page in `ui/`.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod commands;
mod failure;
mod jobs;
mod launch;
mod session;
#[cfg(test)]
mod typescript;

use std::env;
use std::ffi::OsStr;
use std::process::ExitCode;
use std::sync::Arc;

use assayer_workbench::demo::Demo;
use tauri::{Emitter, Manager, RunEvent, Url, WebviewWindowBuilder, Window, WindowEvent};

use crate::launch::Arguments;
use crate::session::Session;

fn main() -> ExitCode {
    let arguments: Arguments = assayer_manual::parse();
    if cfg!(target_os = "linux") {
        if ["DISPLAY", "WAYLAND_DISPLAY", "GDK_BACKEND"]
            .iter()
            .all(|name| env::var_os(name).is_none_or(|v| v.is_empty()))
        {
            eprintln!("assayer-desktop: there is no display to open a window on; use `assayer verify` instead");
            return ExitCode::from(2);
        }
        // With some graphics drivers and in virtual machines, this renderer leaves the window blank.
        if env::var_os("WEBKIT_DISABLE_DMABUF_RENDERER").is_none() {
            set_variable("WEBKIT_DISABLE_DMABUF_RENDERER", "1");
        }
    }
    let demo = Demo::new();
    // SoftHSM serves one folder of tokens per process, and the user's own choice comes first.
    if (arguments.demo || env::var_os(Demo::TOKEN_VARIABLE).is_none())
        && let Ok(Ok(configuration)) = demo.as_ref().map(Demo::token_configuration)
    {
        set_variable(Demo::TOKEN_VARIABLE, configuration);
    }
    match run(Session::new(arguments.job(), demo)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("assayer-desktop: the window could not be opened: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(session: Session) -> tauri::Result<()> {
    let session = Arc::new(session);
    let app = tauri::Builder::default()
        .plugin(tauri_plugin_dialog::init())
        .manage(Arc::clone(&session))
        .manage(Arc::new(commands::online::Underway::default()))
        .invoke_handler(commands::handler())
        .on_window_event(guard_notes)
        .setup(|app| {
            for window in &app.config().app.windows {
                WebviewWindowBuilder::from_config(app.handle(), window)?.on_navigation(is_our_page).build()?;
            }
            Ok(())
        })
        .build(tauri::generate_context!())?;
    app.run(move |_, event| {
        // The process ends without running destructors.
        if let RunEvent::Exit = event {
            session.close();
        }
    });
    Ok(())
}

/// Keeps the window open while closing it would lose notes, and has the page ask what to do.
fn guard_notes(window: &Window, event: &WindowEvent) {
    if let WindowEvent::CloseRequested { api, .. } = event
        && window.state::<Arc<Session>>().is_unsaved()
        && window.emit("unsaved", ()).is_ok()
    {
        api.prevent_close();
    }
}

/// The content policy does not govern where the whole page may go, so this does.
fn is_our_page(url: &Url) -> bool {
    matches!((url.scheme(), url.host_str()), ("tauri", Some("localhost")) | ("http", Some("tauri.localhost")))
}

#[allow(unsafe_code, reason = "WebKit and SoftHSM can only be configured through the environment")]
fn set_variable(name: &str, value: impl AsRef<OsStr>) {
    // SAFETY: only `main` calls this, before any other thread exists.
    unsafe { env::set_var(name, value) }
}
