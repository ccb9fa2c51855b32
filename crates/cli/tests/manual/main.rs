//! The manual's generated parts are current, and real reports fit its schema. `UPDATE_DOCS=1` rewrites those parts.

mod schema;

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use assayer_workbench::{Code, Severity};

#[test]
fn the_page_of_findings_is_the_catalogue() {
    let mut text = String::new();
    for (severity, heading) in
        [(Severity::Failure, "Failures"), (Severity::Gap, "Gaps"), (Severity::Warning, "Warnings")]
    {
        writeln!(text, "## {heading}\n\n| Code | Title | What it means | What to do |\n|---|---|---|---|").unwrap();
        let mut codes: Vec<_> = Code::ALL.iter().filter(|code| code.severity() == severity).collect();
        codes.sort_by_key(|code| code.as_str());
        for code in codes {
            writeln!(text, "| `{code}` | {} | {} | {} |", code.title(), code.meaning(), code.action()).unwrap();
        }
        text.push('\n');
    }
    assert_current("findings.md", &text);
}

#[test]
fn the_command_reference_man_pages_and_completions_come_from_the_command() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Command::new(ASSAYER).arg("--write-manual").arg(folder.path()).status().unwrap().success());
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("man1/assayer-verify.1").contains(r"\-\-trust"));
    assert!(read("completions/assayer.bash").contains("--trust"));
    assert_current("command-line.md", &read("assayer.md"));
}

#[test]
fn every_link_between_pages_leads_to_a_file_and_a_heading() {
    let pages = fs::read_dir(docs()).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain(["../README.md", "../CONTRIBUTING.md"].map(|name| docs().join(name)));
    let mut broken = Vec::new();
    for page in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains(':'))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            if !target.exists() || !(anchor.is_empty() || has_heading(&target, anchor)) {
                broken.push(format!("{}: {link}", page.file_name().unwrap().display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let slug = |title: &str| {
        title.trim().to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    fs::read_to_string(page).is_ok_and(|text| {
        text.lines().any(|line| line.starts_with('#') && slug(line.trim_start_matches('#')) == anchor)
    })
}

/// Compares `generated` with what follows the page's marker.
fn assert_current(page: &str, generated: &str) {
    const MARKER: &str = "<!-- What follows is generated: see CONTRIBUTING.md. -->";
    let path = docs().join(page);
    let text = fs::read_to_string(&path).expect("the page exists").replace("\r\n", "\n");
    let (opening, _) = text.split_once(MARKER).expect("the page has its marker");
    let current = format!("{opening}{MARKER}\n\n{}\n", generated.trim_end());
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, current).expect("the page can be written");
    } else {
        assert!(text == current, "docs/{page} is out of date; run UPDATE_DOCS=1 cargo test --workspace --test manual");
    }
}

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")
}

const ASSAYER: &str = env!("CARGO_BIN_EXE_assayer");
