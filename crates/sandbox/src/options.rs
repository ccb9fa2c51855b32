//! What to produce.

/// A closed list of named choices, the first being the default. Each displays as its name.
macro_rules! choices {
    ($(#[$about:meta])* $list:ident {
        #[$first_about:meta] $first:ident = $first_name:literal,
        $(#[$other_about:meta] $other:ident = $other_name:literal,)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
        #[non_exhaustive]
        pub enum $list {
            #[$first_about] #[default] #[value(name = $first_name)] $first,
            $(#[$other_about] #[value(name = $other_name)] $other,)*
        }

        impl std::fmt::Display for $list {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self { Self::$first => $first_name, $(Self::$other => $other_name,)* })
            }
        }
    };
}

mod banking;
mod limits;
mod rsp;
mod vcp;

use clap::Args;

pub use self::banking::*;
pub use self::rsp::*;
pub use self::vcp::*;
use crate::tampering::Tampering;

/// The size, readings, algorithms and faults of a set of practice evidence. Start from [`Options::default`].
#[derive(Args, Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// RBIP items to produce; 0 for none
    #[arg(long, value_name = "N", default_value_t = Options::default().items)]
    pub items: usize,
    /// OMP traces to produce; 0 for none
    #[arg(long, value_name = "N", default_value_t = Options::default().traces)]
    pub traces: usize,
    /// RSP packages to produce; twelve make one generation of a model
    #[arg(long, value_name = "N", default_value_t)]
    pub packages: usize,
    /// VCP events to produce, in one trading day
    #[arg(long, value_name = "N", default_value_t)]
    pub events: usize,
    /// Days from 1 January 2026, with a bundle each [default: one per 30 items, at most 90]
    #[arg(long, value_name = "N")]
    pub days: Option<usize>,
    /// Decides ids, amounts and times; keys are new on every run
    #[arg(long, value_name = "N", default_value_t)]
    pub seed: u64,
    /// A fault to plant; may be repeated (`assayer-sandbox tamperings` lists them)
    #[arg(long = "tamper", value_name = "NAME")]
    pub tamperings: Vec<Tampering>,
    /// How RBIP evidence is split into files
    #[arg(long, value_enum, default_value_t)]
    pub layout: Layout,
    /// The hash of RBIP digests
    #[arg(long, value_enum, default_value_t)]
    pub hash: Hash,
    /// Signs RBIP and RSP; PRL items are always ES384, and VCP events EdDSA unless this is ML-DSA-65
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub algorithm: Algorithm,
    /// How a signature names its key
    #[arg(long, value_enum, default_value_t)]
    pub key_naming: KeyNaming,
    /// Leave the payload out of each JWS
    #[arg(long)]
    pub detached: bool,
    /// How RBIP bundles are anchored
    #[arg(long, value_enum, default_value_t)]
    pub anchor: AnchorKind,
    /// Add the RBIP node's signed webhook notices to the evidence
    #[arg(long)]
    pub notices: bool,
    /// Add each OMP trace's original request and source data to the evidence
    #[arg(long)]
    pub originals: bool,
    /// The reading of rbip.link
    #[arg(long, value_enum, default_value_t)]
    pub rbip_link: ItemLink,
    /// The reading of rbip.tree
    #[arg(long, value_enum, default_value_t)]
    pub rbip_tree: Tree,
    /// The reading of rbip.first_digest
    #[arg(long, value_enum, default_value_t)]
    pub rbip_first_digest: FirstDigest,
    /// The reading of rbip.bundle_link
    #[arg(long, value_enum, default_value_t)]
    pub rbip_bundle_link: BundleLink,
    /// The reading of rbip.anchor
    #[arg(long, value_enum, default_value_t)]
    pub rbip_anchor: AnchorInput,
    /// The reading of omp.content
    #[arg(long, value_enum, default_value_t)]
    pub omp_content: TraceContent,
    /// The reading of omp.link
    #[arg(long, value_enum, default_value_t)]
    pub omp_link: TraceLink,
    /// The version of the RSP packages
    #[arg(long, value_enum, default_value_t)]
    pub rsp_version: RspVersion,
    /// How RSP packages are written
    #[arg(long, value_enum, default_value_t)]
    pub rsp_encoding: Encoding,
    /// What holds their signatures
    #[arg(long, value_enum, default_value_t)]
    pub rsp_envelope: Envelope,
    /// The reading of rsp.chain
    #[arg(long, value_enum, default_value_t)]
    pub rsp_chain: ChainJoin,
    /// The reading of rsp.binding
    #[arg(long, value_enum, default_value_t)]
    pub rsp_binding: Binding,
    /// The reading of rsp.tree
    #[arg(long, value_enum, default_value_t)]
    pub rsp_tree: Tree,
    /// How VCP events are handed over
    #[arg(long, value_enum, default_value_t)]
    pub vcp_layout: EventLayout,
    /// What witnesses them
    #[arg(long, value_enum, default_value_t)]
    pub vcp_witness: Witness,
    /// Their conformance tier
    #[arg(long, value_enum, default_value_t)]
    pub tier: Tier,
    /// The reading of vcp.json
    #[arg(long, value_enum, default_value_t)]
    pub vcp_json: EventJson,
    /// The reading of vcp.input
    #[arg(long, value_enum, default_value_t)]
    pub vcp_input: EventInput,
    /// The reading of vcp.signed
    #[arg(long, value_enum, default_value_t)]
    pub vcp_signed: SignedHash,
    /// The reading of vcp.leaf
    #[arg(long, value_enum, default_value_t)]
    pub vcp_leaf: Leaf,
    /// The reading of vcp.tree
    #[arg(long, value_enum, default_value_t)]
    pub vcp_tree: EventTree,
    /// The size in MiB of the first model checkpoint, or with under six packages of the last payload
    #[arg(long, value_name = "N")]
    pub payload_mib: Option<u32>,
    /// Anchor each RSP package on Ethereum as well as on Bitcoin
    #[arg(long)]
    pub second_chain: bool,
    /// Add a SCITT statement that is not VCP to the VCP statements
    #[arg(long)]
    pub sbom: bool,
}

impl Options {
    pub(crate) fn days(&self) -> usize {
        let records = [self.items, self.traces, self.packages].into_iter().find(|count| *count > 0);
        self.days.unwrap_or((records.unwrap_or_default() / 30).clamp(1, 90))
    }

    pub(crate) fn item_encoding(&self) -> Encoding {
        if self.layout == Layout::Cbor { Encoding::Cbor } else { Encoding::Json }
    }

    /// VCP allows only these two.
    pub(crate) fn event_algorithm(&self) -> Algorithm {
        if self.algorithm == Algorithm::MlDsa65 { Algorithm::MlDsa65 } else { Algorithm::EdDsa }
    }

    /// The protocol's tamperings, each with its place among `length` days or traces, evenly spread.
    pub(crate) fn spread(&self, protocol: &str, length: usize) -> Vec<(usize, Tampering)> {
        let (last, rest): (Vec<_>, Vec<_>) =
            self.tamperings.iter().filter(|one| one.protocol() == protocol).partition(|one| one.is_at_the_end());
        let gaps = rest.len() + 1;
        let spread = rest.into_iter().enumerate().map(|(index, one)| ((index + 1) * length / gaps, one));
        spread.chain(last.into_iter().map(|one| (length - 1, one))).collect()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            items: 150,
            traces: 40,
            packages: 0,
            events: 0,
            days: None,
            seed: 0,
            tamperings: Vec::new(),
            layout: Layout::default(),
            hash: Hash::default(),
            algorithm: Algorithm::default(),
            key_naming: KeyNaming::default(),
            detached: false,
            anchor: AnchorKind::default(),
            notices: false,
            originals: false,
            rbip_link: ItemLink::default(),
            rbip_tree: Tree::default(),
            rbip_first_digest: FirstDigest::default(),
            rbip_bundle_link: BundleLink::default(),
            rbip_anchor: AnchorInput::default(),
            omp_content: TraceContent::default(),
            omp_link: TraceLink::default(),
            rsp_version: RspVersion::default(),
            rsp_encoding: Encoding::default(),
            rsp_envelope: Envelope::default(),
            rsp_chain: ChainJoin::default(),
            rsp_binding: Binding::default(),
            rsp_tree: Tree::default(),
            vcp_layout: EventLayout::default(),
            vcp_witness: Witness::default(),
            tier: Tier::default(),
            vcp_json: EventJson::default(),
            vcp_input: EventInput::default(),
            vcp_signed: SignedHash::default(),
            vcp_leaf: Leaf::default(),
            vcp_tree: EventTree::default(),
            payload_mib: None,
            second_chain: false,
            sbom: false,
        }
    }
}
