//! RSP's producer and registrar: seal, anchor, register and revoke.

mod draft;
mod package;

use serde_json::Value;

use self::draft::Draft;
use self::package::Package;
use super::Service;
use super::home::{Home, certificate_life};
use super::input::{self, MOST_BYTES};
use super::journal::Journal;
use super::refusal::{Answer, Refusal};
use crate::clock::{date, now};
use crate::error::Result;
use crate::options::{Binding, ChainJoin, Options};
use crate::rsp::hashes::CpoChain;
use crate::rsp::seal::Sealer;
use crate::server::http::{Reply, Request};

/// Not the demo's lab, so it has a CPO chain of its own.
const LAB: &str = "Practice Bank Live Lab";
const JOURNAL: &str = "access/node/rsp.jsonl";
const FOLDER: &str = "evidence/rsp/live";
const PARSE: &str = "ERR_PARSE";

pub(super) struct Lab {
    journal: Journal,
    sealer: Sealer,
    /// A package's id is its place here, and its CPO's `block_index`.
    packages: Vec<Package>,
}

impl Service for Lab {
    fn open(home: &mut Home) -> Result<Self> {
        let mut packages = Vec::new();
        let journal = Journal::open(home.path(JOURNAL), |line| Package::read(&line)?.shelve(&mut packages))?;
        let sealer = Sealer::lasting(LAB, &Options::default(), certificate_life(), certificate_life())?;
        home.trust_root("signers", &sealer.root_pem())?;
        Ok(Self { journal, sealer, packages })
    }
}

impl Lab {
    pub(super) fn answer(&mut self, home: &mut Home, request: &Request, path: &[&str]) -> Answer {
        let (status, package) = match (request.method.as_str(), path) {
            ("GET", ["files", name]) => return self.file(home, name),
            ("GET", ["packages", id]) => return Ok(Reply::json(200, &self.find(id)?.status())),
            ("POST", ["seal"]) => (201, self.seal(home, Draft::read(&request.body)?)?),
            ("POST", [operation @ ("anchor" | "register" | "revoke")]) => {
                let parse = |refusal: Refusal| refusal.coded(PARSE);
                let body = input::object(&request.body, MOST_BYTES).map_err(parse)?;
                let package = self.find(input::text(&body, "package").map_err(parse)?)?.clone();
                if package.is_revoked {
                    return Err(Refusal::new(409, "ERR_REVOKED", "the package has been revoked; seal a new one"));
                }
                let changed = match *operation {
                    "anchor" => package.anchor(home)?,
                    "register" => package.register(home)?,
                    _ => package.revoke(home, &self.sealer, input::text(&body, "reason").map_err(parse)?)?,
                };
                (200, changed)
            }
            _ => return Err(Refusal::no_route()),
        };
        self.journal.append(&package.line())?;
        let reply = Reply::json(status, &package.status());
        package.shelve(&mut self.packages);
        Ok(reply)
    }

    /// By its id, DOI or REMID.
    fn find(&self, name: &str) -> Answer<&Package> {
        let doi = draft::bare_doi(name);
        let is_it = |one: &&Package| one.id.to_string() == name || one.doi() == doi || one.cpo["remid"] == name;
        let code = if name.starts_with("REMID:") { "ERR_REMID_RESOLVE" } else { "ERR_DOI_RESOLVE" };
        self.packages.iter().find(is_it).ok_or_else(|| Refusal::new(404, code, "this lab sealed no such package"))
    }

    fn file(&self, home: &Home, name: &str) -> Answer {
        if !self.packages.iter().any(|package| package.files().iter().any(|own| own == name)) {
            return Err(Refusal::unknown("file"));
        }
        let kinds = [
            (".rsp.json", "application/rsp-ep+json"),
            (".rsp-cpo.json", "application/rsp-cpo+json"),
            (".json", "application/json"),
        ];
        let kind = kinds.into_iter().find(|(end, _)| name.ends_with(end));
        let kind = kind.map_or("application/octet-stream", |(_, kind)| kind);
        Ok(Reply::bytes(200, kind, home.read(&format!("{FOLDER}/{name}"))?))
    }

    /// The signature covers the DOI and the proof's name, so both are reserved now.
    fn seal(&self, home: &mut Home, draft: Draft) -> Answer<Package> {
        draft.parents.iter().try_for_each(|parent| self.check_parent(home, parent))?;
        let (id, mut chain) = (self.packages.len(), CpoChain::new(ChainJoin::default(), Binding::default()));
        let mut time = now();
        if let Some(last) = self.packages.last() {
            chain = chain.after(&last.cpo).ok_or_else(|| home.unusable(JOURNAL, "its last CPO is damaged"))?;
            time = time.max(input::time(&last.cpo, "created_at").unwrap_or(time));
        }
        let record_id = home.dice.uuid();
        let suffix = format!("{}/{}", date(time).replacen('-', ".", 1).replace('-', ""), &record_id[..8]);
        let remid = format!("REMID:{suffix}");
        let (cpo, _) = chain.extend(&draft.digests, &record_id, &remid, time);
        let (title, has_payload) = (draft.name.clone(), draft.content.is_some());
        let package =
            Package { id, title, cpo, has_payload, anchor: Value::Null, is_registered: false, is_revoked: false };
        let mut manifest = package.manifest(&draft, time);
        manifest["cpo_ref"] = format!("urn:rem:cpo:{suffix}").into();
        match &draft.content {
            Some(content) => home.write(&package.path(""), content)?,
            // An attempt that failed may have left one.
            None => home.remove(&package.path(""))?,
        }
        home.write(&package.path(".rsp-cpo.json"), &self.sealer.seal(&package.cpo)?)?;
        home.write(&package.path(".rsp.json"), &self.sealer.seal(&manifest)?)?;
        Ok(package)
    }

    fn check_parent(&self, home: &Home, doi: &str) -> Answer<()> {
        if self.find(doi).is_ok_and(|parent| parent.is_revoked) {
            return Err(Refusal::new(409, "ERR_REVOKED", format!("the parent {doi} has been revoked")));
        }
        if !home.list("trust/archive").contains(&doi.replace('/', "_")) {
            return Err(Refusal::bad(
                "ERR_DOI_RESOLVE",
                format!("the parent {doi} is not registered; register it first"),
            ));
        }
        Ok(())
    }
}
