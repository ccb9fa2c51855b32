//! Change control: every change that the traces show needs a Threshold Change Record.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::json::{Edit, Value};

use crate::dossier::Dossier;
use crate::explain::{parsed, shown};
use crate::log::Subject;
use crate::sheet::{Note, Sheet};
use crate::witness::Witnesses;
use crate::{Check, Code, Place, fields, wording};

/// The settings that one trace shows. Values are in canonical JSON, as a change record's are.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    pub(super) vertical: String,
    pub(super) intent_class: String,
    pub(super) threshold: String,
    pub(super) weights: String,
    /// Each id with its severity.
    pub(super) watchtowers: BTreeMap<String, String>,
    /// A HARD_BLOCK ends evaluation, so such a trace need not list every Watchtower.
    pub(super) was_blocked: bool,
}

pub(crate) struct ChangeRecord {
    pub(super) deployment: String,
    id: String,
    place: Place,
    fingerprint: Hash,
    hash: Hash,
    approval: Option<Approval>,
    sheet: Sheet,
}

struct Approval {
    field: String,
    intent_class: Option<String>,
    from: String,
    to: String,
    notice: Time,
    effective: Time,
}

/// What a Threshold Change Record announces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChangeNotice {
    /// The source that it belongs to.
    pub deployment: String,
    /// Its `tcr_id`.
    pub id: String,
    /// `routing_threshold`, `weights`, or a Watchtower's id.
    pub field: String,
    /// The class whose threshold changes.
    pub intent_class: Option<String>,
    /// The value before, in canonical JSON.
    pub from: String,
    /// The value after.
    pub to: String,
    /// Who authorised it.
    pub officer: String,
    /// Why.
    pub rationale: String,
    /// When it says that notice was given.
    pub notice_at: Time,
    /// When it takes effect.
    pub effective_at: Time,
}

impl ChangeNotice {
    /// None if the record is malformed.
    pub fn read(json: &str) -> Option<Self> {
        parsed(json, |record| {
            let Approval { field, intent_class, from, to, notice, effective } = Approval::read(record).ok()?;
            let [id, officer, rationale] =
                ["tcr_id", "officer_id", "rationale"].map(|name| record.present(name).map(shown).unwrap_or_default());
            let deployment = record.text("deployment_id")?.to_owned();
            Some(Self {
                deployment,
                id,
                field,
                intent_class,
                from,
                to,
                officer,
                rationale,
                notice_at: notice,
                effective_at: effective,
            })
        })
    }
}

impl ChangeRecord {
    pub(super) fn read(record: Value<'_>, place: Place) -> Self {
        let mut sheet = Sheet::default();
        fields::check_unambiguous(record, &[], &mut sheet);
        let hash = sha256(&[record.canonical_with(&[Edit::Omit("tcr_hash")]).as_bytes()]);
        if let Some(stated) = sheet.judge(Check::Form, fields::hash(record, "tcr_hash")) {
            sheet.require(Check::Digest, stated == hash, || {
                Note::new(Code::DigestMismatch, "The change record does not hash to its tcr_hash.")
                    .comparing(hex::encode(stated), hex::encode(hash))
            });
        }
        Self {
            deployment: sheet.judge(Check::Form, fields::text(record, "deployment_id")).unwrap_or_default().to_owned(),
            id: sheet.judge(Check::Form, fields::text(record, "tcr_id")).unwrap_or_default().to_owned(),
            approval: sheet.judge(Check::Form, Approval::read(record)),
            fingerprint: sha256(&[record.canonical_text().as_bytes()]),
            place,
            hash,
            sheet,
        }
    }

    /// Anyone can compute a `tcr_hash`, so only an anchor shows that the notice was given when it says.
    fn check_anchor(&mut self, witnesses: &Witnesses) {
        let witness = witnesses.anchoring(&self.hash).and_then(|proof| proof.enter(Check::Anchor, &mut self.sheet));
        if let Some(approval) = &self.approval
            && witness.is_none_or(|witness| witness.time + NOTICE > approval.effective)
        {
            let message =
                "No anchor shows this change record 30 days before it took effect: it could be written afterwards.";
            self.sheet.note(Check::ChangeControl, Note::new(Code::ReadingWeak, message));
        }
    }
}

impl Approval {
    fn read(record: Value<'_>) -> Result<Self, Note> {
        fields::text(record, "officer_id")?;
        let change = fields::object(record, "change")?;
        let value = |name| change.get(name).map_or(ABSENT.to_owned(), Value::canonical_text);
        Ok(Self {
            field: fields::text(change, "field")?.to_owned(),
            intent_class: change.text("intent_class").map(str::to_owned),
            from: value("from"),
            to: value("to"),
            notice: fields::time(record, "notice_at")?,
            effective: fields::time(record, "effective_at")?,
        })
    }

    /// Why this record of the right change does not cover a decision made at `decided`.
    fn shortfall(&self, decided: Time) -> Option<String> {
        if self.notice + NOTICE > self.effective {
            return Some(format!(
                "its change record gave only {} of notice",
                wording::duration(self.effective.since(self.notice))
            ));
        }
        (self.effective > decided).then(|| format!("its change record takes effect only at {}", self.effective))
    }
}

/// `shown` is each trace's row and configuration, in the order of their decisions.
pub(super) fn check<'c>(
    dossier: &mut Dossier,
    shown: impl Iterator<Item = (usize, &'c Configuration)>,
    records: Vec<ChangeRecord>,
    witnesses: &Witnesses,
) {
    let approvals = file_records(dossier, records, witnesses);
    let mut verticals: HashMap<&str, (BTreeMap<Setting<'c>, State<'c>>, BTreeSet<&'c str>)> = HashMap::new();
    for (row, configuration) in shown {
        // An edited trace shows a change that never happened, and would make its neighbour look like another.
        if dossier.rows[row].marks.is_damaged() {
            continue;
        }
        let decided = dossier.rows[row].time;
        let (settings, evaluated) = verticals.entry(&configuration.vertical).or_default();
        for (setting, now) in configuration.settings(evaluated) {
            let state = settings.entry(setting).or_insert(State { seen: now, approved: now });
            let result = state.advance(setting, now, decided, &approvals);
            dossier.check(row, |sheet| sheet.judge(Check::ChangeControl, result));
        }
    }
}

fn file_records(dossier: &mut Dossier, records: Vec<ChangeRecord>, witnesses: &Witnesses) -> Vec<Approval> {
    let (mut ids, mut copies, mut approvals) = (HashSet::new(), HashSet::new(), Vec::new());
    for mut record in records {
        if copies.insert(record.fingerprint) {
            if !ids.insert(record.id.clone()) {
                let note = Note::new(Code::RecordConflict, "Another change record with different content has this id.");
                record.sheet.note(Check::Form, note);
            }
            record.check_anchor(witnesses);
            approvals.extend(record.approval);
        }
        dossier.log.add_sheet(Subject::new(&record.id, record.place), record.sheet);
    }
    approvals
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Setting<'c> {
    Watchtower(&'c str),
    Threshold(&'c str),
    Weights,
}

struct State<'c> {
    seen: &'c str,
    approved: &'c str,
}

impl Configuration {
    /// What this trace shows, including the Watchtowers `evaluated` so far that it should list and does not.
    fn settings<'c>(&'c self, evaluated: &mut BTreeSet<&'c str>) -> Vec<(Setting<'c>, &'c str)> {
        let due = if self.was_blocked { BTreeSet::new() } else { std::mem::take(evaluated) };
        evaluated.extend(self.watchtowers.keys().map(String::as_str));
        let gone = due.into_iter().filter(|id| !self.watchtowers.contains_key(*id));
        [(Setting::Threshold(&self.intent_class), self.threshold.as_str()), (Setting::Weights, &self.weights)]
            .into_iter()
            .chain(self.watchtowers.iter().map(|(id, severity)| (Setting::Watchtower(id), severity.as_str())))
            .chain(gone.map(|id| (Setting::Watchtower(id), ABSENT)))
            .collect()
    }
}

impl<'c> State<'c> {
    fn advance(
        &mut self,
        setting: Setting<'_>,
        now: &'c str,
        decided: Time,
        approvals: &[Approval],
    ) -> Result<(), Note> {
        let before = std::mem::replace(&mut self.seen, now);
        // Going back to what was approved is no second fault.
        if now == before || now == self.approved {
            return Ok(());
        }
        let is_this_change = |approval: &&Approval| {
            let is_this_setting = match setting {
                Setting::Threshold(class) => {
                    approval.field == "routing_threshold" && approval.intent_class.as_deref() == Some(class)
                }
                Setting::Weights => approval.field == "weights",
                Setting::Watchtower(id) => approval.field == id,
            };
            is_this_setting && approval.to == now && [before, self.approved].contains(&approval.from.as_str())
        };
        let shortfall = approvals.iter().filter(is_this_change).map(|approval| approval.shortfall(decided)).min();
        let cause = match shortfall {
            // Adding a Watchtower needs no record.
            _ if self.approved == ABSENT => None,
            Some(shortfall) => shortfall,
            None => Some("no change record covers that".to_owned()),
        };
        let Some(cause) = cause else {
            self.approved = now;
            return Ok(());
        };
        let change = match setting {
            Setting::Threshold(class) => format!("The routing threshold of {class} changed"),
            Setting::Weights => "The score's weights changed".to_owned(),
            Setting::Watchtower(id) if now == ABSENT => format!("The Watchtower {id} is no longer evaluated"),
            Setting::Watchtower(id) => format!("The severity of the Watchtower {id} changed"),
        };
        Err(Note::new(Code::UnapprovedChange, format!("{change}, and {cause}.")).comparing(before, now))
    }
}

const NOTICE: Duration = Duration::from_secs(30 * 86_400);
const ABSENT: &str = "null";
