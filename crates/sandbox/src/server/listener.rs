//! Accepts connections on loopback, and finds out who is asking.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use der::Decode as _;
use rustls::pki_types::pem::PemObject as _;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig, ServerConnection, StreamOwned};
use serde_json::Value;
use x509_cert::Certificate;

use super::conduct::{Conduct, Gate};
use super::http::{Reply, Request};
use super::{Routes, unusable};
use crate::access;
use crate::error::{Result, SandboxError};

/// It stops listening when dropped.
#[derive(Debug)]
pub(super) struct Listener {
    pub(super) address: SocketAddr,
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

/// TLS 1.3, and the key of the institution's bearer tokens.
pub(super) struct Guard {
    tls: Arc<ServerConfig>,
    token_key: Vec<u8>,
}

struct Service {
    guard: Option<Guard>,
    gate: Gate,
    routes: Vec<Box<dyn Routes>>,
    port: u16,
}

pub(super) fn bind(port: u16) -> Result<(TcpListener, SocketAddr)> {
    let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    socket
        .and_then(|socket| socket.local_addr().map(|address| (socket, address)))
        .map_err(|source| SandboxError::Listen { port, source })
}

impl Listener {
    pub(super) fn start(
        (socket, address): (TcpListener, SocketAddr),
        guard: Option<Guard>,
        routes: Vec<Box<dyn Routes>>,
        conduct: &Conduct,
    ) -> Self {
        let service = Arc::new(Service { guard, gate: Gate::new(conduct), routes, port: address.port() });
        let stopping = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&stopping);
        let thread = thread::spawn(move || {
            for client in socket.incoming().take_while(|_| !stop.load(Ordering::SeqCst)).flatten() {
                let service = Arc::clone(&service);
                // A client that fails or leaves concerns nobody else.
                let _ = thread::Builder::new().spawn(move || service.converse(&client));
            }
        });
        Self { address, stopping, thread: Some(thread) }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::SeqCst);
        // The thread sees the flag only when a connection wakes it.
        if TcpStream::connect(self.address).is_ok()
            && let Some(thread) = self.thread.take()
        {
            let _ = thread.join();
        }
    }
}

impl Service {
    /// Answers one request, and closes.
    fn converse(&self, mut socket: &TcpStream) -> io::Result<()> {
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.set_write_timeout(Some(PATIENCE))?;
        socket.set_nodelay(true)?;
        if let Some(guard) = &self.guard {
            let mut stream =
                StreamOwned::new(ServerConnection::new(Arc::clone(&guard.tls)).map_err(io::Error::other)?, socket);
            if let Ok(mut request) = Request::read(&mut stream) {
                let certificate =
                    stream.conn.peer_certificates().and_then(|chain| Certificate::from_der(chain.first()?).ok());
                request.iter_mut().for_each(|request| guard.identify(request, certificate.as_ref(), self.port));
                self.answer(request).write(&mut stream)?;
                stream.conn.send_close_notify();
                stream.flush()?;
            }
        } else {
            self.answer(Request::read(socket)?).write(&mut socket)?;
        }
        // Closing with bytes unread would reset the connection, and a refused client might never see why.
        socket.shutdown(Shutdown::Write)?;
        io::copy(&mut socket.take(8 << 20), &mut io::sink()).map(drop)
    }

    fn answer(&self, request: std::result::Result<Request, Reply>) -> Reply {
        let routed = |request: &Request| self.routes.iter().find_map(|routes| routes.answer(request));
        request.map_or_else(
            |refusal| refusal,
            |request| {
                self.gate.pass(&request, || routed(&request).unwrap_or_else(|| Reply::error(404, "no such route")))
            },
        )
    }
}

impl Guard {
    pub(super) fn load(access: &Path, index: &Value) -> Result<Self> {
        let [ca, certificate, key] = ["ca.pem", "server.pem", "server.key"].map(|name| access.join(name));
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_file(&ca).map_err(unusable(&ca))?).map_err(unusable(&ca))?;
        // Only the Auditor API needs a certificate, but one that is shown must be sound.
        let clients = WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider))
            .allow_unauthenticated()
            .build();
        let tls = ServerConfig::builder_with_provider(provider)
            .with_protocol_versions(&[&rustls::version::TLS13])
            .map_err(unusable(access))?
            .with_client_cert_verifier(clients.map_err(unusable(&ca))?)
            .with_single_cert(
                vec![CertificateDer::from_pem_file(&certificate).map_err(unusable(&certificate))?],
                PrivateKeyDer::from_pem_file(&key).map_err(unusable(&key))?,
            )
            .map_err(unusable(&key))?;
        let token_key = index["token_key"].as_str().and_then(|key| hex::decode(key).ok());
        Ok(Self {
            tls: Arc::new(tls),
            token_key: token_key.ok_or("server.json names no key for tokens").map_err(unusable(access))?,
        })
    }

    /// A token counts if the institution issued it, or if the key of the client's certificate signed it for this server.
    fn identify(&self, request: &mut Request, certificate: Option<&Certificate>, port: u16) {
        let certified = certificate.map(|certificate| &certificate.tbs_certificate);
        let is_own = |token: &str| {
            let audience = access::audience(certified?.subject_public_key_info.subject_public_key.raw_bytes(), token)?;
            Some(["127.0.0.1", "localhost"].iter().any(|host| audience.starts_with(&format!("https://{host}:{port}/"))))
        };
        request.authorised =
            request.bearer().is_some_and(|token| access::admits(&self.token_key, token) || is_own(token) == Some(true));
        request.client = certified.map(|certified| certified.subject.to_string());
    }
}

const PATIENCE: Duration = Duration::from_secs(30);
