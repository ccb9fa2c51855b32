//! Each level, key type and countersignature, as pyHanko, pdfsig, qpdf and Assayer judge it.

use std::fs;
use std::path::Path;
use std::process::Command;

use assayer_proofs::jws::{Header, Jws};
use assayer_proofs::x509::Certificate;
use assayer_sandbox::{PracticeKey, PracticeToken};
use serde_json::Value;

use crate::authority::Authority;
use crate::bench::{Bench, text};
use crate::signing::{
    AUDIT_TIME, assayer, assert_accepted, exits, pdfsig, pyhanko, signed_with, tool, with_token_store,
};

#[test]
fn each_kind_of_key_is_accepted() {
    with_token_store(|dir, _| {
        let bench = Bench::new(dir);
        let rsa = bench.token("rsa", PracticeKey::Rsa);
        let [p256, p384] =
            [("p256", PracticeKey::P256), ("p384", PracticeKey::P384)].map(|(label, key)| bench.token(label, key));
        for (token, args, scheme) in [
            (&rsa, &[][..], "RSA with SHA-256"),
            (&rsa, &["--pss"], "RSA-PSS with SHA-256"),
            (&p256, &[], "ECDSA with SHA-256"),
            (&p384, &["--paper", "letter"], "ECDSA with SHA-384"),
        ] {
            let pdf = bench.export("signed.pdf", Some(token), args);
            assert_accepted(&pdf, token);
            assert!(text(&pdf).contains(&format!("PAdES B-B, {scheme}")), "{scheme}");
            assert_eq!(bench.verify(&[&pdf]).is(0, &[]).signature(0)["level"], "B-B");
        }
        assert!(exits(0, Command::new("pdfinfo").arg(bench.path("signed.pdf"))).contains("612 x 792"));
        bench.refused(signed_with(bench.report("no.pdf"), &p256).arg("--pss"), "no.pdf", "cannot sign with RSA-PSS");
    });
}

#[test]
fn a_stamp_gives_b_t_and_revocation_data_b_lt() {
    with_token_store(|dir, _| {
        let (bench, authority) = (Bench::new(dir), Authority::start(dir.join("authority")));
        let (token, url) = (bench.token("examiner", PracticeKey::P256), format!("{}/stamp", authority.url));
        let judged = |pdf: &Path, level: &str, more: &[&str]| {
            let said = exits(0, pyhanko(pdf, &token).arg("--trust").arg(&authority.root).args(more));
            assert!(said.contains("INTACT:TRUSTED,TIMESTAMP_TOKEN<INTACT:TRUSTED>,UNTOUCHED"), "{said}");
            let said = pdfsig(pdf);
            assert!(said.contains("Signature is Valid") && said.contains("Total document signed"), "{said}");
            exits(0, Command::new("qpdf").arg("--check").arg(pdf));
            assert!(text(pdf).contains(&format!("PAdES {level},")));
            let signature = bench.verify(&[pdf]).is(0, &[]).signature(0).clone();
            assert_eq!(signature["level"], level);
            signature
        };
        // An authority that the reader does not know proves no time, and takes nothing away.
        let stamped = bench.export("stamped.pdf", Some(&token), &["--tsa", &url]);
        assert_eq!(bench.verify(&[&stamped]).is(0, &[]).signature(0)["proven_time"], Value::Null);
        bench.trust("tsa", &authority.root);
        assert!(judged(&stamped, "B-T", &[])["proven_time"].is_string());

        // The signer's lists alone are not enough. The authority now comes from the settings.
        bench.trust("crls", &token.crls);
        fs::write(bench.path("services.toml"), format!("tsa = \"{url}\"")).unwrap();
        let configured = |out| exits(0, signed_with(bench.report(out), &token).env("ASSAYER_CONFIG_DIR", dir));
        assert!(configured("half.pdf").contains("PAdES B-T"));
        bench.trust("crls", &authority.crl);
        assert!(configured("long.pdf").contains("PAdES B-LT"));
        fs::remove_dir_all(bench.bank.trust().join("crls")).unwrap();
        assert_eq!(judged(&bench.path("long.pdf"), "B-LT", &[])["revocation_checked"], true);
        let mut from_its_store = tool("python");
        from_its_store.args(["-c", WITH_ITS_OWN_STORE]).arg(bench.path("long.pdf")).arg(&token.ca).arg(&authority.root);
        assert!(exits(0, &mut from_its_store).contains("True"));

        let mut no_stamp = signed_with(bench.report("no.pdf"), &token);
        bench.refused(
            no_stamp.env("ASSAYER_PIN", "000000").args(["--tsa", &authority.url]),
            "no.pdf",
            "no time stamp was obtained",
        );
    });
}

/// pyHanko again, demanding revocation data for every certificate, and given only what the file holds.
const WITH_ITS_OWN_STORE: &str = "
import sys
from pyhanko.keys import load_certs_from_pemder
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import DocumentSecurityStore, validate_pdf_signature
reader = PdfFileReader(open(sys.argv[1], 'rb'))
settings = dict(trust_roots=list(load_certs_from_pemder(sys.argv[2:])), revocation_mode='require', allow_fetching=False)
context = DocumentSecurityStore.read_dss(reader).as_validation_context(settings)
print(validate_pdf_signature(reader.embedded_signatures[0], context, context).bottom_line)
";

#[test]
fn a_second_person_countersigns_without_breaking_the_first() {
    with_token_store(|dir, _| {
        let bench = Bench::new(dir);
        let (first, second) = (bench.token("first", PracticeKey::P256), bench.token("second", PracticeKey::Rsa));
        let countersign = |pdf: &Path, token: &PracticeToken, out: &str| {
            let mut command = assayer("countersign");
            command
                .arg(pdf)
                .arg("--trust")
                .arg(bench.bank.trust())
                .args(["--at", AUDIT_TIME, "--out"])
                .arg(bench.path(out));
            signed_with(command, token)
        };
        let (once, twice) = (bench.export("once.pdf", Some(&first), &[]), bench.path("twice.pdf"));
        exits(0, &mut countersign(&once, &second, "twice.pdf"));
        assert!(fs::read(&twice).unwrap().starts_with(&fs::read(&once).unwrap()));
        let said = exits(0, pyhanko(&twice, &first).arg("--trust").arg(&second.ca));
        assert!(said.matches("INTACT:TRUSTED").count() == 2 && !said.contains("ILLEGAL"), "{said}");
        assert_eq!(pdfsig(&twice).matches("Signature is Valid").count(), 2);
        exits(0, Command::new("qpdf").arg("--check").arg(&twice));
        assert!(text(&twice).contains("Digitally signed by Countersigned by"));
        assert_eq!(bench.verify(&[&twice]).is(0, &[]).signature(1)["trusted"], true);

        bench.refused(&mut countersign(&once, &first, "no.pdf"), "no.pdf", "under this certificate already");
        bench.refused(
            &mut countersign(&bench.export("unsigned.pdf", None, &[]), &second, "no.pdf"),
            "no.pdf",
            "nobody has signed",
        );
        fs::write(bench.path("longer.pdf"), [fs::read(&once).unwrap(), b"% more".to_vec()].concat()).unwrap();
        bench.refused(
            &mut countersign(&bench.path("longer.pdf"), &second, "no.pdf"),
            "no.pdf",
            "changed after it was signed",
        );
        assert!(exits(2, &mut countersign(&once, &second, "once.pdf")).contains("never overwritten"));

        let thrice = bench.sign_with_pyhanko(&twice, "stranger", None, &["--field", "Third"]);
        bench.verify(&[&thrice]).is(3, &["signer.untrusted"]);
        bench.trust("proof-points", &bench.path("stranger.pem"));
        assert_eq!(bench.verify(&[&thrice]).is(0, &[]).signature(2)["subject"], "CN=stranger");
    });
}

#[test]
fn a_signature_by_pyhanko_is_accepted() {
    let dir = tempfile::tempdir().unwrap();
    let (bench, authority) = (Bench::new(dir.path()), Authority::start(dir.path().join("authority")));
    let (unsigned, url) = (bench.export("unsigned.pdf", None, &[]), format!("{}/stamp", authority.url));
    bench.trust("tsa", &authority.root);
    for (name, args, level) in [
        ("plain", &["--field", "Signature"][..], "B-B"),
        ("visible", &["--field", "1/52,64,200,126/Signature", "--use-pades", "--timestamp-url", &url], "B-T"),
    ] {
        let signed = bench.sign_with_pyhanko(&unsigned, name, Some("proof-points"), args);
        assert_eq!(bench.verify(&[&signed]).is(0, &[]).signature(0)["level"], level);
    }
    // A block over the verdict: doubtful from a trusted signer, and a change from anyone else.
    let covered =
        bench.sign_with_pyhanko(&bench.path("plain.pdf"), "cover", None, &["--field", "1/40,600,560,760/Cover"]);
    bench.verify(&[&covered]).is(1, &["signature.invalid", "signer.untrusted"]);
    bench.trust("proof-points", &bench.path("cover.pem"));
    bench.verify(&[&covered]).is(3, &["report.unconfirmed"]);
}

#[test]
fn the_rsp_report_is_signed_with_the_same_key() {
    with_token_store(|dir, _| {
        let bench = Bench::with(dir, |options| (options.items, options.traces, options.packages) = (0, 0, 3));
        let token = bench.token("examiner", PracticeKey::P384);
        let text = fs::read_to_string(bench.export("report.jws", Some(&token), &["--rsp-report"])).unwrap();
        let jws = Jws::parse(text.trim()).unwrap();
        let header = Header::parse(jws.header_text()).unwrap();
        let certificate = Certificate::parse(&header.certificates[0]).unwrap();
        assert!(certificate.subject().contains("Practice Examiner"));
        assert!(certificate.key().verifies(
            header.scheme.unwrap(),
            text.rsplit_once('.').unwrap().0.as_bytes(),
            jws.signature()
        ));
        let mut plain = assayer("verify");
        plain.arg(bench.bank.evidence()).arg("--trust").arg(bench.bank.trust()).args([
            "--at",
            AUDIT_TIME,
            "--format",
            "rsp-report",
        ]);
        let plain: Value = serde_json::from_str(&exits(0, &mut plain)).unwrap();
        assert_eq!(serde_json::from_slice::<Value>(&jws.payload().unwrap()).unwrap(), plain);
    });
}
