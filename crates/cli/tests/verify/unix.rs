//! Pipes, links and network namespaces.

use std::fs;
use std::os::unix::fs::symlink;

use crate::case::{ARGUMENTS, Case, ITEMS};
use crate::command::assert_refused;

#[test]
fn a_pipe_is_never_opened() {
    let case = Case::new();
    for pipe in ["evidence/pipe.json", "trust/signers/pipe.pem"] {
        assert!(case.command("mkfifo").arg(pipe).status().unwrap().success());
    }
    // A proof with no file beside it has every file hashed.
    case.take("evidence/omp/threshold-change.json");
    let report = case.verify();
    assert!(report.messages().contains("pipe.json is not evidence") && report.codes().contains(&"payload.absent"));
    assert_refused(&case, &["verify", "evidence/pipe.json"], &["neither a file nor a folder"]);
}

#[test]
fn links_within_the_evidence_are_harmless_even_in_loops() {
    let case = Case::new();
    symlink("..", case.path("evidence/rbip/up")).unwrap();
    symlink("rbip/items.jsonl", case.path("evidence/latest.jsonl")).unwrap();
    // Followed, these would make 2^40 paths.
    for level in 0..=40 {
        fs::create_dir(case.path(&format!("evidence/{level}"))).unwrap();
        for name in ["left", "right"].iter().filter(|_| level > 0) {
            symlink(format!("../{}", level - 1), case.path(&format!("evidence/{level}/{name}"))).unwrap();
        }
    }
    case.assert_clean("links");

    symlink("itself", case.path("evidence/itself")).unwrap();
    case.verify().assert("incomplete", &["file.unreadable"], "leads nowhere");
}

#[test]
fn a_link_out_of_the_evidence_is_followed_only_to_what_the_examiner_gave() {
    let case = Case::new();
    case.write("outside/items.jsonl", case.take(ITEMS));
    symlink("../outside", case.path("evidence/folder")).unwrap();
    symlink("../../outside/items.jsonl", case.path(ITEMS)).unwrap();
    let report = case.verify();
    assert_eq!((report.verdict(), report.total("records")), ("incomplete", 12));
    assert_eq!(report.messages().matches("leads out of the evidence").count(), 2);

    assert_eq!(case.run(&[&ARGUMENTS[..], &["outside"]].concat()).status.code(), Some(0));
    assert_eq!(case.verify_path(ITEMS).total("records"), 30);

    symlink("../trust/archive", case.path("evidence/archive")).unwrap();
    assert!(case.verify_path(".").messages().contains("evidence/archive cannot be read"));
}

#[cfg(target_os = "linux")]
#[test]
fn verification_needs_no_network() {
    use std::io::Write;

    let case = Case::new();
    let isolated = |flags: &[&str], program: &str| {
        let mut command = case.command("unshare");
        command.args(flags).arg(program);
        command
    };
    // The first needs user namespaces, and the second needs root.
    let works = |flags: &&[&str]| isolated(flags, "true").output().is_ok_and(|output| output.status.success());
    let Some(flags) = [&["--map-root-user", "--net"][..], &["--net"]].into_iter().find(works) else {
        return writeln!(std::io::stderr(), "skipped verification_needs_no_network: unshare is not allowed").unwrap();
    };
    let routes = isolated(flags, "cat").arg("/proc/net/route").output().unwrap();
    assert!(routes.status.success() && String::from_utf8_lossy(&routes.stdout).lines().count() <= 1, "{routes:?}");
    let output = isolated(flags, crate::case::ASSAYER).args(ARGUMENTS).output().unwrap();
    assert!(output.status.success() && output.stdout.starts_with(b"Verified. All 42 records"), "{output:?}");
}
