//! One trace: its hashes and its token.

use assayer_proofs::Time;
use assayer_proofs::digest::{Algorithm, Hash, sha256};
use assayer_proofs::encoding::base64;
use assayer_proofs::json::{Edit, Value};
use assayer_proofs::rfc3161::Token;

use super::change::Configuration;
use super::original::Commitments;
use super::routing;
use super::tree::Path;
use crate::dossier::Record;
use crate::fields::{self, DRIFT};
use crate::sheet::{Note, Sheet, ensure};
use crate::witness::{Proof, Witness, invalid_token};
use crate::{Audit, Check, Code, Place, wording};

pub(crate) struct ReadTrace {
    pub(super) record: Record,
    pub(super) seal: Seal,
    pub(super) configuration: Option<Configuration>,
    pub(super) witness: Option<Witness>,
}

/// What the chain and the originals need of a trace.
pub(super) struct Seal {
    /// The stated content hash.
    pub(super) content: Option<Hash>,
    /// The content hash under each reading; once that is chosen, under the chosen one.
    pub(super) computed: [Hash; 2],
    /// The stated chain hash.
    pub(super) chain: Option<Hash>,
    pub(super) sealed_at: Time,
    pub(super) commitments: Commitments,
}

pub(super) fn read(trace: Value<'_>, place: Place, audit: Audit<'_>) -> ReadTrace {
    let mut sheet = Sheet::default();
    fields::check_unambiguous(trace, &[], &mut sheet);
    let id = sheet.judge(Check::Form, fields::text(trace, "trace_id"));
    let source = sheet.judge(Check::Form, fields::text(trace, "deployment_id"));
    let created = sheet.judge(Check::Form, fields::time(trace, "created_at"));
    let decided = sheet.judge(Check::Form, fields::time(trace, "routing_decided_at"));
    let sealed = sheet.judge(Check::Form, fields::time(trace, "sealed_at"));
    let path = sheet.judge(Check::Form, fields::member(trace, "routing_path", "a routing path", Path::read));
    let hash_without = |omitted: &[Edit<'_>]| sha256(&[trace.canonical_with(omitted).as_bytes()]);
    let seal = Seal {
        content: sheet.judge(Check::Form, fields::hash(trace, "trace_content_hash")),
        computed: [hash_without(&UNHASHED[1..]), hash_without(&UNHASHED)],
        chain: sheet.judge(Check::Form, fields::hash(trace, "trace_chain_hash")),
        sealed_at: sealed.or(decided).or(created).unwrap_or(Time::MAX),
        commitments: Commitments::of_trace(trace),
    };

    let stamp = check_token(trace, &seal, audit, &mut sheet);
    if let (Some(created), Some(decided), Some(sealed)) = (created, decided, sealed) {
        sheet.judge(Check::Time, fields::not_in_future("The trace", created.max(decided).max(sealed), audit));
        if let (Some((stamped, _)), Some(path)) = (&stamp, path) {
            check_delay(*stamped, (created, decided), path, audit, &mut sheet);
        }
    }
    let configuration = path.and_then(|path| routing::check(trace, path, decided, &mut sheet));
    let record = Record {
        source: source.unwrap_or_default().to_owned(),
        id: id.unwrap_or_default().to_owned(),
        kind: trace.text("intent_class").unwrap_or_default().to_owned(),
        lane: path.map_or("Unknown", Path::name),
        time: decided,
        place,
        fingerprint: fingerprint(trace, &seal.computed[0]),
        sheet,
    };
    ReadTrace { record, seal, configuration, witness: stamp.and_then(|(_, witness)| witness) }
}

/// The same for equal traces alone. The content's hash stands for the content, which saves writing it again.
fn fingerprint(trace: Value<'_>, content: &Hash) -> Hash {
    let unhashed = UNHASHED[1..].iter().filter_map(|edit| if let Edit::Omit(name) = edit { Some(name) } else { None });
    let written: Vec<String> =
        unhashed.map(|name| trace.get(name).map(Value::canonical_text).unwrap_or_default()).collect();
    sha256(&[content, written.join("\n").as_bytes()])
}

/// Gives the token's time if it is a sound token of this trace, and its witness if it is trusted too.
fn check_token(trace: Value<'_>, seal: &Seal, audit: Audit<'_>, sheet: &mut Sheet) -> Option<(Time, Option<Witness>)> {
    let raw = sheet.judge(Check::Form, fields::text(trace, "tst_raw"))?;
    let bytes = base64(raw).unwrap_or_default();
    let token = Token::parse(&bytes).map_err(|cause| invalid_token(&cause));
    let fitting = token.and_then(|token| check_token_fits(&token, trace, seal).map(|()| token));
    let token = fitting.map_err(|note| sheet.note(Check::Token, note)).ok()?;
    let offered = trace.text("tst_certificate").and_then(base64);
    let proof = Proof::from_token(&token, offered.as_deref(), audit);
    let witness = proof.enter(Check::Token, sheet).cloned();
    (!proof.is_failure()).then_some((token.time(), witness))
}

fn check_token_fits(token: &Token<'_>, trace: Value<'_>, seal: &Seal) -> Result<(), Note> {
    // If only the stated hash was altered, that is the fault, and the token is held to the content itself.
    let is_content = |hash: &Hash| token.imprint() == hash;
    let stated_is_wrong = seal.content.is_none_or(|stated| !seal.computed.contains(&stated));
    let stamps_content =
        seal.content.as_ref().is_some_and(is_content) || (stated_is_wrong && seal.computed.iter().any(is_content));
    ensure(stamps_content && token.algorithm() == Some(Algorithm::Sha256), || {
        Note::new(Code::TimestampInvalid, "The time stamp is of other content than this trace's.")
            .comparing(hex::encode(seal.content.unwrap_or(seal.computed[0])), hex::encode(token.imprint()))
    })?;
    let differs = |name: &str, expected: String| {
        Note::new(Code::TimestampInvalid, format!("The trace's {name} is not its token's."))
            .comparing(expected, trace.get(name).map_or("nothing", |value| value.as_str().unwrap_or(value.source())))
    };
    let imprint = fields::hash(trace, "tst_message_imprint")?;
    ensure(is_content(&imprint), || differs("tst_message_imprint", hex::encode(token.imprint())))?;
    ensure(fields::time(trace, "tst_time")?.unix() == token.time().unix(), || {
        differs("tst_time", token.time().to_string())
    })?;
    let serial = fields::member(trace, "tst_serial", "text", |value| value.as_str().or(value.as_number()))?;
    ensure(token.has_serial(serial), || differs("tst_serial", format!("0x{}", token.serial_hex())))
}

fn check_delay(stamped: Time, (created, decided): (Time, Time), path: Path, audit: Audit<'_>, sheet: &mut Sheet) {
    let (began, ended) = (created.min(decided), created.max(decided));
    let policy = &audit.trust.policy;
    let limit = if path == Path::Autonomous { policy.late_autonomous_token } else { policy.late_reviewed_token };
    if stamped > began + limit {
        let (delay, allowed) = (wording::duration(stamped.since(began)), wording::duration(limit));
        let message = format!("The trace was stamped {delay} after its decision; the limit is {allowed}.");
        let note = Note::new(Code::TimestampLate, message).comparing(format!("by {}", began + limit), stamped);
        sheet.note(Check::Token, note);
    }
    sheet.require(Check::Time, stamped + DRIFT >= ended, || {
        Note::new(Code::TimeInconsistent, "The trace was stamped before the decision that it claims to record.")
            .comparing(format!("{ended} or later"), stamped)
    });
}

/// The draft's nine sealing fields and the imprint, which cannot be inside the hash that it equals. The first is left
/// out only under `without-alg`.
pub(super) const UNHASHED: [Edit<'static>; 11] = [
    Edit::Omit("tst_hash_alg"),
    Edit::Omit("trace_content_hash"),
    Edit::Omit("trace_chain_hash"),
    Edit::Omit("sealed_at"),
    Edit::Omit("seal_version"),
    Edit::Omit("tst_time"),
    Edit::Omit("tst_tsa_identity"),
    Edit::Omit("tst_raw"),
    Edit::Omit("tst_serial"),
    Edit::Omit("tst_certificate"),
    Edit::Omit("tst_message_imprint"),
];
