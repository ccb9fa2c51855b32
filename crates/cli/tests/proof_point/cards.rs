//! Cards as they really behave: PINs that lock, keypads, keys that ask each time, and a card that is pulled.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::Command;

use assayer_sandbox::{PracticeKey, PracticeToken};

use crate::bench::{Bench, fixture};
use crate::signing::{assayer, assert_accepted, exits, pdfsig, run, signed_with, tool, with_token_store};

#[test]
fn a_pin_is_tried_once_and_only_when_all_else_is_ready() {
    with_token_store(|dir, _| {
        let card = Watched::new(dir, PracticeKey::P256);
        card.refused(card.export().env("ASSAYER_PIN", "918273"), "wrong PIN", "user 918273\n");
        // SoftHSM has raised its own flag by now.
        assert!(exits(0, &mut card.tokens()).contains("fewer tries are left"));
        card.refused(card.export().args(["--source", "nobody"]), "no source is called", "");
        card.refused(card.export().env("WATCHED_FLAGS", LOCKED), "is locked", "");
        card.refused(card.export().env("WATCHED_FAULTY", "1"), "does not belong to its certificate", "user 123456\n");
        let said = card.refused(
            card.export().env("WATCHED_FLAGS", FINAL_TRY).env("ASSAYER_PIN", "0000"),
            "will lock it",
            "user 0000\n",
        );
        assert!(said.find("This is the final try").unwrap() < said.find("wrong PIN for").unwrap());

        let listed = exits(0, card.tokens().env("WATCHED_FLAGS", LOCKED));
        for words in [
            "The PIN is locked",
            "CN=Practice Examiner",
            "2020-01-01T00:00:00Z to 2049",
            "Digital Signature, Non Repudiation",
            "ES256",
        ] {
            assert!(listed.contains(words), "{words} is not in {listed}");
        }
        assert_eq!(card.logins(), "");
    });
}

#[test]
fn a_key_that_asks_at_each_signature_gets_its_own_pin() {
    with_token_store(|dir, _| {
        let card = Watched::new(dir, PracticeKey::AlwaysAuthenticate);
        exits(0, &mut card.export());
        assert_eq!(card.logins(), "user 123456\nkey 123456\n");
        assert_accepted(&card.bench.path(OUT), &card.token);

        let two_pins = |second: &str| {
            let mut command = card.export();
            command.env("WATCHED_SIGNATURE_PIN", "24680").env("ASSAYER_SIGNATURE_PIN", second);
            command
        };
        exits(0, &mut two_pins("24680"));
        assert_eq!(card.logins(), "user 123456\nkey 24680\n");
        card.refused(&mut two_pins("13579"), "wrong PIN", "user 123456\nkey 13579\n");

        // With a keypad, a PIN is neither asked for nor sent.
        assert!(
            exits(0, card.export().env("WATCHED_FLAGS", PIN_PAD).env_remove("ASSAYER_PIN")).contains("reader's keypad")
        );
        assert_eq!(card.logins(), "user pad\nkey pad\n");
        card.bench.verify(&[&card.bench.path(OUT)]).is(0, &[]);
    });
}

#[test]
fn a_virtual_card_signs_through_opensc_and_pcscd() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench::with(dir.path(), |options| options.items = 0);
    // No module is named: OpenSC is found.
    let Some(mut export) = beside_virtual_card(&bench, "stay", bench.report(OUT).args(["--key", SIGNING_CERTIFICATE]))
    else {
        return;
    };
    assert!(exits(0, &mut export).contains("signed by CN=Card Holder"));
    let (pdf, root) = (bench.path(OUT), bench.path("nss/root.pem"));
    let said = exits(0, tool("pyhanko").args(["sign", "validate", "--trust-replace", "--trust"]).arg(&root).arg(&pdf));
    assert!(said.contains("INTACT:TRUSTED,UNTOUCHED") && pdfsig(&pdf).contains("Signature is Valid"), "{said}");
    bench.trust("proof-points", &root);
    bench.verify(&[&pdf]).is(0, &[]);
}

#[test]
fn a_card_that_is_pulled_while_signing_leaves_no_file() {
    let dir = tempfile::tempdir().unwrap();
    let bench = Bench::with(dir.path(), |options| options.items = 0);
    let Some(mut export) = beside_virtual_card(&bench, "pull", bench.report(OUT).args(["--key", SIGNING_CERTIFICATE]))
    else {
        return;
    };
    bench.refused(&mut export, OUT, "the token was removed");
}

/// The command, in namespaces of its own with pcscd and a card. None where this user may not make namespaces.
fn beside_virtual_card(bench: &Bench, mode: &str, inner: &Command) -> Option<Command> {
    let isolated = |more: &[&str]| {
        let mut command = Command::new("unshare");
        command.args(more).args(["--net", "--mount", "--pid", "--fork", "--kill-child"]);
        command
    };
    let Some(way) =
        [&[][..], &["--map-root-user"]].into_iter().find(|way| run(isolated(way).arg("true")).status.success())
    else {
        eprintln!("skipped: this user may not make the namespaces that the virtual card runs in");
        return None;
    };
    let mut command = isolated(way);
    command.arg("python3").arg(fixture("virtual_card.py")).arg(bench.path("nss")).arg(mode);
    command
        .arg(inner.get_program())
        .args(inner.get_args())
        .envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command
        .env("ASSAYER_PIN", "123456")
        .env(PracticeToken::VARIABLE, PracticeToken::configure(&bench.path("no-tokens")).unwrap());
    Some(command)
}

/// A SoftHSM token behind `watched_token.c`.
struct Watched {
    bench: Bench,
    token: PracticeToken,
}

impl Watched {
    fn new(dir: &std::path::Path, key: PracticeKey) -> Self {
        let bench = Bench::with(dir, |options| (options.items, options.traces) = (0, 2));
        exits(
            0,
            Command::new("cc")
                .args(["-shared", "-fPIC", "-o"])
                .arg(bench.path("watched.so"))
                .arg(fixture("watched_token.c")),
        );
        Self { token: bench.token("examiner", key), bench }
    }

    fn export(&self) -> Command {
        let mut token = self.token.clone();
        token.module = self.bench.path("watched.so");
        self.watched(signed_with(self.bench.report(OUT), &token))
    }

    fn tokens(&self) -> Command {
        let mut command = self.watched(assayer("tokens"));
        command.arg("--pkcs11").arg(self.bench.path("watched.so"));
        command
    }

    fn watched(&self, mut command: Command) -> Command {
        command.env("WATCHED_MODULE", &self.token.module).env("WATCHED_LOG", self.bench.path("logins"));
        command
    }

    /// Those since this was last called.
    fn logins(&self) -> String {
        let logins = fs::read_to_string(self.bench.path("logins")).unwrap_or_default();
        fs::write(self.bench.path("logins"), "").unwrap();
        logins
    }

    #[track_caller]
    fn refused(&self, command: &mut Command, words: &str, logins: &str) -> String {
        let said = self.bench.refused(command, OUT, words);
        assert_eq!(self.logins(), logins);
        said
    }
}

const OUT: &str = "out.pdf";
const SIGNING_CERTIFICATE: &str = "CAC ID Certificate";
const PIN_PAD: &str = "100";
const FINAL_TRY: &str = "20000";
const LOCKED: &str = "40000";
