//! Being killed, a full disk, and files that are damaged, newer or no case at all.

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::desk::{ASSAYER, AUDIT, CASE, Desk, gist};

/// A verified case, and in `more/` enough files to keep an import busy.
fn with_more() -> (Desk, Value) {
    let desk = Desk::filled(|_| {});
    for number in 0..8_u8 {
        desk.write(&format!("more/{number}.bin"), vec![number; 6 << 20]);
    }
    let report = desk.verify(&[CASE]);
    assert_eq!(gist(&report), ["verified"]);
    (desk, report)
}

/// Kills the program once it is changing the case and that has grown by `growth`. False if it finished first.
fn kill_while_writing(desk: &Desk, arguments: &[&str], growth: u64) -> bool {
    let size = || fs::metadata(desk.path(CASE)).unwrap().len();
    let (enough, journal, start) = (size() + growth, desk.path(&format!("{CASE}-journal")), Instant::now());
    let mut program = desk.command(ASSAYER).args(arguments).stdout(Stdio::null()).spawn().unwrap();
    while program.try_wait().unwrap().is_none() && !(journal.exists() && size() >= enough) {
        assert!(start.elapsed() < Duration::from_secs(300));
        std::thread::sleep(Duration::from_micros(200));
    }
    program.kill().unwrap();
    program.wait().unwrap();
    journal.exists()
}

#[test]
fn an_import_that_is_killed_leaves_the_case_whole_and_can_be_repeated() {
    let (desk, report) = with_more();
    let (before, log) = (desk.bytes(CASE), desk.case().log().unwrap());
    for growth in [0, 1 << 20, 20 << 20] {
        // On a busy machine the program may finish before the test sees it start.
        let is_killed = (0..10).any(|_| {
            desk.write(CASE, &before);
            kill_while_writing(&desk, &["case", "add", CASE, "more"], growth)
        });
        assert!(is_killed);
        assert_eq!(desk.case().log().unwrap(), log);
        assert_eq!(desk.case().run().unwrap().unwrap().records().unwrap().all().count(), 57);
        assert_eq!(desk.verify(&[CASE]), report);
    }
    assert!(desk.ok(&["case", "add", CASE, "more"]).starts_with("Added 8 files"));
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
}

#[test]
fn a_verification_that_is_killed_leaves_the_run_before_it() {
    let desk = Desk::filled(|options| options.items = 300);
    let (report, before) = (desk.verify(&[CASE]), desk.bytes(CASE));
    assert!((0..10).any(|_| {
        desk.write(CASE, &before);
        kill_while_writing(&desk, &["verify", CASE, "--at", "2027-02-01"], 0)
    }));
    let run = desk.case().run().unwrap().unwrap();
    assert!(run.report().audit_time.starts_with(AUDIT));
    assert_eq!(run.records().unwrap().all().count(), 312);
    assert_eq!(desk.verify(&[CASE]), report);
}

/// A limit on a file's size makes writes fail as a full disk does, and needs no privileges.
#[cfg(unix)]
#[test]
fn an_import_that_runs_out_of_room_says_so_and_leaves_the_case_as_it_was() {
    let (desk, report) = with_more();
    let before = desk.bytes(CASE);
    let script = format!("trap '' XFSZ; ulimit -f 16384; exec \"$0\" case add {CASE} more");
    let output = desk.command("sh").args(["-c", &script, ASSAYER]).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && complaint.contains("the disk is full"), "{complaint}");
    assert!(desk.bytes(CASE) == before && !desk.path(&format!("{CASE}-journal")).exists());
    assert_eq!(desk.verify(&[CASE]), report);
}

#[test]
fn a_file_that_is_damaged_newer_or_no_case_is_refused_and_untouched() {
    let desk = Desk::filled(|_| {});
    let sound = desk.bytes(CASE);
    let with = |at: usize, bytes: &[u8]| [&sound[..at], bytes, &sound[at + bytes.len()..]].concat();
    let find = |text: &[u8]| sound.windows(text.len()).rposition(|part| part == text).unwrap();
    let files = [
        (with(60, &99_u32.to_be_bytes()), "newer Assayer (case format 99"),
        (with(68, b"ELSE"), "is not an Assayer case"),
        (with(0, b"broken"), "is not an Assayer case"),
        (Vec::new(), "is not an Assayer case"),
        (sound[..sound.len() / 2].to_vec(), "is damaged"),
        (with(16384, &[0xff; 3 * 16384]), "is damaged"),
        (with(find(b"\"data_fields\""), b"\"date"), "no longer has the digest"),
        (with(find(b"Made the case"), b"Fake"), "entry 1 of its log"),
    ];
    for (bytes, cause) in files {
        desk.write(CASE, &bytes);
        for command in
            [&["verify", CASE][..], &["case", "add", CASE, "bank/README.txt"], &["case", "trust", CASE, "bank/access"]]
        {
            let complaint = desk.refused(command);
            assert!(complaint.contains(cause) && complaint.contains(CASE), "{command:?}: {complaint}");
            assert!(desk.bytes(CASE) == bytes, "{command:?}: {cause}");
        }
    }
}

/// SQLite treats a file whose write version it does not know as it treats one on a write-protected drive.
#[test]
fn a_read_only_case_is_verified_and_exported_but_not_added_to() {
    let desk = Desk::filled(|_| {});
    let mut bytes = desk.bytes(CASE);
    bytes[18] = 3;
    desk.write(CASE, &bytes);
    assert_eq!(gist(&desk.verify(&[CASE])), ["verified"]);
    desk.ok(&["report", CASE, "--at", AUDIT, "--out", "report.pdf"]);
    assert!(desk.refused(&["case", "add", CASE, "bank/README.txt"]).contains("is read-only"));
    assert!(desk.bytes(CASE) == bytes);
}

#[test]
fn a_wrong_call_changes_nothing() {
    let desk = Desk::filled(|_| {});
    let before = desk.bytes(CASE);
    desk.write("bad/policy.toml", "practise = true");
    fs::create_dir(desk.path("empty")).unwrap();
    let calls: [(&[&str], &str); 9] = [
        (&["case", "new", CASE], "is there already"),
        (&["case", "new", "no/such/folder"], "folder exists"),
        (&["case", "add", "other.assayer", "bank/evidence"], "is not there"),
        (&["case", "add", CASE, "bank/README.txt", "absent"], "cannot read absent"),
        (&["case", "add", CASE, "empty"], "there is no file in"),
        (&["case", "add", CASE, CASE], "there is no file in"),
        (&["case", "trust", CASE, "bad"], "policy.toml"),
        (&["verify", CASE, "--trust", "bank/trust"], "holds its own evidence and trust"),
        (&["verify", CASE, "bank/evidence"], "holds its own evidence and trust"),
    ];
    for (call, cause) in calls {
        let complaint = desk.refused(call);
        assert!(complaint.contains(cause), "{call:?}: {complaint}");
    }
    assert!(desk.bytes(CASE) == before && !desk.path("other.assayer").exists());
}
