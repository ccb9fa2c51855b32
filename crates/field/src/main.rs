//! `assayer-field`: the field viewer's window.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

use std::process::ExitCode;

use assayer_field::{Arguments, Viewer};
use eframe::egui::{Ui, ViewportBuilder};

fn main() -> ExitCode {
    let arguments: Arguments = assayer_manual::parse();
    let viewport = ViewportBuilder::default().with_inner_size([1200.0, 700.0]).with_min_inner_size([960.0, 560.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let opened = eframe::run_native(
        "Assayer field viewer",
        options,
        Box::new(|creation| {
            assayer_field::install_theme(&creation.egui_ctx);
            Ok(Box::new(Window(Viewer::new(arguments))))
        }),
    );
    match opened {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!(
                "assayer-field: the window could not be opened ({error}). It needs a display with OpenGL; without one, \
                 use `assayer verify`"
            );
            ExitCode::from(2)
        }
    }
}

struct Window(Viewer);

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.0.show(ui);
    }
}
