//! The practice institution's write side: what is submitted is sealed by the real clock, into the folder that is served.

mod home;
mod input;
mod journal;
mod omp;
mod rbip;
mod refusal;
mod rsp;
mod scitt;

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use self::home::Home;
use self::refusal::{Answer, Refusal};
use crate::error::Result;
use crate::server::Routes;
use crate::server::http::{Reply, Request};

/// The four services. They take one request at a time, since they share the chain and the folder.
#[derive(Clone)]
pub(crate) struct Services(Arc<Mutex<State>>);

impl Services {
    /// Nothing in the folder changes until a service is used, or has work left from an earlier run.
    pub(crate) fn start(dir: &Path) -> Self {
        let state = State { home: Home::new(dir), rbip: None, omp: None, rsp: None, scitt: None };
        let state = Arc::new(Mutex::new(state));
        let watched = Arc::downgrade(&state);
        thread::spawn(move || {
            thread::sleep(TICK);
            while let Some(state) = watched.upgrade() {
                let worked = state.lock().unwrap_or_else(PoisonError::into_inner).do_what_is_due();
                drop(state);
                // Work that failed is still on disk, and a request for it gets the reason.
                thread::sleep(if worked.is_ok() { TICK } else { 40 * TICK });
            }
        });
        Self(state)
    }

    /// The disclosure, once the request for it is an item in the bank's own evidence, as RBIP demands.
    pub(crate) fn evidence_disclosure(&self, request: &Request, disclosure: Reply) -> Reply {
        let State { home, rbip, .. } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let answer = serve(rbip, home, |node, home| node.record_disclosure(home, request).map(|_| disclosure));
        answer.unwrap_or_else(|refusal| refusal.as_json())
    }
}

impl Routes for Services {
    fn answer(&self, request: &Request) -> Option<Reply> {
        let (base, segments) = BASES.into_iter().find_map(|base| Some((base, request.segments(base)?)))?;
        let path: Vec<&str> = segments.iter().map(String::as_str).collect();
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let State { home, rbip, omp, rsp, scitt } = &mut *state;
        if base == "/scitt/" {
            // A statement's signature is all the authentication that a transparency service needs.
            let answer = serve(scitt, home, |service, home| service.answer(home, request, &path));
            return Some(answer.unwrap_or_else(|refusal| refusal.as_problem_details()));
        }
        let answer = match (base, request.method.as_str(), &path[..]) {
            ("/v1/", "GET", ["events", id]) if request.authorised => return rbip::Node::waiting(rbip, home, id),
            ("/v1/", "POST", ["events" | "bundles"]) | ("/v1/", _, ["webhooks", ..]) if request.authorised => {
                serve(rbip, home, |node, home| node.answer(home, request, &path))
            }
            ("/v1/", ..) => return None,
            _ if !request.authorised => Err(Refusal::unauthorised(base == "/rsp/v1/")),
            ("/omp/v1/", ..) => serve(omp, home, |pipeline, home| pipeline.answer(home, request, &path)),
            ("/rsp/v1/", ..) => serve(rsp, home, |lab, home| lab.answer(home, request, &path)),
            (_, "POST", ["statements"]) => serve(scitt, home, |service, home| service.sign(home, request)),
            _ => Err(Refusal::no_route()),
        };
        Some(answer.unwrap_or_else(|refusal| refusal.as_json()))
    }
}

struct State {
    home: Home,
    rbip: Option<rbip::Node>,
    omp: Option<omp::Pipeline>,
    rsp: Option<rsp::Lab>,
    scitt: Option<scitt::Transparency>,
}

impl State {
    fn do_what_is_due(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        if self.rbip.is_some() || self.home.has(rbip::JOURNAL) {
            outcome = opened(&mut self.rbip, &mut self.home).and_then(|node| node.bundle_if_due(&mut self.home));
        }
        if self.omp.is_some() || self.home.has(omp::REVIEWS) {
            opened(&mut self.omp, &mut self.home)?.escalate_overdue(&mut self.home)?;
        }
        outcome
    }
}

/// A service changes what it remembers only once the change is on disk, so a request that fails can be repeated.
trait Service: Sized {
    /// Takes up what an earlier run left.
    fn open(home: &mut Home) -> Result<Self>;
}

fn opened<'a, S: Service>(slot: &'a mut Option<S>, home: &mut Home) -> Result<&'a mut S> {
    match slot {
        Some(service) => Ok(service),
        None => {
            home.claim()?;
            Ok(slot.insert(S::open(home)?))
        }
    }
}

fn serve<S: Service>(slot: &mut Option<S>, home: &mut Home, job: impl FnOnce(&mut S, &mut Home) -> Answer) -> Answer {
    job(opened(slot, home)?, home)
}

const BASES: [&str; 5] = ["/v1/", "/omp/v1/", "/rsp/v1/", "/vcp/v1/", "/scitt/"];
const TICK: Duration = Duration::from_millis(250);
