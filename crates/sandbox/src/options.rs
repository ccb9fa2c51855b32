//! What to produce.

use clap::{Args, ValueEnum};

use crate::error::{Result, SandboxError};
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
    /// Signs LOC and KAL items, bundles and TLPAs; PRL items are always ES384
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
}

impl Options {
    pub(crate) fn days(&self) -> usize {
        let records = if self.items > 0 { self.items } else { self.traces };
        self.days.unwrap_or((records / 30).clamp(1, 90))
    }

    /// The protocol's tamperings, each with its place among `length` days or traces, evenly spread.
    pub(crate) fn spread(&self, protocol: &str, length: usize) -> Vec<(usize, Tampering)> {
        let (last, rest): (Vec<_>, Vec<_>) =
            self.tamperings.iter().filter(|one| one.protocol() == protocol).partition(|one| one.is_at_the_end());
        let gaps = rest.len() + 1;
        let spread = rest.into_iter().enumerate().map(|(index, one)| ((index + 1) * length / gaps, one));
        spread.chain(last.into_iter().map(|one| (length - 1, one))).collect()
    }

    /// Refuses, before anything is written, what cannot be produced as asked.
    pub(crate) fn check(&self) -> Result<()> {
        let days = self.days();
        let refuse = |reason: String| Err(SandboxError::Options(reason));
        if self.items == 0 && self.traces == 0 {
            return refuse("there is nothing to produce; raise --items or --traces".into());
        }
        if !(1..=365).contains(&days) {
            return refuse("--days must be from 1 to 365".into());
        }
        if self.items > 0 && self.items < 15 * days {
            return refuse(format!("a day takes 15 items; raise --items to {} or lower --days", 15 * days));
        }
        for (index, one) in self.tamperings.iter().enumerate() {
            if let Some(other) = self.tamperings[..index].iter().find(|other| one.clashes_with(**other)) {
                return refuse(format!("{one} cannot be planted together with {other}; leave one out"));
            }
        }
        // Faults are kept apart, so that each causes the finding that it promises.
        let count = |protocol: &str| self.tamperings.iter().filter(|one| one.protocol() == protocol).count();
        let (needed_days, needed_traces) = (3 * count("rbip") + 1, 10 * count("omp") + 10);
        if count("rbip") > 0 && (self.items == 0 || days < needed_days) {
            return refuse(format!("these tamperings need --days {needed_days} and --items {}", 30 * needed_days));
        }
        if count("omp") > 0 && self.traces < needed_traces {
            return refuse(format!("these tamperings need --traces {needed_traces} or more"));
        }
        Ok(())
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            items: 150,
            traces: 40,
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
        }
    }
}

/// A closed list of named choices, the first being the default. Each displays as its name.
macro_rules! choices {
    ($(#[$about:meta])* $list:ident {
        #[$first_about:meta] $first:ident = $first_name:literal,
        $(#[$other_about:meta] $other:ident = $other_name:literal,)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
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

choices! {
    /// How RBIP evidence is split into files.
    Layout {
        /// One Auditor API reply a day, with its items and TLPA inside
        Replies = "replies",
        /// All items in one JSON Lines file, and a file for each bundle and TLPA
        Lines = "lines",
    }
}

choices! {
    /// The hash of RBIP digests.
    Hash {
        /// SHA-256
        Sha256 = "sha256",
        /// SHA3-256
        Sha3_256 = "sha3-256",
    }
}

choices! {
    /// A JWS algorithm.
    Algorithm {
        /// ECDSA on P-256
        Es256 = "ES256",
        /// ECDSA on P-384
        Es384 = "ES384",
        /// Ed25519
        EdDsa = "EdDSA",
        /// RSA with PKCS #1 padding
        Rs256 = "RS256",
        /// RSA-PSS with SHA-256
        Ps256 = "PS256",
        /// RSA-PSS with SHA-384
        Ps384 = "PS384",
        /// The post-quantum signature of FIPS 204
        MlDsa65 = "ML-DSA-65",
    }
}

choices! {
    /// How a signature names its key.
    KeyNaming {
        /// By id, in a JWK Set that the examiner trusts
        Kid = "kid",
        /// By a certificate under a root that the examiner trusts
        X5c = "x5c",
    }
}

choices! {
    /// How a digest is anchored.
    AnchorKind {
        /// On Bitcoin, with an OpenTimestamps proof
        Ots = "ots",
        /// On Bitcoin, in an OP_RETURN output of its own
        OpReturn = "op-return",
        /// On Ethereum, in a transaction's data
        EthereumData = "ethereum-data",
        /// On Ethereum, in an event log
        EthereumLog = "ethereum-log",
    }
}

choices! {
    /// What an item's `prev_digest` is the digest of.
    ItemLink {
        /// The whole previous item
        Item = "item",
        /// Its data fields
        Data = "data",
        /// The item with an empty signature
        UnsignedItem = "unsigned-item",
    }
}

choices! {
    /// How a Merkle tree is built.
    Tree {
        /// Leaves and nodes prefixed; an odd node is paired with itself
        PrefixedDuplicate = "prefixed-duplicate",
        /// Leaves and nodes prefixed; an odd node is carried up
        Rfc9162 = "rfc9162",
        /// No prefixes; an odd node is paired with itself
        PlainDuplicate = "plain-duplicate",
    }
}

choices! {
    /// What a bundle held when its first digest was taken.
    FirstDigest {
        /// A null DOI and a null anchor
        Null = "null",
        /// Its DOI and a null anchor
        DoiSet = "doi-set",
        /// A null DOI and no anchor member
        AnchorAbsent = "anchor-absent",
    }
}

choices! {
    /// Which digest of the previous bundle a bundle names.
    BundleLink {
        /// The one before anchoring
        First = "first",
        /// The one after
        Final = "final",
    }
}

choices! {
    /// What a bundle's anchor starts from.
    AnchorInput {
        /// The hash of the raw first digest and the DOI
        Bytes = "bytes",
        /// The hash of the first digest's text and the DOI
        Text = "text",
        /// The Merkle root
        Root = "root",
    }
}

choices! {
    /// Whether a trace's content hash covers `tst_hash_alg`.
    TraceContent {
        /// It does
        WithAlg = "with-alg",
        /// It does not
        WithoutAlg = "without-alg",
    }
}

choices! {
    /// How a trace's content hash is joined to the previous chain hash.
    TraceLink {
        /// With a bar between them
        Pipe = "pipe",
        /// Directly
        Joined = "joined",
    }
}
