//! Man pages, shell completions and the command reference, made from a program's clap definition so that none of them
//! can drift from it.

use std::ffi::OsString;
use std::path::Path;
use std::{env, fs, io, process};

use clap::{Command, Parser};
use clap_complete::Shell;

/// Parses the command line, unless it is `PROGRAM --write-manual DIR`: that fills `DIR` with `man1/`, `completions/`
/// and `PROGRAM.md`, and exits.
pub fn parse<P: Parser>() -> P {
    let arguments: Vec<OsString> = env::args_os().collect();
    if let [_, flag, folder] = arguments.as_slice()
        && flag == "--write-manual"
    {
        let (command, folder) = (P::command(), Path::new(folder));
        if let Err(error) = write(command.clone(), folder) {
            eprintln!("{command}: the manual cannot be written to {folder:?}: {error}; choose another folder");
            process::exit(2);
        }
        process::exit(0);
    }
    P::parse_from(arguments)
}

fn write(command: Command, folder: &Path) -> io::Result<()> {
    let (pages, completions) = (folder.join("man1"), folder.join("completions"));
    fs::create_dir_all(&pages)?;
    fs::create_dir_all(&completions)?;
    let name = command.get_name().to_owned();
    clap_mangen::generate_to(command.clone(), pages)?;
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish, Shell::PowerShell] {
        clap_complete::generate_to(shell, &mut command.clone(), &name, &completions)?;
    }
    let mut command = command.disable_help_subcommand(true);
    command.build();
    fs::write(folder.join(format!("{name}.md")), reference(&mut command, "##"))
}

/// A Markdown section on `command`, then one on each command under it.
fn reference(command: &mut Command, heading: &str) -> String {
    let name = command.get_bin_name().unwrap_or(command.get_name()).to_owned();
    let help = command.render_help().to_string();
    let lines: Vec<&str> = help.trim_end().lines().map(str::trim_end).collect();
    let mut text = format!("{heading} {name}\n\n```text\n{}\n```\n\n", lines.join("\n"));
    for under in command.get_subcommands_mut().filter(|under| !under.is_hide_set()) {
        text += &reference(under, "###");
    }
    text
}
