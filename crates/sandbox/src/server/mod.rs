//! The practice institution on loopback: its node over TLS 1.3, and the independent witnesses over plain HTTP.

mod archive;
mod auditor;
mod blocks;
mod conduct;
pub(crate) mod http;
mod ledger;
mod listener;
mod self_check;
mod witnesses;

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use self::auditor::Api;
pub use self::conduct::{Conduct, Lie};
use self::http::{Reply, Request};
use self::listener::{Guard, Listener};
use self::witnesses::Witnesses;
use crate::error::{Result, SandboxError, at};
use crate::node::Services;

/// A running institution, with its witnesses. It stops listening when dropped.
#[derive(Debug)]
pub struct Server {
    institution: Listener,
    witnesses: Listener,
    services: PathBuf,
}

/// A part of a server.
pub(crate) trait Routes: Send + Sync {
    /// None for a request that is not this part's.
    fn answer(&self, request: &Request) -> Option<Reply>;
}

impl Server {
    /// Serves a folder that [`write_demo`](crate::write_demo) or [`generate`](crate::generate) wrote, on a port of
    /// 127.0.0.1. Port 0 takes a free one. The witnesses always take a free one.
    pub fn start(dir: &Path, port: u16) -> Result<Self> {
        Self::start_with(dir, port, &Conduct::default())
    }

    /// The same, with another rate limit or with lies.
    pub fn start_with(dir: &Path, port: u16, conduct: &Conduct) -> Result<Self> {
        let path = dir.join("access").join("server.json");
        let index = serde_json::from_slice(&fs::read(&path).map_err(unusable(&path))?).map_err(unusable(&path))?;
        let guard = Guard::load(&dir.join("access"), &index)?;
        let (institution, witnesses) = (listener::bind(port)?, listener::bind(0)?);
        let elsewhere = format!("http://{}/", witnesses.1);

        let stand_ins = Witnesses::new(dir, &elsewhere, conduct)?;
        let services = dir.join("access").join("services.toml");
        fs::write(&services, stand_ins.settings()).map_err(at(&services))?;
        let node = Services::start(dir);
        let api = Api::new(dir, &index, &elsewhere, conduct, node.clone())?;
        let routes: Vec<Box<dyn Routes>> = vec![Box::new(node), Box::new(api)];
        Ok(Self {
            institution: Listener::start(institution, Some(guard), routes, conduct),
            witnesses: Listener::start(witnesses, None, vec![Box::new(stand_ins)], conduct),
            services,
        })
    }

    /// The Auditor API's base, such as `https://127.0.0.1:8443/audit/v1/`.
    pub fn url(&self) -> String {
        self.origin() + auditor::AUDITOR
    }

    /// The base of the internal API.
    pub fn read_url(&self) -> String {
        self.origin() + auditor::INTERNAL
    }

    /// The base of the public API.
    pub fn public_url(&self) -> String {
        self.origin() + auditor::PUBLIC
    }

    /// The institution's scheme, host and port.
    pub fn origin(&self) -> String {
        format!("https://{}", self.institution.address)
    }

    /// Where the witnesses are, such as `http://127.0.0.1:8080/`. The time-stamping authority is at `tsa` under it.
    pub fn witness_url(&self) -> String {
        format!("http://{}/", self.witnesses.address)
    }

    /// The file that names the witnesses, for `assayer fetch --services`.
    pub fn services(&self) -> &Path {
        &self.services
    }
}

fn unusable<E: fmt::Display>(path: &Path) -> impl FnOnce(E) -> SandboxError + '_ {
    move |reason| SandboxError::NotServable { path: path.to_owned(), reason: reason.to_string() }
}

/// The paths in a folder, in the order of their names; none if there is no such folder.
fn listing(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

fn found(body: Option<serde_json::Value>, absence: &str) -> Reply {
    body.map_or_else(|| Reply::error(404, absence), |body| Reply::json(200, &body))
}
