//! Pulling, fetching, kits and the offline switch.

mod errand;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use assayer_workbench::kit::{Destination, Kit, KitError, KitView, Wanted};
use assayer_workbench::online::{self, Job, OnlineError, Services, Step, Switch, Transfer, TrustedList};
use assayer_workbench::{Monitor, NodeClaim};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::errand::{ConnectionOrder, ErrandOrder};
use super::{Reply, Shared, in_background};
use crate::failure::{Failure, FailureCode};
use crate::launch::typed_path;
use crate::session::Session;

/// The transfer under way. The session lets only one run at a time.
#[derive(Default)]
pub(crate) struct Underway {
    cancel: AtomicBool,
    step: Mutex<Option<Step>>,
}

type Watched<'a> = tauri::State<'a, Arc<Underway>>;

/// It may hold a password or a PIN, so it cannot be printed.
#[derive(Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum TransferOrder {
    Get { connection: Box<ConnectionOrder>, errand: Box<ErrandOrder>, folder: String },
    Fetch { again: bool },
    WriteRequest { path: String, again: bool },
    MakeKit { request: String, carried: String, path: String },
    ImportKit { path: String, fingerprint: String },
    ImportTrustedList { path: String },
}

#[derive(Debug, Serialize, TS)]
pub(crate) struct OnlineView {
    /// What services could supply; none if the case has no current result.
    needs: Option<Vec<String>>,
    /// Each configured service's name and address.
    services: Vec<(String, String)>,
    /// Where the list comes from, or why it cannot be read.
    services_source: String,
    /// The most notable of what the institution's systems say of themselves.
    claims: Vec<NodeClaim>,
    claim_count: usize,
}

#[derive(Debug, Serialize, TS)]
pub(crate) struct SwitchView {
    offline: bool,
    locked: bool,
}

#[tauri::command]
pub(super) async fn online_view(session: Shared<'_>) -> Reply<OnlineView> {
    const MOST_CLAIMS: usize = 500;
    in_background(session, |session| {
        let case = session.case()?;
        let (run, is_stale) = (case.run()?, case.is_stale()?);
        let claims = run.as_ref().map_or(&[][..], |run| &run.report().claims);
        let (services, usual) = (Services::load(None), Services::usual_file().unwrap_or_default());
        let services_source = match &services {
            Ok(Services { file: Some(file), .. }) => format!("These are named in {}.", file.display()),
            Ok(_) => format!("These are the built-in services. To use others, name them in {}.", usual.display()),
            Err(error) => format!("Assayer {error}."),
        };
        Ok(OnlineView {
            needs: run.as_ref().filter(|_| !is_stale).map(|run| Wanted::of(run.report()).lines()),
            services: services.iter().flat_map(Services::list).map(|(name, url)| (name.to_owned(), url)).collect(),
            services_source,
            claims: claims.iter().take(MOST_CLAIMS).cloned().collect(),
            claim_count: claims.len(),
        })
    })
    .await
}

/// Gives the switch, after setting it if asked to.
#[tauri::command]
pub(super) async fn offline_switch(offline: Option<bool>) -> Reply<SwitchView> {
    let switch = offline.map_or_else(|| Ok(Switch::read()), Switch::set).map_err(OnlineError::from)?;
    Ok(SwitchView { offline: switch.offline, locked: switch.lock.is_some() })
}

/// It leaves the fingerprint out, so that the one typed is the one from where the kit was made.
#[tauri::command]
pub(super) async fn view_kit(session: Shared<'_>, path: String) -> Reply<KitView> {
    in_background(session, move |_| Ok(Kit::open(&typed_path(&path))?.view())).await
}

#[tauri::command]
pub(super) async fn view_trusted_list(session: Shared<'_>, path: String) -> Reply<TrustedList> {
    in_background(session, move |_| Ok(TrustedList::read(&typed_path(&path))?)).await
}

#[tauri::command]
pub(super) async fn transfer(session: Shared<'_>, underway: Watched<'_>, order: TransferOrder) -> Reply<Transfer> {
    let underway = Arc::clone(&underway);
    in_background(session, move |session| {
        session.watched(|monitor| {
            underway.cancel.store(false, Ordering::Relaxed);
            underway.show(None);
            let mut show = |step: &Step| underway.show(Some(step.clone()));
            carry_out(order, session, monitor, &mut Job::new(&underway.cancel, &mut show))
        })
    })
    .await
}

#[tauri::command]
pub(super) fn transfer_step(underway: Watched<'_>) -> Option<Step> {
    underway.step.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

#[tauri::command]
pub(super) fn cancel_transfer(session: Shared<'_>, underway: Watched<'_>) {
    underway.cancel.store(true, Ordering::Relaxed);
    session.cancel();
}

fn carry_out(order: TransferOrder, session: &Session, monitor: &Monitor, job: &mut Job<'_>) -> Reply<Transfer> {
    let open = session.open()?;
    let destination = Destination::Case(open.case.clone());
    // A fetch that was stopped has changed the case, so what is still wanted takes a new verification.
    let wanted = |again: bool| -> Reply<Wanted> {
        Ok(match open.case.run()? {
            _ if again => Wanted::again(&open.case.verify(open.at, monitor)?),
            Some(run) if !open.case.is_stale()? => Wanted::of(run.report()),
            _ => Wanted::of(open.case.verify(open.at, monitor)?.report()),
        })
    };
    let services = || Services::load(None).map_err(OnlineError::from);
    Ok(match order {
        TransferOrder::Get { connection, errand, folder } => {
            let errand = errand.read()?;
            connection.open()?.run_into(&open.case, &errand, &typed_path(&folder), job)?
        }
        TransferOrder::Fetch { again } => online::fetch(&wanted(again)?, &services()?, &destination, job)?,
        TransferOrder::WriteRequest { path, again } => wanted(again)?.write(&typed_path(&path))?,
        TransferOrder::MakeKit { request, carried, path } => {
            let carried = Vec::from_iter(super::export::given(&carried).map(typed_path));
            online::make_kit(&Wanted::read(&typed_path(&request))?, &carried, &services()?, &typed_path(&path), job)?
        }
        TransferOrder::ImportKit { path, fingerprint } => {
            Kit::open(&typed_path(&path))?.import(&fingerprint, &destination)?
        }
        TransferOrder::ImportTrustedList { path } => TrustedList::read(&typed_path(&path))?.import(&destination)?,
    })
}

impl Underway {
    fn show(&self, step: Option<Step>) {
        *self.step.lock().unwrap_or_else(PoisonError::into_inner) = step;
    }
}

impl From<OnlineError> for Failure {
    fn from(error: OnlineError) -> Self {
        Self::new(if error.is_cancelled() { FailureCode::Cancelled } else { FailureCode::Transfer }, error)
    }
}

impl From<KitError> for Failure {
    fn from(error: KitError) -> Self {
        Self::new(FailureCode::Transfer, error)
    }
}
