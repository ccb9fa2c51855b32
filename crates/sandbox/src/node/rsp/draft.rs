//! The unsigned manifest that a client asks to have sealed.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use super::PARSE;
use crate::node::input;
use crate::node::refusal::{Answer, Refusal};
use crate::options::RspVersion;
use crate::rsp::hashes::{Digests, Hashing};

const MOST_BYTES: usize = 1 << 20;
/// The draft's types that need no extension.
const KINDS: [&str; 8] = [
    "dataset",
    "datatransform",
    "training.config",
    "training.log",
    "training.checkpoint",
    "fine-tune.diff",
    "evaluation",
    "inference",
];
/// Each with its length in bytes.
const HASHES: [(&str, usize); 3] = [("sha256", 32), ("sha3_512", 64), ("blake3", 32)];

pub(super) struct Draft {
    pub(super) kind: &'static str,
    pub(super) name: String,
    /// None if only its digests were sent.
    pub(super) content: Option<Vec<u8>>,
    pub(super) digests: Digests,
    pub(super) parents: Vec<String>,
}

impl Draft {
    pub(super) fn read(body: &[u8]) -> Answer<Self> {
        let parse = |refusal: Refusal| refusal.coded(PARSE);
        let body = input::object(body, MOST_BYTES).map_err(parse)?;
        let draft = Self::from_json(&body).map_err(parse)?;
        let differs = |name: &&str| {
            let (stated, own) = (&body["digests"][*name], draft.digests.stated[*name].as_str().unwrap_or_default());
            !stated.is_null() && !stated.as_str().is_some_and(|stated| stated.eq_ignore_ascii_case(own))
        };
        match HASHES.map(|(name, _)| name).into_iter().find(differs) {
            Some(name) => Err(Refusal::bad("ERR_DIGEST_MISMATCH", format!("digests.{name} is not the payload's"))),
            None => Ok(draft),
        }
    }

    fn from_json(body: &Value) -> Answer<Self> {
        let artifact = input::part(body, "artifact")?;
        let kind = KINDS[input::choice(artifact, "type", &KINDS)?];
        let decode = |value: &Value| BASE64_STANDARD.decode(String::from_iter(value.as_str()?.split_whitespace())).ok();
        let content = input::optional(body, "payload", "base64", decode)?;
        let digests = match &content {
            Some(content) => {
                let mut hashing = Hashing::new(RspVersion::V1_1);
                hashing.update(content);
                hashing.finish()
            }
            None if body["digests"].is_null() => {
                return Err(input::violation("send a payload, or its digests and size"));
            }
            None => stated(body)?,
        };
        let dois = |value: &Value| value.as_array()?.iter().map(|doi| doi.as_str().map(bare_doi)).collect();
        let parents = input::optional(body, "parents", "an array of DOIs", dois)?.unwrap_or_default();
        Ok(Self { kind, name: input::text(artifact, "name")?.to_owned(), content, digests, parents })
    }
}

pub(super) fn bare_doi(text: &str) -> String {
    text.to_lowercase().trim_start_matches("https://doi.org/").trim_start_matches("doi:").to_owned()
}

fn stated(body: &Value) -> Answer<Digests> {
    let size = input::member(body, "size", "a number of bytes", |value| value.as_u64().filter(|size| *size < 1 << 53))?;
    let mut digests = Digests { size, sha256: [0; 32], stated: json!({}) };
    for (name, length) in HASHES {
        let read = |value: &Value| hex::decode(value.as_str()?).ok().filter(|bytes| bytes.len() == length);
        let bytes = input::member(input::part(body, "digests")?, name, &format!("{} hex digits", 2 * length), read)?;
        if name == "sha256" {
            digests.sha256.copy_from_slice(&bytes);
        }
        digests.stated[name] = hex::encode(bytes).into();
    }
    Ok(digests)
}
