//! `assayer report`: keys, PINs, and what happens to the output file.
#![allow(clippy::unwrap_used)]

mod signing;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assayer_sandbox::{Demo, Options, PracticeKey, PracticeToken, generate};
use cryptoki::context::Pkcs11;
use cryptoki::object::{Attribute, ObjectClass};
use cryptoki::session::UserType;
use cryptoki::slot::Slot;
use signing::{assert_accepted, exits, pages, signed_with, with_token_store};

#[test]
fn a_wrong_pin_reaches_one_token_and_spares_the_old_file() {
    with_token_store(|dir, card| {
        let case = Case::new(dir);
        let tokens = ["first", "wanted", "last"].map(|label| token(card, label, PracticeKey::P256));
        // SoftHSM raises this flag after a wrong PIN.
        let tried = || {
            tokens.each_ref().map(|token| {
                let (library, slot) = open(token);
                library.get_token_info(slot).unwrap().user_pin_count_low()
            })
        };
        case.refused(case.signed(&tokens[1]).env("ASSAYER_PIN", ""), "the PIN is empty");
        case.refused(case.signed(&tokens[1]).env("ASSAYER_PIN", "12"), "was not tried");
        case.refused(case.signed(&tokens[1]).env_remove("ASSAYER_PIN"), "set ASSAYER_PIN");
        assert_eq!(tried(), [false; 3]);
        let said =
            case.refused(case.signed(&tokens[1]).env("ASSAYER_PIN", "918273"), "wrong PIN for the token \"wanted\"");
        assert!(!said.contains("918273"));
        assert_eq!(tried(), [false, true, false]);
    });
}

#[test]
fn a_key_that_cannot_be_found_is_explained() {
    with_token_store(|dir, card| {
        let case = Case::new(dir);
        let real = token(card, "examiner", PracticeKey::P256);
        let altered = |change: &dyn Fn(&mut PracticeToken)| {
            let mut token = real.clone();
            change(&mut token);
            case.signed(&token)
        };
        case.refused(&mut altered(&|token| token.module = dir.join("absent.so")), "was not found");
        case.refused(&mut altered(&|token| token.module = real.ca.clone()), "could not be started");
        case.refused(&mut altered(&|token| token.label = "other".into()), "choose one of: \"examiner\"\n");
        case.refused(&mut altered(&|token| token.label = "practice-issuing-ca".into()), "key usage");
        let empty = PracticeToken::configure(&dir.join("empty")).unwrap();
        case.refused(case.signed(&real).env(PracticeToken::VARIABLE, empty), "sees no token");
        case.refused(case.report().arg("--pkcs11").arg(&real.module), "--key");
    });
}

#[test]
fn a_label_on_two_tokens_is_not_guessed_at() {
    with_token_store(|dir, card| {
        let case = Case::new(dir);
        let [first, second] = ["first", "second"].map(|label| token(card, label, PracticeKey::P256));
        edit(&second, ObjectClass::CERTIFICATE, &[Attribute::Label("first".into())]);
        case.refused(&mut case.signed(&first), "more than one certificate");
        exits(0, case.signed(&first).args(["--token", "first"]));
        assert_accepted(&case.out, &first);
    });
}

#[test]
fn the_key_is_found_by_id_and_must_be_the_certified_one() {
    with_token_store(|dir, card| {
        let case = Case::new(dir);
        let token = token(card, "examiner", PracticeKey::P256);
        edit(&token, ObjectClass::PRIVATE_KEY, &[Attribute::Label("labelled otherwise".into())]);
        exits(0, &mut case.signed(&token));
        edit(&token, ObjectClass::PRIVATE_KEY, &[Attribute::Id(vec![9])]);
        case.refused(&mut case.signed(&token), "not its private key");

        let (library, slot) = open(&token);
        let session = library.open_rw_session(slot).unwrap();
        session.login(UserType::User, Some(&token.pin.as_str().into())).unwrap();
        let p256 = Attribute::EcParams(b"\x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07".to_vec());
        let private = [Attribute::Token(true), Attribute::Sign(true), Attribute::Label("examiner".into())];
        session.generate_key_pair(&cryptoki::mechanism::Mechanism::EccKeyPairGen, &[p256], &private).unwrap();
        case.refused(&mut case.signed(&token), "does not belong to its certificate");
    });
}

#[test]
fn the_practice_token_is_made_once_and_only_in_its_own_folder() {
    with_token_store(|dir, card| {
        let token = PracticeToken::create(card).expect("run make test");
        let root = fs::read(&token.ca).unwrap();
        assert_eq!(PracticeToken::create(card).unwrap(), token);
        assert_eq!(fs::read(&token.ca).unwrap(), root);
        assert!(PracticeToken::create(&dir.join("elsewhere")).unwrap_err().to_string().contains("SOFTHSM2_CONF"));
        fs::write(dir.join("softhsm2.conf"), "mine").unwrap();
        assert!(PracticeToken::configure(dir).is_err());
        assert_eq!(fs::read(dir.join("softhsm2.conf")).unwrap(), b"mine");
    });
}

#[test]
fn without_a_token_every_page_says_so_and_the_bytes_repeat() {
    let dir = tempfile::tempdir().unwrap();
    let case = Case::new(dir.path());
    assert!(exits(0, &mut case.report()).contains("UNSIGNED"));
    let (first, pages) = (fs::read(&case.out).unwrap(), pages(&case.out));
    assert!(pages.len() > 1 && pages.iter().all(|page| page.contains("UNSIGNED") && page.contains("✔ Verified")));
    exits(0, Command::new("qpdf").arg("--check").arg(&case.out));
    exits(0, &mut case.report());
    assert!(fs::read(&case.out).unwrap() == first);
}

#[test]
fn inputs_are_never_overwritten() {
    let dir = tempfile::tempdir().unwrap();
    let case = Case::new(dir.path());
    let (evidence, trust) = (case.demo.evidence(), case.demo.trust());
    let note = evidence.join("note.json");
    fs::write(&note, "{}").unwrap();
    for input in [note, trust.join("policy.toml"), evidence.join("../trust/policy.toml")] {
        let before = fs::read(&input).unwrap();
        assert!(exits(2, &mut signing::report(&evidence, &trust, &input)).contains("never overwritten"));
        assert_eq!(fs::read(&input).unwrap(), before);
    }
    assert!(exits(2, &mut signing::report(&evidence, &trust, dir.path())).contains("is not a file"));
    assert!(
        exits(2, &mut signing::report(&evidence, &trust, &dir.path().join("no/such.pdf")))
            .contains("cannot be written")
    );
    case.refused(&mut signing::report(&dir.path().join("absent"), &trust, &case.out), "absent");
}

#[test]
fn awkward_text_in_evidence_stays_text_in_a_signed_document() {
    with_token_store(|dir, card| {
        let case = Case::new(dir);
        fs::write(case.demo.evidence().join("銀\u{202e}) Tj (ByteRange.json"), "{\"cut short\": ").unwrap();
        let token = token(card, "examiner", PracticeKey::P256);
        exits(0, &mut case.signed(&token));
        assert_accepted(&case.out, &token);
        assert!(pages(&case.out).concat().contains("[U+9280][U+202E]) Tj (ByteRange.json"));
    });
}

/// A little honest evidence, and an empty folder for the PDF.
struct Case {
    demo: Demo,
    out: PathBuf,
}

impl Case {
    fn new(dir: &Path) -> Self {
        let mut options = Options::default();
        (options.items, options.traces) = (30, 5);
        fs::create_dir(dir.join("out")).unwrap();
        Self { demo: generate(&dir.join("bank"), &options).unwrap(), out: dir.join("out/proof-point.pdf") }
    }

    fn report(&self) -> Command {
        signing::report(&self.demo.evidence(), &self.demo.trust(), &self.out)
    }

    fn signed(&self, token: &PracticeToken) -> Command {
        signed_with(self.report(), token)
    }

    /// The command must fail with `words`, and leave an earlier output as the only file in its folder.
    fn refused(&self, command: &mut Command, words: &str) -> String {
        fs::write(&self.out, "earlier").unwrap();
        let said = exits(2, command);
        assert!(said.contains(words), "{said}");
        assert_eq!(fs::read(&self.out).unwrap(), b"earlier");
        assert_eq!(fs::read_dir(self.out.parent().unwrap()).unwrap().count(), 1);
        said
    }
}

fn token(card: &Path, label: &str, key: PracticeKey) -> PracticeToken {
    PracticeToken::create_with(card, label, key).expect("run make test")
}

/// The token's slot, in the library that making it initialised.
fn open(token: &PracticeToken) -> (Pkcs11, Slot) {
    let library = Pkcs11::new(&token.module).unwrap();
    let mut slots = library.get_slots_with_initialized_token().unwrap().into_iter();
    let slot = slots.find(|slot| library.get_token_info(*slot).unwrap().label() == token.label).unwrap();
    (library, slot)
}

/// Changes the signer's key or certificate.
fn edit(token: &PracticeToken, class: ObjectClass, changes: &[Attribute]) {
    let (library, slot) = open(token);
    let session = library.open_rw_session(slot).unwrap();
    session.login(UserType::User, Some(&token.pin.as_str().into())).unwrap();
    let found = session.find_objects(&[Attribute::Class(class), Attribute::Id(token.label.clone().into())]).unwrap();
    session.update_attributes(found[0], changes).unwrap();
}
