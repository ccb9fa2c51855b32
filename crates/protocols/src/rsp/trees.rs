//! The Merkle roots that a package may carry: of an agent's actions, a stream's windows, or a round's updates.

use assayer_proofs::digest::Algorithm;
use assayer_proofs::json::Value;
use assayer_proofs::merkle::Tree;

use super::package::{self, Package};
use crate::dossier::Dossier;
use crate::form::Form;
use crate::readings::Point;
use crate::sheet::{Note, Sheet, ensure};
use crate::{Audit, Check, Code, fields};

pub(super) const TREE: Point<Tree> = Point {
    name: "rsp.tree",
    subject: "the roots of the logs and streams",
    check: Check::Merkle,
    readings: &[
        ("rfc9162", Tree::Rfc9162),
        ("prefixed-duplicate", Tree::PrefixedDuplicate),
        ("plain-duplicate", Tree::PlainDuplicate),
    ],
};

type Wide = [u8; 64];

pub(super) struct Root {
    pub(super) of: Rooted,
    pub(super) stated: Vec<u8>,
    /// None for a round, whose participants' updates are never disclosed.
    entries: Option<Vec<Wide>>,
    pub(super) windows: Vec<Window>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rooted {
    Log,
    Stream,
    Round,
}

impl Rooted {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Log => "the agent's log",
            Self::Stream => "the stream's windows",
            Self::Round => "the round's updates",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) offset: u64,
    pub(super) end: u64,
    pub(super) digest: Wide,
}

pub(super) fn read(package: Value<'_>, form: Form<'_>, kind: &str, sheet: &mut Sheet) -> Vec<Root> {
    let mut roots = Vec::new();
    if package.present("agentic").is_some() || kind == "agentic.action.log" {
        let log = fields::object(package, "agentic").and_then(|log| read_log(log, form, sheet));
        roots.extend(sheet.judge(Check::Form, log));
    }
    if let Some(stream) = package.present("stream") {
        let stream = read_stream(stream, sheet);
        roots.extend(sheet.judge(Check::Form, stream));
    } else if kind == "inference.stream" {
        sheet.note(
            Check::Rules,
            Note::new(Code::RuleSchema, "The stream's package lists no windows, so only the whole can be checked."),
        );
    }
    if package.present("federated").is_some() || kind == "federated.update" {
        let any_digest = |value: Value<'_>| {
            hex::decode(value.as_str()?.rsplit(':').next()?).ok().filter(|bytes| matches!(bytes.len(), 32 | 64))
        };
        let stated = fields::object(package, "federated")
            .and_then(|round| fields::member(round, "update_root", "a digest in hex", any_digest));
        roots.extend(sheet.judge(Check::Form, stated).map(|stated| Root {
            of: Rooted::Round,
            stated,
            entries: None,
            windows: Vec::new(),
        }));
    }
    roots
}

fn read_log(log: Value<'_>, package: Form<'_>, sheet: &mut Sheet) -> Result<Root, Note> {
    let (actions, count) = (fields::array(log, "actions")?, fields::count(log, "action_count")?);
    if count != actions.elements().len() as u64 {
        let note = Note::new(Code::MerkleMismatch, "The log's action_count is not the number of its actions.");
        sheet.note(Check::Merkle, note.comparing(actions.elements().len(), count));
    }
    let (mut last, mut first_fault) = (None, None);
    for action in actions.elements() {
        let (seq, parent) = (fields::count(action, "seq")?, fields::optional(action, "parent_seq", fields::count)?);
        if last.replace(seq).is_some_and(|last| seq <= last) {
            first_fault.get_or_insert(format!("Action {seq} of the log is out of sequence."));
        } else if parent.is_some_and(|parent| parent >= seq) {
            first_fault.get_or_insert(format!("Action {seq} of the log names a parent that is not before it."));
        }
    }
    first_fault.into_iter().for_each(|message| sheet.note(Check::Chain, Note::new(Code::ChainBroken, message)));
    let sealed = package.get("agentic").and_then(|log| log.get("actions")).map(Form::elements).unwrap_or_default();
    let entries = sealed.into_iter().map(|action| sha3(&[&action.canonical()])).collect();
    Ok(Root {
        of: Rooted::Log,
        stated: wide(log, "merkle_root")?.to_vec(),
        entries: Some(entries),
        windows: Vec::new(),
    })
}

fn read_stream(stream: Value<'_>, sheet: &mut Sheet) -> Result<Root, Note> {
    let (mut windows, mut indexes) = (Vec::<Window>::new(), Vec::new());
    for window in fields::array(stream, "windows")?.elements() {
        let offset = fields::count(window, "offset")?;
        indexes.push(fields::count(window, "index")?);
        windows.push(Window {
            offset,
            end: offset.saturating_add(fields::count(window, "size")?),
            digest: wide(window, "digest")?,
        });
    }
    let entries = Some(windows.iter().map(|window| window.digest).collect());
    // A window listed twice at the end would leave a duplicating tree's root as it was.
    if !indexes.is_sorted_by(|a, b| a.checked_add(1) == Some(*b)) || !windows.is_sorted_by(|a, b| a.end <= b.offset) {
        sheet.note(
            Check::Merkle,
            Note::new(Code::MerkleMismatch, "The stream's windows overlap, repeat or skip an index."),
        );
        windows.clear();
    }
    Ok(Root { of: Rooted::Stream, stated: wide(stream, "merkle_root")?.to_vec(), entries, windows })
}

/// `packages` are by row.
pub(super) fn check(dossier: &mut Dossier, packages: &[Package], audit: Audit<'_>) {
    let listed = |(row, package): (usize, &'_ Package)| {
        package
            .roots
            .iter()
            .filter_map(|root| Some((row, root.of, root.stated.clone(), root.entries.clone()?)))
            .collect::<Vec<_>>()
    };
    let roots: Vec<_> = packages.iter().enumerate().flat_map(listed).collect();
    if roots.is_empty() {
        return;
    }
    let holding =
        |tree: Tree| roots.iter().filter(|(.., stated, entries)| *stated == tree.root(&sha3, entries)).count();
    let Some(tree) = TREE.choose(&audit.trust.policy, dossier, roots.len(), holding) else { return };
    for (row, of, stated, entries) in roots {
        let computed = tree.root(&sha3, &entries);
        let result = ensure(stated == computed, || {
            Note::new(Code::MerkleMismatch, format!("The stated root is not that of {}.", of.name()))
                .comparing(hex::encode(&stated), hex::encode(computed))
        });
        dossier.check(row, |sheet| sheet.judge(Check::Merkle, result));
    }
}

fn wide(object: Value<'_>, name: &str) -> Result<Wide, Note> {
    Ok(package::digest(object, name, Algorithm::Sha3_512)?.try_into().expect("its length was checked"))
}

fn sha3(parts: &[&[u8]]) -> Wide {
    Algorithm::Sha3_512.of(&parts.concat()).try_into().expect("SHA3-512 gives 64 bytes")
}
