//! A viewer under test, and the practice evidence that it opens.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use assayer_field::{Arguments, Viewer};
use assayer_sandbox::{Demo, Options};
use clap::Parser;
use eframe::egui::accesskit::Role;
use eframe::egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use serde_json::Value;

pub(crate) struct Window(Harness<'static, Viewer>);

impl Window {
    pub(crate) fn open(arguments: &[&dyn AsRef<OsStr>]) -> Self {
        let arguments = Arguments::parse_from(
            [OsStr::new("assayer-field")].into_iter().chain(arguments.iter().map(|one| one.as_ref())),
        );
        // Tall, so that every row of a short list is drawn.
        let builder = Harness::builder().with_size([1200.0, 1600.0]).with_context_setup(assayer_field::install_theme);
        Self(builder.build_ui_state(|ui, viewer: &mut Viewer| viewer.show(ui), Viewer::new(arguments)))
    }

    pub(crate) fn of(bank: &Demo) -> Self {
        Self::open(&[&bank.evidence(), &"--trust", &bank.trust()])
    }

    /// Every text on the screen.
    pub(crate) fn texts(&self) -> Vec<String> {
        let nodes = self.0.root().children_recursive().map(|node| node.accesskit_node());
        nodes.filter(|node| node.role() != Role::TextRun).filter_map(|node| node.label().or(node.value())).collect()
    }

    pub(crate) fn wait_for(&mut self, part: &str) {
        let start = Instant::now();
        while !self.texts().iter().any(|text| text.contains(part)) {
            assert!(start.elapsed() < Duration::from_secs(180), "{part:?} never came: {:#?}", self.texts());
            std::thread::sleep(Duration::from_millis(50));
            self.0.step();
        }
        self.0.run_steps(3);
    }

    /// Presses the first button, tick box or heading whose text holds `part`.
    pub(crate) fn press(&mut self, part: &str) {
        self.wait_for(part);
        let mut found = self.0.query_all_by_label_contains(part);
        let control = found.find(|node| !matches!(node.accesskit_node().role(), Role::Label | Role::TextRun));
        control.unwrap_or_else(|| panic!("nothing to press says {part:?}")).click_accesskit();
        drop(found);
        self.0.run_steps(3);
    }

    pub(crate) fn fill(&mut self, label: &str, text: impl AsRef<OsStr>) {
        self.wait_for(label);
        self.0.get_by_label(label).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.get_by_label(label).type_text(&text.as_ref().to_string_lossy());
        self.0.key_press(Key::Enter);
        self.0.run_steps(3);
    }
}

/// Honest banking records, too few to take long.
pub(crate) fn small_bank(folder: &Path) -> Demo {
    let mut options = Options::default();
    (options.items, options.traces) = (20, 0);
    assayer_sandbox::generate(folder, &options).expect("the sandbox writes to a new folder")
}

/// The `assayer` command, which a test of the whole workspace builds beside the viewer.
pub(crate) fn assayer(arguments: &[&dyn AsRef<OsStr>]) -> Command {
    let program = PathBuf::from(env!("CARGO_BIN_EXE_assayer-field"))
        .with_file_name("assayer")
        .with_extension(std::env::consts::EXE_EXTENSION);
    assert!(program.exists(), "these tests compare with {program:?}; run `cargo test --workspace`");
    let mut command = Command::new(program);
    command.args(arguments.iter().map(|one| one.as_ref()));
    command
}

pub(crate) fn report_of(evidence: &Path, trust: &Path) -> Value {
    let output = assayer(&[&"verify", &evidence, &"--trust", &trust, &"--json"]).output().expect("the command starts");
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

pub(crate) fn text<'a>(value: &'a Value, name: &str) -> &'a str {
    value[name].as_str().unwrap_or_default()
}
