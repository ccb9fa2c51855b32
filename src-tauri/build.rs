//! Builds the page that the program embeds, so that `cargo build` and `cargo install` need no step before them.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;

const UI: &str = "../ui";
const INPUTS: [&str; 5] = ["src", "index.html", "package-lock.json", "tsconfig.json", "vite.config.ts"];

fn main() -> Result<(), String> {
    for input in INPUTS {
        println!("cargo::rerun-if-changed={UI}/{input}");
    }
    // Cargo runs this once for each of build, check and each profile. Rewriting an unchanged page would make each
    // of them stale for the others.
    if newer("package-lock.json", "node_modules/.package-lock.json") {
        npm(&["ci", "--ignore-scripts"])?;
    }
    if INPUTS.iter().any(|input| newer(input, "dist/index.html")) {
        npm(&["run", "build"])?;
    }
    tauri_build::build();
    Ok(())
}

fn newer(input: &str, output: &str) -> bool {
    changed(&Path::new(UI).join(input)) > changed(&Path::new(UI).join(output))
}

/// When a file, or anything in a folder, last changed; none if it is absent.
fn changed(path: &Path) -> Option<SystemTime> {
    let inside = fs::read_dir(path).into_iter().flatten().flatten().filter_map(|entry| changed(&entry.path()));
    inside.chain(fs::metadata(path).and_then(|metadata| metadata.modified()).ok()).max()
}

fn npm(args: &[&str]) -> Result<(), String> {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    match Command::new(program).args(args).current_dir(UI).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`npm {}` failed in ui/ ({status}); its output is above", args.join(" "))),
        Err(error) => Err(format!("npm could not be run ({error}); install Node.js 20.19 or newer, with npm")),
    }
}
