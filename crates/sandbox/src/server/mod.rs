//! The practice Auditor API: TLS 1.3 on loopback, a client certificate and a bearer token.

mod http;
mod routes;

use std::io::{Read as _, Write as _};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{fmt, io};

use rustls::pki_types::pem::PemObject as _;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig, ServerConnection, StreamOwned};

use self::http::{Reply, Request};
use self::routes::Api;
use crate::error::{Result, SandboxError};

/// A running Auditor API. It stops listening when dropped.
#[derive(Debug)]
pub struct Server {
    address: SocketAddr,
    stopping: Arc<AtomicBool>,
    listener: Option<JoinHandle<()>>,
}

impl Server {
    /// Serves a folder that [`write_demo`](crate::write_demo) or [`generate`](crate::generate) wrote, on a port of
    /// 127.0.0.1. Port 0 takes a free one.
    pub fn start(dir: &Path, port: u16) -> Result<Self> {
        let api = Arc::new(Api::load(dir)?);
        let tls = Arc::new(tls_config(&dir.join("access"))?);
        let cannot_listen = |source: io::Error| SandboxError::Listen { port, source };
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(cannot_listen)?;
        let address = socket.local_addr().map_err(cannot_listen)?;
        let stopping = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&stopping);
        let listener = thread::spawn(move || {
            for client in socket.incoming().take_while(|_| !stop.load(Ordering::SeqCst)).flatten() {
                let (api, tls) = (Arc::clone(&api), Arc::clone(&tls));
                // A client that fails or leaves concerns nobody else.
                let _ = thread::Builder::new().spawn(move || converse(&client, tls, &api));
            }
        });
        Ok(Self { address, stopping, listener: Some(listener) })
    }

    /// The API's base, such as `https://127.0.0.1:8443/audit/v1/`.
    pub fn url(&self) -> String {
        format!("https://{}{}", self.address, routes::BASE)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::SeqCst);
        // The listener sees the flag only when a connection wakes it.
        if TcpStream::connect(self.address).is_ok()
            && let Some(listener) = self.listener.take()
        {
            let _ = listener.join();
        }
    }
}

/// Answers one request, and closes.
fn converse(socket: &TcpStream, tls: Arc<ServerConfig>, api: &Api) -> io::Result<()> {
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.set_write_timeout(Some(PATIENCE))?;
    socket.set_nodelay(true)?;
    let mut stream = StreamOwned::new(ServerConnection::new(tls).map_err(io::Error::other)?, socket);
    if let Ok(request) = Request::read(&mut stream) {
        let reply =
            request.map_or_else(|| Reply::error(400, "the request is not HTTP/1.1"), |request| api.answer(&request));
        reply.write(&mut stream)?;
        stream.conn.send_close_notify();
        stream.flush()?;
    }
    // Closing with bytes unread would reset the connection, and a refused client might never see the alert.
    socket.shutdown(Shutdown::Write)?;
    io::copy(&mut socket.take(1 << 20), &mut io::sink()).map(drop)
}

fn tls_config(access: &Path) -> Result<ServerConfig> {
    let [ca, certificate, key] = ["ca.pem", "server.pem", "server.key"].map(|name| access.join(name));
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(&ca).map_err(unusable(&ca))?).map_err(unusable(&ca))?;
    let clients = WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider)).build();
    ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[&rustls::version::TLS13])
        .map_err(unusable(access))?
        .with_client_cert_verifier(clients.map_err(unusable(&ca))?)
        .with_single_cert(
            vec![CertificateDer::from_pem_file(&certificate).map_err(unusable(&certificate))?],
            PrivateKeyDer::from_pem_file(&key).map_err(unusable(&key))?,
        )
        .map_err(unusable(&key))
}

fn unusable<E: fmt::Display>(path: &Path) -> impl FnOnce(E) -> SandboxError + '_ {
    move |reason| SandboxError::NotServable { path: path.to_owned(), reason: reason.to_string() }
}

const PATIENCE: Duration = Duration::from_secs(30);
