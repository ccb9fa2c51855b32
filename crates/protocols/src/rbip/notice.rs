//! A signed webhook notice: what the institution's node told its subscribers at the time. It is no record.

use assayer_proofs::Time;
use assayer_proofs::json::{Document, Value};
use assayer_proofs::jws::Jws;

use super::anchor::Claims;
use super::bundle::{Bundle, Seal};
use crate::dossier::Dossier;
use crate::log::{Log, Subject};
use crate::sheet::{Marks, Note, Sheet, ensure};
use crate::signature::{Signers, Signing};
use crate::trust::normal_doi;
use crate::{Audit, Check, Code, Place, counted, fields};

pub(crate) struct Notice {
    pub(super) institution: Option<String>,
    pub(super) bundle_id: Option<String>,
    jws: String,
    payload: String,
    event: Event,
    time: Option<Time>,
    place: Place,
    sheet: Sheet,
}

/// An event's name, and what went wrong if it is a critical one.
type Event = (&'static str, Option<&'static str>);

impl Notice {
    pub(super) fn is_in(value: Value<'_>) -> bool {
        open(value).is_some()
    }

    pub(super) fn read(value: Value<'_>, place: Place) -> Option<Self> {
        let (jws, payload, event) = open(value)?;
        let document = Document::parse(&payload).ok()?;
        let (signed, mut sheet) = (document.root(), Sheet::default());
        let repeated = value.repeated_member(&[]).or(signed.repeated_member(&[]));
        sheet.judge(Check::Form, repeated.map_or(Ok(()), |name| Err(fields::repeated_member(name))));
        // People read the JSON around a notice, and not the base64 inside it.
        for name in ["event", "institution_id", "bundle_id", "bundle_digest", "merkle_root", "doi"] {
            if let Some((shown, own)) = value.text(name).zip(signed.text(name)).filter(|(shown, own)| shown != own) {
                let message = format!("The {name} shown beside a notice's signature is not the one that is signed.");
                sheet.note(Check::Signature, Note::new(Code::SignatureInvalid, message).comparing(own, shown));
            }
        }
        let text = |name| signed.text(name).map(str::to_owned);
        let (institution, bundle_id) = (text("institution_id"), text("bundle_id"));
        let time = signed.text("timestamp").and_then(Time::parse);
        Some(Self { institution, bundle_id, time, jws, payload: payload.clone(), event, place, sheet })
    }

    pub(super) fn report_orphan(self, log: &mut Log) {
        let message = format!("A notice of {} names no institution, and no bundle that was supplied.", self.event.0);
        log.add(self.subject(), None, Note::new(Code::ItemMissing, message));
    }

    fn subject(&self) -> Subject<'_> {
        Subject::new(self.bundle_id.as_deref().unwrap_or_default(), self.place)
    }

    /// What a notice that the institution did sign means for the evidence. `versions` are the bundles with its id.
    fn weigh(&self, versions: &[&Bundle]) -> Result<(), Note> {
        let (name, when) = (self.event.0, self.time.map(|time| format!(" at {time}")).unwrap_or_default());
        if let Some(trouble) = self.event.1 {
            let message = format!("The institution's node reported{when} that {trouble} ({name}).");
            return Err(Note::new(Code::NoticeCritical, message));
        }
        ensure(self.bundle_id.is_some(), || {
            Note::new(Code::RuleSchema, format!("A notice of {name} names no bundle."))
        })?;
        ensure(!versions.is_empty(), || {
            Note::new(Code::ItemMissing, format!("A notice of {name} announces this bundle, which was not supplied."))
        })?;
        let Ok(document) = Document::parse(&self.payload) else { return Ok(()) };
        let results =
            versions.iter().filter_map(|bundle| bundle.seal.as_ref()).map(|seal| compare(document.root(), seal));
        results.reduce(Result::or).unwrap_or(Ok(()))
    }
}

/// Checks the notices of one institution. `attested` takes each bundle's marks for the notices that contradict it.
pub(super) fn check(
    dossier: &mut Dossier,
    mut notices: Vec<Notice>,
    bundles: &[Bundle],
    attested: &mut [Marks],
    audit: Audit<'_>,
) {
    notices.sort_by(|a, b| (a.time, &a.jws).cmp(&(b.time, &b.jws)));
    notices
        .dedup_by(|copy, first| copy.jws == first.jws && copy.sheet.notes.is_empty() && first.sheet.notes.is_empty());
    let places = |notice: &Notice| -> Vec<usize> {
        (0..bundles.len()).filter(|&at| notice.bundle_id.as_ref() == Some(&bundles[at].id)).collect()
    };
    // The webhook key is not the records' key, so the records' signatures say nothing of whether these should hold.
    let mut signers = Signers::default();
    for notice in &mut notices {
        let time = notice.time.or(places(notice).first().map(|&at| bundles[at].end)).unwrap_or(audit.time);
        let signing = Signing { keyring: audit.trust.keyring(&dossier.id), time: Some(time) };
        let member = format!("\"{}\"", notice.jws);
        let member = Document::parse(&member).ok();
        signing.check_jws(member.as_ref().map(Document::root), &notice.payload, &mut notice.sheet);
        signers.observe(&notice.sheet);
        dossier.signers.observe(&notice.sheet);
    }
    let mut agreeing = 0;
    for mut notice in notices {
        signers.settle_sheet(&mut notice.sheet);
        let marks = notice.sheet.marks();
        if marks.passed(Check::Signature) && marks.passed(Check::Form) {
            let places = places(&notice);
            let versions: Vec<&Bundle> = places.iter().map(|&at| &bundles[at]).collect();
            let weighed = notice.sheet.judge(Check::Bundle, notice.weigh(&versions));
            agreeing += usize::from(weighed.is_some());
            if notice.sheet.marks().failed(Check::Bundle) {
                places.into_iter().for_each(|at| attested[at].merge(notice.sheet.marks()));
            }
        }
        for (check, mut note) in std::mem::take(&mut notice.sheet.notes) {
            if check != Check::Bundle {
                note.0.message = format!("A webhook notice ({}): {}", notice.event.0, note.0.message);
            }
            dossier.log.add(notice.subject(), note.code().eq(&Code::NoticeMismatch).then_some(Check::Bundle), note);
        }
    }
    if agreeing > 0 {
        dossier.proved.push(format!("The bundles agree with {}.", counted(agreeing, "signed webhook notice")));
    }
}

/// Holds each member that the notice states against the bundle.
fn compare(notice: Value<'_>, seal: &Seal) -> Result<(), Note> {
    let differs = |name: &str, announced: String, found: String| {
        Note::new(Code::NoticeMismatch, format!("The bundle's {name} is not the one that a signed notice announced."))
            .comparing(announced, found)
    };
    let unclear = |note: Note| Note::new(Code::RuleSchema, format!("A notice cannot be compared. {}", note.0.message));
    let digest = |name| fields::optional(notice, name, fields::prefixed).map_err(unclear);
    if let Some(root) = digest("merkle_root")? {
        ensure(root == seal.root, || differs("merkle_root", root.to_string(), seal.root.to_string()))?;
    }
    if let Some((announced, own)) = notice.text("doi").map(normal_doi).zip(seal.doi.as_deref().map(normal_doi)) {
        ensure(announced == own, || differs("DOI", announced.clone(), own.clone()))?;
    }
    // A copy taken before anchoring is older than the notice, not at odds with it.
    let Some(own) = seal.anchor.as_ref().map(|anchor| &anchor.claims).filter(|own| !own.is_pending()) else {
        return Ok(());
    };
    if let Some(announced) = digest("bundle_digest")? {
        let is_a_version = announced == seal.stated || seal.first.contains(&announced.hash);
        ensure(is_a_version, || differs("bundle_digest", announced.to_string(), seal.stated.to_string()))?;
    }
    let announced = Claims::read(notice.present("blockchain_anchor").unwrap_or(notice)).map_err(unclear)?;
    match announced.filled_from(own).difference(own) {
        Some((name, announced, found)) => Err(differs(name, announced, found)),
        None => Ok(()),
    }
}

/// The compact JWS that a value is or holds, with its payload and event, if that is a notice.
fn open(value: Value<'_>) -> Option<(String, String, Event)> {
    let parts = || Some([value.text("protected")?, value.text("payload")?, value.text("signature")?].join("."));
    let members = ["jws", "signature", "body"].into_iter().filter_map(|name| value.text(name));
    let mut candidates = value.as_str().into_iter().chain(members).map(|text| text.trim().to_owned()).chain(parts());
    candidates.find_map(|jws| {
        let is_compact = jws.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        // The signature is left off, so that a notice with a damaged one is still a notice, and fails as one.
        let unsigned = &jws[..=jws.rfind('.').filter(|_| is_compact)?];
        let payload = String::from_utf8(Jws::parse(unsigned).ok()?.payload()?).ok()?;
        let document = Document::parse(&payload).ok()?;
        let name = document.root().text("event").or(document.root().text("event_type"))?;
        let event = EVENTS.into_iter().find(|(known, _)| *known == name)?;
        Some((jws, payload.clone(), event))
    })
}

const EVENTS: [Event; 6] = [
    ("bundle_anchored", None),
    ("bundle_doi_issued", None),
    ("tlpa_complete", None),
    ("chain_gap_detected", Some("it found a gap in a digest chain")),
    ("anchor_failed", Some("anchoring failed")),
    ("doi_archival_failed", Some("archiving under a DOI failed")),
];
