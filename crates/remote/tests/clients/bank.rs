//! A scripted server on loopback, with its own certificates.

use std::io::{self, BufRead as _, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::{fs, thread};

use assayer_remote::rbip::{Node, Selection};
use assayer_remote::{Access, Bearer, Client, Identity, Limits, Progress, RemoteError, Saved, Watcher};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig, ServerConnection, StreamOwned};
use tempfile::TempDir;

/// How the certificates or TLS depart from a sound set-up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Setup {
    Sound,
    ServerOfAnotherCa,
    ServerExpired,
    ServerForAnotherHost,
    ServerIsTheCa,
    ServerIsTheExpiredCa,
    ServerIsAnotherCa,
    ClientOfAnotherCa,
    ClientExpired,
    Tls12Only,
}

pub(crate) struct Bank {
    pub(crate) url: String,
    pub(crate) limits: Limits,
    dir: TempDir,
    heads: Arc<Mutex<Vec<String>>>,
}

type Script = dyn Fn(&str, &mut dyn Write) -> io::Result<()> + Send + Sync;

impl Bank {
    /// `script` gets each request's target after `/audit/v1/`, and writes the raw reply.
    pub(crate) fn start(
        setup: Setup,
        script: impl Fn(&str, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let dir = TempDir::new().unwrap();
        let tls = Arc::new(certify(setup, &dir));
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("https://{}/audit/v1/", listener.local_addr().unwrap());
        let heads = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&heads);
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let _ = answer(&socket, Arc::clone(&tls), &log, &script);
                // No close_notify, like many small servers.
                let _ = socket.shutdown(Shutdown::Write).and_then(|()| io::copy(&mut &socket, &mut io::sink()));
            }
        });
        Self { url, limits: Limits::default(), dir, heads }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub(crate) fn client(&self) -> Result<Client, RemoteError> {
        let mut access = Access::default();
        access.identity = Some(Identity::from_files(&self.path("client.pem"), Some(&self.path("client.key")), None)?);
        access.bearer = Some(Bearer::from_file(&self.path("token"))?);
        (access.ca, access.limits) = (Some(self.path("ca.pem")), self.limits);
        Client::new(&self.url, &access)
    }

    pub(crate) fn pull(&self, ids: &[&str]) -> Result<Saved, RemoteError> {
        self.pull_watched(ids, &AtomicBool::new(false), &mut drop)
    }

    pub(crate) fn pull_watched(
        &self,
        ids: &[&str],
        cancel: &AtomicBool,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Saved, RemoteError> {
        let mut selection = Selection::default();
        selection.ids = ids.iter().map(|id| id.to_string()).collect();
        Node::new(&self.client()?, None, &self.path("out")).pull(&selection, &mut Watcher::new(cancel, progress))
    }

    /// The name and content of everything in the output folder.
    pub(crate) fn saved(&self) -> Vec<(String, String)> {
        let entries = fs::read_dir(self.path("out")).into_iter().flatten().flatten();
        let mut files: Vec<_> = entries
            .map(|entry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap()))
            .collect();
        files.sort();
        files
    }

    /// The head of every request so far.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.heads.lock().unwrap().clone()
    }
}

pub(crate) fn reply(out: &mut dyn Write, status: &str, body: &str) -> io::Result<()> {
    write!(out, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

/// Spaced as no serialiser would space it.
pub(crate) fn bundle(id: &str) -> String {
    format!("{{ \"item_count\" : 1.0,\r\n\t\"bundle_id\":{} }}\n\n", serde_json::Value::from(id))
}

fn answer(socket: &TcpStream, tls: Arc<ServerConfig>, log: &Mutex<Vec<String>>, script: &Script) -> io::Result<()> {
    let mut stream = StreamOwned::new(ServerConnection::new(tls).unwrap(), socket);
    let (mut reader, mut head) = (BufReader::new(&mut stream), String::new());
    while reader.read_line(&mut head)? > 2 {}
    log.lock().unwrap().push(head.clone());
    script(head.split(' ').nth(1).unwrap_or_default().trim_start_matches("/audit/v1/"), &mut stream)?;
    stream.flush()
}

fn certify(setup: Setup, dir: &TempDir) -> ServerConfig {
    let params = |host: &str, expired: bool| {
        let mut params = CertificateParams::new([host.to_owned()]).unwrap();
        if expired {
            params.not_after = rcgen::date_time_ymd(2020, 1, 1);
        }
        params
    };
    let [ca, other_ca] = ["Bank CA", "Other CA"].map(|name| {
        let mut params = params("127.0.0.1", setup == Setup::ServerIsTheExpiredCa);
        params.distinguished_name.push(DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
    });
    let leaf = |host: &str, expired: Setup, foreign: Setup| {
        let key = KeyPair::generate().unwrap();
        (params(host, setup == expired).signed_by(&key, if setup == foreign { &other_ca } else { &ca }).unwrap(), key)
    };
    let (client, client_key) = leaf("examiner.example", Setup::ClientExpired, Setup::ClientOfAnotherCa);
    let host = if setup == Setup::ServerForAnotherHost { "bank.example" } else { "127.0.0.1" };
    let (server, server_key) = leaf(host, Setup::ServerExpired, Setup::ServerOfAnotherCa);
    let (server, server_key) = match setup {
        Setup::ServerIsTheCa | Setup::ServerIsTheExpiredCa => (ca.der(), ca.key()),
        Setup::ServerIsAnotherCa => (other_ca.der(), other_ca.key()),
        _ => (server.der(), &server_key),
    };
    let files = [
        ("ca.pem", ca.pem()),
        ("client.pem", client.pem()),
        ("client.key", client_key.serialize_pem()),
        ("other.key", other_ca.key().serialize_pem()),
        ("token", "secret.token.value\n".into()),
    ];
    for (name, content) in files {
        fs::write(dir.path().join(name), content).unwrap();
    }

    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let mut roots = RootCertStore::empty();
    roots.add(ca.der().clone()).unwrap();
    let clients = WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider)).build().unwrap();
    let version = if setup == Setup::Tls12Only { &rustls::version::TLS12 } else { &rustls::version::TLS13 };
    let builder = ServerConfig::builder_with_provider(provider).with_protocol_versions(&[version]).unwrap();
    let key = server_key.serialize_der().try_into().unwrap();
    builder.with_client_cert_verifier(clients).with_single_cert(vec![server.clone()], key).unwrap()
}
