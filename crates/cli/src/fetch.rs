//! `assayer fetch`, `assayer trusted-list` and `assayer offline`: independent witnesses, and whether to go online at all.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use assayer_workbench::Case;
use assayer_workbench::kit::{Destination, Wanted};
use assayer_workbench::online::{self, Services, Switch, TrustedList};

use crate::evidence::EvidenceArgs;
use crate::transfer::{conclude, list, say, with_progress};

/// Get what the evidence needs from independent services: DOI snapshots, block headers, upgraded proofs, payloads
#[derive(clap::Args)]
#[command(
    after_help = "Only the configured services are contacted, never an address from the evidence. Witnesses go to the \
                        trust folder, and proofs and payloads to fetched/ in the evidence. Running it again resumes.\n\
                        Exits with 0 when everything was fetched, 3 when some could not be, and 2 on an error."
)]
pub(crate) struct Args {
    #[command(flatten)]
    evidence: EvidenceArgs,
    /// The folder for proofs and payloads [default: the first folder of evidence]
    #[arg(long = "evidence", value_name = "DIR")]
    folder: Option<PathBuf>,
    /// The services to contact, and no others [default: your services.toml, or else the public ones]
    #[arg(long, value_name = "FILE")]
    services: Option<PathBuf>,
    /// Also fetch the DOIs that have a snapshot, to see whether one was withdrawn since
    #[arg(long)]
    again: bool,
    /// Only show what is needed, and who would be asked
    #[arg(long)]
    dry_run: bool,
}

/// List the qualified time-stamping authorities in an EU trusted list, and trust them
#[derive(clap::Args)]
#[command(
    after_help = "The list's own signature is not checked: compare its SHA-256 with the one that its publisher gives."
)]
pub(crate) struct ListArgs {
    /// One country's list (XML)
    file: PathBuf,
    /// Trust those that are qualified now, in this trust folder or case [default: only list them]
    #[arg(long, value_name = "DIR")]
    trust: Option<PathBuf>,
}

/// Show or set the switch that blocks every connection
#[derive(clap::Args)]
pub(crate) struct OfflineArgs {
    /// What to do [default: only show it]
    setting: Option<Setting>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Setting {
    /// Block connections for you
    On,
    /// Allow them again
    Off,
    /// Block them for every user, who cannot undo it; takes an administrator's rights
    Lock,
    /// Lift that lock; takes the same rights
    Unlock,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let services = Services::load(args.services.as_deref())?;
    let examination = args.evidence.examine()?;
    let wanted = if args.again { Wanted::again(&examination) } else { Wanted::of(examination.report()) };
    let code = if args.dry_run {
        say(if wanted.needs.is_empty() {
            "The evidence needs no witness."
        } else {
            "Nothing is fetched in a dry run."
        });
        list("Needed:", &wanted.lines());
        let named: Vec<String> = services.list().into_iter().map(|(name, url)| format!("{name:<13}{url}")).collect();
        list(
            &services
                .file
                .as_ref()
                .map_or("The built-in services:".to_owned(), |file| format!("The services in {}:", file.display())),
            &named,
        );
        ExitCode::SUCCESS
    } else {
        let destination = examination
            .destination(args.folder.clone())
            .ok_or("fetching needs a trust folder to save into; give --trust")?;
        let transfer = with_progress(|job| online::fetch(&wanted, &services, &destination, job))?;
        conclude(&transfer, "Next: verify again.", 3)
    };
    list(NOT_FETCHABLE, &wanted.other_lines());
    Ok(code)
}

pub(crate) fn trusted_list(args: &ListArgs) -> Result<ExitCode, Box<dyn Error>> {
    let read = TrustedList::read(&args.file)?;
    say(&format!("The trusted list of {}, issued {}. SHA-256: {}", read.territory, read.issued, read.sha256));
    for authority in &read.authorities {
        let status = if authority.granted { "qualified" } else { "not qualified" };
        say(&format!("  {}: {status} since {}", authority.subject, authority.since));
    }
    let Some(trust) = &args.trust else {
        say("Nothing was imported. To trust those that are qualified, give --trust.");
        return Ok(ExitCode::SUCCESS);
    };
    Ok(conclude(&read.import(&destination(trust, None)?)?, "", 3))
}

pub(crate) fn offline(args: &OfflineArgs) -> Result<ExitCode, Box<dyn Error>> {
    let switch = match args.setting {
        None => Switch::read(),
        Some(setting @ (Setting::On | Setting::Off)) => Switch::set(matches!(setting, Setting::On))?,
        Some(setting) => Switch::set_lock(matches!(setting, Setting::Lock))?,
    };
    say(&match (switch.offline, switch.lock) {
        (_, Some(lock)) => {
            format!("Offline, locked by an administrator with {}. No connection is made.", lock.display())
        }
        (true, None) => "Offline. No connection is made.".to_owned(),
        (false, None) => "Online. Assayer connects only when you pull, fetch or ask for a time stamp.".to_owned(),
    });
    Ok(ExitCode::SUCCESS)
}

/// A case, or a trust folder that exists: a mistyped name must not start a new one.
pub(crate) fn destination(trust: &Path, evidence: Option<PathBuf>) -> Result<Destination, Box<dyn Error>> {
    match trust {
        _ if Case::is_case(trust) => Ok(Destination::Case(Case::open(trust)?)),
        _ if trust.is_dir() => Ok(Destination::Folders { trust: trust.to_owned(), evidence }),
        _ => Err(format!("{} is neither a trust folder nor a case; check the path", trust.display()).into()),
    }
}

pub(crate) const NOT_FETCHABLE: &str = "No service can close these gaps:";
