//! `assayer pull` and `assayer ask`: an RBIP node's bundles, and its answers to single questions.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use assayer_workbench::online::{Date, Errand, Question, Selection, parse_day};

use crate::connect::{ConnectArgs, SECRETS};

/// Fetch new bundles from an institution's RBIP Auditor API, over mutual TLS
#[derive(clap::Args)]
#[command(after_help = SECRETS)]
pub(crate) struct Args {
    #[command(flatten)]
    node: NodeArgs,
    /// Fetch this bundle only; may be repeated [default: every bundle that the server lists]
    #[arg(long = "bundle", value_name = "ID", conflicts_with_all = ["from", "to"])]
    bundles: Vec<String>,
    /// Only bundles with items of this module
    #[arg(long, value_parser = module)]
    module: Option<String>,
    /// Only bundles from this day on, such as 2026-01-01 (UTC)
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    from: Option<Date>,
    /// Only bundles up to the end of this day
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    to: Option<Date>,
    /// Also fetch the bundles that the folder holds, to see whether they have changed
    #[arg(long)]
    again: bool,
    /// Also save what the node says of its chains and anchors, for verify to set beside its own result
    #[arg(long)]
    claims: bool,
    #[command(flatten)]
    connection: ConnectArgs,
}

/// Ask an RBIP node one question, and save its answer with the evidence
#[derive(clap::Args)]
#[command(after_help = SECRETS)]
pub(crate) struct AskArgs {
    #[command(subcommand)]
    question: Asking,
}

#[derive(clap::Args)]
struct NodeArgs {
    /// The API's base, such as https://bank.example/audit/v1/
    #[allow(rustdoc::bare_urls, reason = "this is help text")]
    url: String,
    /// The folder to save the replies in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The base of the node's internal API, which lists bundles and gives single items
    #[arg(long, value_name = "URL")]
    read_url: Option<String>,
}

/// A question's own arguments, between those that every question has.
#[derive(clap::Args)]
struct Of<T: clap::Args> {
    #[command(flatten)]
    node: NodeArgs,
    #[command(flatten)]
    own: T,
    #[command(flatten)]
    connection: ConnectArgs,
}

#[derive(clap::Subcommand)]
enum Asking {
    /// An item's Merkle proof (Auditor API)
    Proof(Of<ProofArgs>),
    /// Whether the node finds a module's chain intact (Auditor API)
    Chain(Of<ChainArgs>),
    /// Whether the node finds a bundle's anchor valid (Auditor API)
    Anchor(Of<BundleArgs>),
    /// The plaintext of hidden fields; the node records that you asked (Auditor API)
    Disclose(Of<DiscloseArgs>),
    /// Who has used the API (Auditor API)
    AccessLog(Of<DayArgs>),
    /// One item (internal API)
    Item(Of<ItemArgs>),
    /// A module's items, in the order of its chain (internal API)
    Items(Of<ItemsArgs>),
    /// A module's newest anchor in a month (public API)
    PublicSummary(Of<SummaryArgs>),
    /// Whether a bundle is anchored and archived (public API)
    PublicAnchor(Of<BundleArgs>),
}

#[derive(clap::Args)]
struct BundleArgs {
    /// The bundle's id
    #[arg(long, value_name = "ID")]
    bundle: String,
}

#[derive(clap::Args)]
struct ItemArgs {
    /// The item's evidence_id
    #[arg(long, value_name = "ID")]
    item: String,
}

#[derive(clap::Args)]
struct ProofArgs {
    #[command(flatten)]
    bundle: BundleArgs,
    #[command(flatten)]
    item: ItemArgs,
}

#[derive(clap::Args)]
struct ChainArgs {
    /// PRL, LOC or KAL
    #[arg(long, value_parser = module)]
    module: String,
    /// The first day, such as 2026-01-01 (UTC)
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    from: Date,
    /// The last day
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    to: Date,
}

#[derive(clap::Args)]
struct DiscloseArgs {
    #[command(flatten)]
    bundle: BundleArgs,
    /// An item's evidence_id; may be repeated
    #[arg(long = "item", value_name = "ID", required = true)]
    items: Vec<String>,
    /// A member of its data_fields; may be repeated
    #[arg(long = "field", value_name = "NAME", required = true)]
    fields: Vec<String>,
    /// Your authority, and the legal basis
    #[arg(long, value_name = "TEXT")]
    purpose: String,
}

#[derive(clap::Args)]
struct DayArgs {
    /// The first day, such as 2026-01-01 (UTC)
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    from: Option<Date>,
    /// The last day
    #[arg(long, value_name = "DAY", value_parser = parse_day)]
    to: Option<Date>,
}

#[derive(clap::Args)]
struct ItemsArgs {
    /// PRL, LOC or KAL
    #[arg(long, value_parser = module)]
    module: String,
    /// Start at this item [default: the module's first]
    #[arg(long, value_name = "ID")]
    from_item: Option<String>,
}

#[derive(clap::Args)]
struct SummaryArgs {
    /// PRL, LOC or KAL
    #[arg(long, value_parser = module)]
    module: String,
    /// The month, such as 2026-03
    #[arg(long, value_parser = month)]
    month: String,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode, Box<dyn Error>> {
    let mut selection = Selection::default();
    (selection.ids, selection.module) = (args.bundles.clone(), args.module.clone());
    (selection.from, selection.to, selection.again, selection.claims) = (args.from, args.to, args.again, args.claims);
    args.connection.run(&args.node.url, args.node.read_url.as_deref(), &Errand::Pull(selection), &args.node.out)
}

pub(crate) fn ask(args: AskArgs) -> Result<ExitCode, Box<dyn Error>> {
    match args.question {
        Asking::Proof(of) => of.ask(|own| Question::Proof { bundle: own.bundle.bundle, item: own.item.item }),
        Asking::Chain(of) => of.ask(|ChainArgs { module, from, to }| Question::Chain { module, from, to }),
        Asking::Anchor(of) => of.ask(|BundleArgs { bundle }| Question::Anchor { bundle }),
        Asking::Disclose(of) => of.ask(|DiscloseArgs { bundle, items, fields, purpose }| Question::Disclose {
            bundle: bundle.bundle,
            items,
            fields,
            purpose,
        }),
        Asking::AccessLog(of) => of.ask(|DayArgs { from, to }| Question::AccessLog { from, to }),
        Asking::Item(of) => of.ask(|ItemArgs { item }| Question::Item { item }),
        Asking::Items(of) => of.ask(|own| Question::Items { module: own.module, from: own.from_item }),
        Asking::PublicSummary(of) => of.ask(|own| Question::PublicSummary { module: own.module, period: own.month }),
        Asking::PublicAnchor(of) => of.ask(|BundleArgs { bundle }| Question::PublicAnchor { bundle }),
    }
}

impl<T: clap::Args> Of<T> {
    fn ask(self, question: impl FnOnce(T) -> Question) -> Result<ExitCode, Box<dyn Error>> {
        self.connection.run(
            &self.node.url,
            self.node.read_url.as_deref(),
            &Errand::Ask(question(self.own)),
            &self.node.out,
        )
    }
}

fn module(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_uppercase())
        .filter(|name| ["PRL", "LOC", "KAL"].contains(&name.as_str()))
        .ok_or("write PRL, LOC or KAL")
}

fn month(text: &str) -> Result<String, &'static str> {
    parse_day(&format!("{}-01", text.trim()))
        .map(|_| text.trim().to_owned())
        .map_err(|_| "write the month as year-month, such as 2026-03")
}
