//! Mutual TLS against a server that is not ours, with keys that OpenSSL wrote and keys in SoftHSM.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};

use crate::office::{ASSAYER, Office, Said, exits};

struct Nginx {
    office: Office,
    process: Child,
    port: u16,
}

const EC: &str = "ec -pkeyopt ec_paramgen_curve:P-256";

impl Nginx {
    /// It answers a bundle that names the client's certificate and repeats its token.
    fn start(protocol: &str) -> Self {
        let office = Office::new();
        for ca in ["ca", "other-ca"] {
            openssl(&office, &format!("req -x509 -newkey {EC} -nodes -keyout {ca}.key -out {ca}.pem -subj /CN={ca}"));
        }
        certify(&office, "server", EC, "ca", 1);
        // The port is free when it is chosen, but another test may take it before nginx does.
        for _ in 0..5 {
            let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            let folders: String = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
                .map(|kind| format!("{kind}_temp_path {kind};"))
                .concat();
            let reply = r#"{"bundle_id": "a", "client": "$ssl_client_s_dn", "token": "$http_authorization"}"#;
            let server = format!(
                "listen 127.0.0.1:{port} ssl; ssl_protocols {protocol}; ssl_certificate server.pem; ssl_certificate_key server.key;
                 ssl_client_certificate ca.pem; ssl_verify_client on; location = /bundles/a {{ return 200 '{reply}'; }}"
            );
            office.write("nginx.conf", format!("daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} server {{ {server} }} }}"));
            let mut command = office.command("/usr/sbin/nginx", "-c nginx.conf -e error.log -p");
            let mut process = command
                .arg(office.path(""))
                .stderr(Stdio::null())
                .spawn()
                .expect("nginx is missing; run packaging/setup.sh test");
            while process.try_wait().unwrap().is_none() {
                if office.path("pid").exists() && TcpStream::connect(("127.0.0.1", port)).is_ok() {
                    return Self { office, process, port };
                }
                std::thread::sleep(Duration::from_millis(20));
            }
        }
        panic!("nginx does not start: {}", office.read("error.log"));
    }

    #[track_caller]
    fn pull(&self, code: i32, flags: &str, secret: Option<&str>) -> Said {
        let _ = fs::remove_dir_all(self.office.path("out"));
        let mut pull = self
            .office
            .command(ASSAYER, &format!("pull https://127.0.0.1:{}/ --bundle a --out out {flags}", self.port));
        pull.env("SOFTHSM2_CONF", self.office.path("softhsm.conf"));
        pull.envs(secret.into_iter().flat_map(|secret| [("ASSAYER_KEY_PASSWORD", secret), ("ASSAYER_PIN", secret)]));
        let said = exits(code, &mut pull);
        assert!(secret.is_none_or(|secret| !said.0.contains(secret)));
        said
    }

    /// Whether the last pull came as this client, with a JWT that OpenSSL finds signed by its key.
    #[track_caller]
    fn assert_came_as(&self, client: &str) {
        let reply: serde_json::Value = serde_json::from_str(&self.office.read("out/bundle-a.json")).unwrap();
        assert_eq!(reply["client"], format!("CN={client}"));
        let (input, signature) = reply["token"].as_str().unwrap()["Bearer ".len()..].rsplit_once('.').unwrap();
        let mut signature = BASE64_URL_SAFE_NO_PAD.decode(signature).unwrap();
        if let (r, s) = signature.split_at(32)
            && s.len() == 32
        {
            let (r, s) = (hex::encode(r), hex::encode(s));
            self.office
                .write("signature.conf", format!("asn1=SEQUENCE:pair\n[pair]\nr=INTEGER:0x{r}\ns=INTEGER:0x{s}\n"));
            openssl(&self.office, "asn1parse -genconf signature.conf -out signature");
            signature = fs::read(self.office.path("signature")).unwrap();
        }
        self.office.write("input", input);
        self.office.write("signature", signature);
        openssl(&self.office, &format!("dgst -sha256 -prverify {client}.key -signature signature input"));
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[track_caller]
fn openssl(office: &Office, line: &str) {
    exits(0, &mut office.command("openssl", line));
}

fn certify(office: &Office, name: &str, key: &str, ca: &str, days: i32) {
    office.write("extensions", "subjectAltName=IP:127.0.0.1\nbasicConstraints=CA:FALSE\n");
    openssl(office, &format!("req -newkey {key} -nodes -keyout {name}.key -out request -subj /CN={name}"));
    // `x509 -req` of newer versions refuses a negative number of days.
    office.write("index", "");
    office.write("ca.conf", "[ca]\ndefault_ca=own\n[own]\ndatabase=index\nnew_certs_dir=.\nrand_serial=yes\ndefault_md=sha256\npolicy=any\n[any]\ncommonName=supplied\n");
    let life = if days > 0 {
        format!("-days {days}")
    } else {
        "-startdate 20200101000000Z -enddate 20210101000000Z".to_owned()
    };
    openssl(
        office,
        &format!(
            "ca -batch -config ca.conf -cert {ca}.pem -keyfile {ca}.key -extfile extensions -in request -out {name}.pem {life}"
        ),
    );
}

#[test]
fn a_key_is_used_in_every_form_that_openssl_writes() {
    let nginx = Nginx::start("TLSv1.3");
    let forms = [
        ("pkey -in KEY -aes256", "--cert CERT --key sealed"),
        ("pkcs8 -topk8 -in KEY -v2 des3 -v2prf hmacWithSHA1", "--cert CERT --key sealed"),
        ("pkey -in KEY -traditional -aes128", "--cert CERT --key sealed"),
        ("pkey -in KEY -traditional -aes256", "--cert CERT --key sealed"),
        ("pkey -in KEY -traditional -des3", "--cert CERT --key sealed"),
        ("pkcs12 -export -in CERT -inkey KEY -certfile ca.pem", "--cert sealed"),
        ("pkcs12 -export -in CERT -inkey KEY -certfile ca.pem -legacy", "--cert sealed"),
    ];
    for (client, key) in [("ec", EC), ("rsa", "rsa:2048")] {
        certify(&nginx.office, client, key, "ca", 1);
        let named =
            |line: &str| line.replace("KEY", &format!("{client}.key")).replace("CERT", &format!("{client}.pem"));
        nginx.pull(0, &named("--cert CERT --key KEY --ca ca.pem --sign-token"), None);
        nginx.assert_came_as(client);
        for (conversion, flags) in forms {
            openssl(&nginx.office, &named(&format!("{conversion} -passout pass:gehéim -out sealed")));
            let flags = named(&format!("{flags} --ca ca.pem --sign-token"));
            nginx.pull(2, &flags, None).has("set ASSAYER_KEY_PASSWORD");
            nginx.pull(2, &flags, Some("mistyped")).has("does not open sealed");
            nginx.pull(0, &flags, Some("gehéim"));
            nginx.assert_came_as(client);
        }
    }
    openssl(&nginx.office, "pkcs12 -export -in ec.pem -inkey ec.key -passout pass: -out open.p12");
    nginx.pull(0, "--cert open.p12 --ca ca.pem", None);
}

#[test]
fn a_key_that_stays_in_softhsm_makes_the_handshake_and_signs_the_token() {
    const PIN: &str = "731905";
    let nginx = Nginx::start("TLSv1.3");
    let office = &nginx.office;
    let module = ["/usr/lib/softhsm/libsofthsm2.so", "/usr/lib64/pkcs11/libsofthsm2.so"]
        .into_iter()
        .find(|path| Path::new(path).exists())
        .unwrap();
    fs::create_dir(office.path("tokens")).unwrap();
    office.write("softhsm.conf", format!("directories.tokendir = {}\n", office.path("tokens").display()));
    let tool = |program, line: String| {
        exits(0, office.command(program, &line).env("SOFTHSM2_CONF", office.path("softhsm.conf")))
    };
    tool("softhsm2-util", format!("--init-token --free --label card --pin {PIN} --so-pin 12345678"));
    for (client, key, id) in [("ec", EC, "01"), ("rsa", "rsa:2048", "02")] {
        certify(office, client, key, "ca", 1);
        openssl(office, &format!("x509 -in {client}.pem -outform DER -out certificate"));
        tool("softhsm2-util", format!("--import {client}.key --token card --label {client} --id {id} --pin {PIN}"));
        tool(
            "pkcs11-tool",
            format!(
                "--module {module} --token-label card --pin {PIN} --write-object certificate --type cert --label {client} --id {id}"
            ),
        );
        let flags = format!("--card {client} --pkcs11 {module} --ca ca.pem --sign-token");
        nginx.pull(2, &flags, Some("000000")).has("PIN");
        nginx.pull(0, &flags, Some(PIN));
        nginx.assert_came_as(client);
    }
}

#[test]
fn each_refusal_has_its_own_message() {
    let nginx = Nginx::start("TLSv1.3");
    for (client, ca, days) in [("sound", "ca", 1), ("expired", "ca", 0), ("stranger", "other-ca", 1)] {
        certify(&nginx.office, client, EC, ca, days);
    }
    nginx.pull(2, "--cert expired.pem --key expired.key --ca ca.pem", None).has("because it has expired");
    nginx
        .pull(2, "--cert stranger.pem --key stranger.key --ca ca.pem", None)
        .has("refused your client certificate; check");
    nginx.pull(2, "--ca ca.pem", None).has("wants a client certificate");
    nginx.pull(2, "--cert sound.pem --key sound.key --ca other-ca.pem", None).has("unknown CA");
    Nginx::start("TLSv1.2").pull(2, "--ca ca.pem", None).has("does not offer TLS 1.3");
}
