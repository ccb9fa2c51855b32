//! Feeds arbitrary bytes to every parser of ours. A panic is a bug, whether the parser's or a broken promise below.

use assayer_intake::{InputFile, Inputs, Monitor};
use assayer_proofpoint::Reading;
use assayer_proofs::cms::SignedData;
use assayer_proofs::cose::Sign1;
use assayer_proofs::json::{Dialect, Document};
use assayer_proofs::key::PublicKey;
use assayer_proofs::rfc3161::Token;
use assayer_proofs::x509::{Certificate, Crl};
use assayer_proofs::{Time, cbor, receipt};
use assayer_protocols::{Reader, Trust};
use assayer_workbench::kit::{Kit, Wanted};
use assayer_workbench::online::TrustedList;

/// Reads bytes under some trust.
pub type Parser = fn(&[u8], &Trust);

/// Each parser, by the name that `ASSAYER_FUZZ` gives it.
pub const PARSERS: [(&str, Parser); 7] = [
    ("json", json),
    ("der", der),
    ("cbor", cose),
    ("evidence", evidence),
    ("trust", trust_file),
    ("pdf", pdf),
    ("carried", carried),
];

fn json(bytes: &[u8], _: &Trust) {
    let Some(document) = str::from_utf8(bytes).ok().and_then(|text| Document::parse(text).ok()) else { return };
    let canonical = document.root().canonical_text();
    let python = [false, true].map(|spaced| Dialect::Python { spaced, ascii: spaced });
    for dialect in [Dialect::Jcs, Dialect::ExactIntegers].into_iter().chain(python) {
        let written = dialect.write(document.root());
        let again = Document::parse(&written).expect("what is written can be read");
        assert_eq!(again.root().canonical_text(), canonical, "{dialect:?} changed the value");
    }
}

fn der(bytes: &[u8], _: &Trust) {
    let _ = (Token::parse(bytes), Certificate::parse(bytes), Crl::parse(bytes), Crl::parse_ocsp(bytes));
    let _ = PublicKey::from_spki(bytes);
    let Ok(signed) = SignedData::parse(bytes) else { return };
    for signer in signed.signers() {
        let _ = (signer.signing_input(&signed, signed.content().unwrap_or_default()), signer.time_stamp());
    }
}

fn cose(bytes: &[u8], _: &Trust) {
    let length = cbor::item_length(bytes);
    let Ok(value) = cbor::parse(bytes) else { return };
    assert!(!matches!(length, Ok(Some(length)) if length != bytes.len()), "the splitter and the parser disagree");
    let _ = (cbor::deterministic(&value), cbor::json_view(&value), PublicKey::from_cose(&value));
    let Ok(message) = Sign1::from_value(value) else { return };
    let _ = (message.scheme(), message.bare(), receipt::proofs(&message));
    for attached in message.receipts().into_iter().flat_map(Sign1::parse) {
        let _ = receipt::proofs(&attached);
    }
}

/// The whole of verification: archives, encodings, the splitters, every proof format and every protocol.
fn evidence(bytes: &[u8], trust: &Trust) {
    let inputs = Inputs::new(vec![InputFile::in_memory("evidence.json", bytes)]);
    let (collation, store) =
        assayer_intake::read(inputs, &Reader::new(trust, audit_time()), &Monitor::default()).expect("nobody cancels");
    let Ok(outcome) = collation.finish(&store) else { return };
    for record in outcome.records().take(4) {
        let _ = (outcome.steps(record.key), store.text_at(record.place));
    }
}

fn trust_file(bytes: &[u8], _: &Trust) {
    let folders = ["signers", "services", "tsa", "crls", "ocsp", "pgp", "headers", "ethereum", "proof-points"];
    let names = folders.map(|folder| format!("{folder}/file")).into_iter();
    let files = names.chain(["archive/doi/datacite.json".into()]).map(|name| InputFile::in_memory(&name, bytes));
    let _ = assayer_intake::load_trust_files(&files.collect::<Vec<_>>());
    let _ = assayer_intake::load_trust_files(&[InputFile::in_memory("policy.toml", bytes)]);
}

fn pdf(bytes: &[u8], trust: &Trust) {
    Reading::of("proof-point.pdf", bytes, trust, audit_time());
}

/// What crosses the air gap: a kit, a request or a trusted list.
fn carried(bytes: &[u8], _: &Trust) {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    std::fs::write(&file, bytes).expect("it has room");
    let _ = Kit::open(file.path()).map(|kit| kit.view());
    let _ = Wanted::read(file.path()).map(|wanted| (wanted.lines(), wanted.other_lines()));
    let _ = TrustedList::read(file.path());
}

fn audit_time() -> Time {
    Time::from_unix(1_800_000_000)
}
