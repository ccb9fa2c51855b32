//! A time-stamping authority on loopback, which is OpenSSL's, with its root and revocation list.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::signing::exits;

pub(crate) struct Authority {
    /// Add `/stamp` for a stamp, and anything else for a reply that is none.
    pub(crate) url: String,
    pub(crate) root: PathBuf,
    pub(crate) crl: PathBuf,
}

impl Authority {
    pub(crate) fn start(dir: PathBuf) -> Self {
        fs::create_dir(&dir).unwrap();
        for (name, content) in [("openssl.cnf", CONFIGURATION), ("index", ""), ("serial", "01"), ("number", "01")] {
            fs::write(dir.join(name), content).unwrap();
        }
        openssl(&dir, &format!("{NEW} -extensions root -subj /CN=Stamps-Root -keyout root.key -out tsa-root.pem"));
        openssl(
            &dir,
            &format!(
                "{NEW} -extensions leaf -subj /CN=Stamps -keyout tsa.key -out tsa.pem -CA tsa-root.pem -CAkey root.key"
            ),
        );
        openssl(&dir, "ca -config openssl.cnf -gencrl -out tsa.crl");
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let authority = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            root: dir.join("tsa-root.pem"),
            crl: dir.join("tsa.crl"),
        };
        std::thread::spawn(move || listener.incoming().for_each(|stream| answer(&dir, stream.unwrap())));
        authority
    }

    /// Writes `NAME.key` and `NAME.pem` for a signer of documents, beside the authority's own folder.
    pub(crate) fn issue(&self, name: &str) {
        let names = format!("-subj /CN={name} -keyout ../{name}.key -out ../{name}.pem");
        openssl(
            self.root.parent().unwrap(),
            &format!("{NEW} -extensions signer {names} -CA tsa-root.pem -CAkey root.key"),
        );
    }

    pub(crate) fn revoke(&self, name: &str) {
        let dir = self.root.parent().unwrap();
        openssl(dir, &format!("ca -config openssl.cnf -revoke ../{name}.pem -crl_reason keyCompromise"));
        openssl(dir, "ca -config openssl.cnf -gencrl -out tsa.crl");
    }
}

fn answer(dir: &Path, mut stream: TcpStream) {
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> =
        reader.by_ref().lines().map(|line| line.unwrap().to_lowercase()).take_while(|line| !line.is_empty()).collect();
    let mut request =
        vec![0; head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok()).unwrap()];
    reader.read_exact(&mut request).unwrap();
    fs::write(dir.join("request"), request).unwrap();
    openssl(dir, "ts -config openssl.cnf -reply -queryfile request -out reply");
    let reply = if head[0].contains("/stamp") { fs::read(dir.join("reply")).unwrap() } else { b"<html>".to_vec() };
    let head = format!(
        "HTTP/1.1 200 OK\r\nContent-Type: application/timestamp-reply\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        reply.len()
    );
    stream.write_all(&[head.as_bytes(), &reply].concat()).unwrap();
}

fn openssl(dir: &Path, args: &str) {
    exits(0, Command::new("openssl").args(args.split(' ')).current_dir(dir));
}

const NEW: &str = "req -config openssl.cnf -x509 -nodes -days 30 -newkey ec -pkeyopt ec_paramgen_curve:P-256";
const CONFIGURATION: &str = "
[req]
distinguished_name = name
[name]
[root]
basicConstraints = critical,CA:true
keyUsage = critical,keyCertSign,cRLSign
[leaf]
keyUsage = critical,digitalSignature,nonRepudiation
extendedKeyUsage = critical,timeStamping
[signer]
keyUsage = critical,nonRepudiation
[ca]
default_ca = lists
[lists]
database = index
crlnumber = number
certificate = tsa-root.pem
private_key = root.key
default_md = sha256
default_crl_days = 30
[tsa]
default_tsa = stamps
[stamps]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256,sha384,sha512
ess_cert_id_alg = sha256
";
