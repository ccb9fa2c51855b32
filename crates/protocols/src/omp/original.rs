//! Originals: the request that a trace decided on, and what a data source answered, held against the trace's hashes.

use std::collections::BTreeSet;

use assayer_proofs::digest::{self, Hash, sha256};
use assayer_proofs::json::Value;

use crate::dossier::Dossier;
use crate::log::{Log, Subject};
use crate::sheet::{Note, ensure};
use crate::{Check, Code, Place, counted, fields};

/// The two hashes by which a trace commits to what it does not hold.
pub(super) struct Commitments {
    interaction: Option<Hash>,
    /// Most traces have none.
    source_state: Option<Box<Hash>>,
}

impl Commitments {
    pub(super) fn of_trace(trace: Value<'_>) -> Self {
        let hash = |name| trace.text(name).and_then(|text| digest::parse_hex(text.trim_start_matches("sha256:")));
        Self { interaction: hash(MEMBERS[0]), source_state: hash(MEMBERS[1]).map(Box::new) }
    }

    fn of_original(original: Value<'_>) -> Result<Self, Note> {
        fields::member(original, "version", "1", |version| version.as_u64().filter(|&version| version == 1))?;
        fields::text(original, "trace_id")?;
        original.repeated_member(&[]).map_or(Ok(()), |name| Err(fields::repeated_member(name)))?;
        let source_state = fields::optional(original, "source_state", |original, name| {
            let state = fields::object(original, name)?;
            let response = fields::member(state, "response", "present", Some)?.canonical_text();
            let queried = fields::count(state, "queried_at_ms")?;
            Ok(Box::new(sha256(&[format!("{response}|{queried}").as_bytes()])))
        })?;
        let interaction = original.present("interaction").map(|payload| sha256(&[payload.canonical_text().as_bytes()]));
        ensure(interaction.is_some() || source_state.is_some(), || {
            Note::new(Code::SchemaInvalid, "It has neither an interaction nor a source_state.")
        })?;
        Ok(Self { interaction, source_state })
    }

    /// In the order of [`MEMBERS`].
    fn both(&self) -> [Option<Hash>; 2] {
        [self.interaction, self.source_state.as_deref().copied()]
    }
}

pub(crate) struct Original {
    trace_id: String,
    deployment: Option<String>,
    place: Place,
    hashes: Result<Commitments, Note>,
}

impl Original {
    pub(super) fn is_in(value: Value<'_>) -> bool {
        value.text("format") == Some("assayer-omp-original")
    }

    pub(super) fn read(original: Value<'_>, place: Place) -> Self {
        Self {
            trace_id: original.text("trace_id").unwrap_or_default().to_owned(),
            deployment: original.text("deployment_id").map(str::to_owned),
            hashes: Commitments::of_original(original),
            place,
        }
    }

    /// Whether it is an original of one of this deployment's traces.
    pub(super) fn belongs_to(&self, dossier: &Dossier) -> bool {
        self.hashes.is_ok()
            && self.deployment.as_ref().is_none_or(|own| *own == dossier.id)
            && dossier.ids.find(&self.trace_id).is_some()
    }

    /// The examiner may have written it, so one that is malformed accuses nobody.
    pub(super) fn report_unused(self, log: &mut Log) {
        let note = match self.hashes {
            Ok(_) => Note::new(Code::ItemMissing, "An original belongs to this trace, which was not supplied."),
            Err(cause) => Note::new(Code::FileUnreadable, format!("An original cannot be read. {}", cause.0.message)),
        };
        log.add(Subject::new(&self.trace_id, self.place), None, note);
    }
}

/// `committed` gives the hashes that the trace in a row states.
pub(super) fn check<'c>(dossier: &mut Dossier, originals: &[Original], committed: impl Fn(usize) -> &'c Commitments) {
    let mut fitting = [BTreeSet::new(), BTreeSet::new()];
    for original in originals {
        let (Ok(hashes), Some(id)) = (&original.hashes, dossier.ids.find(&original.trace_id)) else { continue };
        // The hashes in an edited trace are not the ones that were sealed.
        for row in dossier
            .rows_of(id)
            .into_iter()
            .filter(|&row| dossier.rows[row].marks.passed(Check::Digest))
            .collect::<Vec<_>>()
        {
            for (part, (computed, stated)) in hashes.both().into_iter().zip(committed(row).both()).enumerate() {
                let Some(computed) = computed else { continue };
                let result = compare(MEMBERS[part], stated, computed);
                fitting[part].extend(dossier.check(row, |sheet| sheet.judge(Check::Original, result)).map(|()| row));
            }
        }
    }
    for (rows, what) in fitting.iter().zip(["request", "answer of the data source"]) {
        let is_proved =
            |row: &&usize| [Check::Token, Check::Original].iter().all(|&check| dossier.rows[**row].marks.passed(check));
        let count = rows.iter().filter(is_proved).count();
        if count > 0 {
            dossier
                .proved
                .push(format!("For {}, the original {what} is the one that was sealed.", counted(count, "trace")));
        }
    }
}

fn compare(member: &str, stated: Option<Hash>, computed: Hash) -> Result<(), Note> {
    let stated = stated.ok_or_else(|| {
        Note::new(Code::RuleSchema, format!("The trace has no {member} with which to compare its original."))
    })?;
    ensure(stated == computed, || {
        Note::new(Code::DigestMismatch, format!("The original does not hash to the trace's {member}."))
            .comparing(hex::encode(stated), hex::encode(computed))
    })
}

const MEMBERS: [&str; 2] = ["interaction_hash", "source_state_hash"];
