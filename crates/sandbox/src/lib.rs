//! A practice institution: honest evidence of four protocols, named tamperings, and an Auditor API to pull it from.
//!
//! It shares no code with the verifier, so that each is a check on the other.

mod access;
mod archive;
mod cbor;
mod chain;
mod clock;
mod cose;
mod dice;
mod digest;
mod error;
mod ethereum;
mod folder;
mod jws;
mod merkle;
mod node;
mod omp;
pub mod options;
mod ots;
mod pgp;
mod pki;
mod rbip;
mod rsp;
mod server;
mod signed_data;
mod tampering;
mod token;
mod transparency;
mod tsa;
mod vcp;

use std::path::{Path, PathBuf};

use crate::chain::Chain;
pub use crate::error::SandboxError;
use crate::folder::Folder;
pub use crate::options::Options;
pub use crate::server::{Conduct, Lie, Server};
pub use crate::tampering::{Planted, Tampering};
pub use crate::token::{PracticeKey, PracticeToken, PracticeTokenError};

/// A folder of practice data.
#[derive(Clone, Debug)]
pub struct Demo {
    dir: PathBuf,
    faults: Vec<Planted>,
}

impl Demo {
    /// What the institution hands over.
    pub fn evidence(&self) -> PathBuf {
        self.dir.join("evidence")
    }

    /// The examiner's trust folder.
    pub fn trust(&self) -> PathBuf {
        self.dir.join("trust")
    }

    /// Holds `client.pem`, `client.key`, `ca.pem` and `token.jwt`, for pulling from a [`Server`].
    pub fn access(&self) -> PathBuf {
        self.dir.join("access")
    }

    /// The faults that were planted.
    pub fn faults(&self) -> &[Planted] {
        &self.faults
    }
}

/// Writes the demo into a new or empty folder: a bank's first quarter of 2026, with its credit model and a trading day,
/// and eight planted faults.
pub fn write_demo(dir: &Path) -> Result<Demo, SandboxError> {
    let tamperings = vec![
        Tampering::ReservesOverstated,
        Tampering::ItemWithheld,
        Tampering::AmountEdited,
        Tampering::FourConfirmations,
        Tampering::ReviewSkipped,
        Tampering::DatasetRevoked,
        Tampering::ModelSwapped,
        Tampering::PriceEdited,
    ];
    let sizes = Options { items: 2400, traces: 400, packages: 24, events: 600, ..Options::default() };
    generate(dir, &Options { days: Some(90), seed: 2026, tamperings, ..sizes })
}

/// Writes evidence, its trust folder and the API's credentials into a new or empty folder.
pub fn generate(dir: &Path, options: &Options) -> Result<Demo, SandboxError> {
    options.check()?;
    let out = Folder::claim(dir)?;
    let mut chain = Chain::new(options.seed);
    // The lab books its anchors first, so that they are mined among the bundles' in the order of their times.
    let rsp = if options.packages > 0 { rsp::produce(options, &out, &mut chain)? } else { Produced::default() };
    let vcp = if options.events > 0 { vcp::produce(options, &out)? } else { Produced::default() };
    let (rbip, omp) = rayon::join(
        || if options.items > 0 { rbip::produce(options, &out, &mut chain) } else { Ok(Produced::default()) },
        || if options.traces > 0 { omp::produce(options, &out) } else { Ok(Produced::default()) },
    );
    let (rbip, omp) = (rbip?, omp?);
    let faults = [rbip.faults, omp.faults, rsp.faults, vcp.faults].concat();
    chain.settle(&out)?;
    if options.items > 0 || options.packages > 0 {
        out.write("trust/headers/regtest.bin", chain.headers())?;
    }
    out.write("trust/policy.toml", policy(&[rbip.heads, omp.heads, vcp.heads].concat()))?;
    access::write(&out, options.rbip_tree)?;
    out.write("README.txt", readme(&faults))?;
    Ok(Demo { dir: dir.to_owned(), faults })
}

/// What a producer has to tell, besides the files that it wrote.
#[derive(Default)]
struct Produced {
    faults: Vec<Planted>,
    heads: Vec<Head>,
}

/// A source, and the alternatives for the newest value that the examiner saw in its chain.
type Head = (&'static str, Vec<String>);

fn policy(heads: &[Head]) -> String {
    let heads = heads.iter().map(|(source, hashes)| format!("\n[[heads]]\nsource = {source:?}\nhash = {hashes:?}\n"));
    format!("practice = true\n\n[bitcoin]\nnetwork = \"regtest\"\n{}", String::from_iter(heads))
}

fn readme(faults: &[Planted]) -> String {
    let mut text = String::from(README);
    text += if faults.is_empty() { "\nNo fault was planted.\n" } else { "\nPlanted faults:\n" };
    for fault in faults {
        let record = fault.record.as_deref().unwrap_or("the whole source");
        text += &format!("\n  {}: {}\n    {} on {record}\n", fault.tampering, fault.tampering.story(), fault.code);
    }
    text
}

const README: &str = "\
PRACTICE DATA, made by assayer-sandbox. The bank, its customers, its keys, the time-stamping authority, the DOIs and
the Bitcoin chain are all invented. Never use this trust folder in a real examination.

  evidence/  what the bank hands over
  trust/     what the examiner trusts
  access/    credentials for `assayer-sandbox serve` and `assayer pull`

To verify it, run this here:

  assayer verify evidence --trust trust
";
