//! Replays one decision: its score, its path, and who answers for it.

use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::json::Value;

use super::change::Configuration;
use super::tree::{Gates, Path, Rule};
use crate::sheet::{Note, Sheet, ensure};
use crate::{Check, Code, fields, wording};

/// Runs the checks on a decision, and gives the configuration that it shows.
pub(super) fn check(
    trace: Value<'_>,
    recorded: Path,
    decided: Option<Time>,
    sheet: &mut Sheet,
) -> Option<Configuration> {
    let inputs = sheet.judge(Check::Form, Inputs::read(trace))?;
    sheet.judge(Check::Score, inputs.check_score());
    let rule = inputs.gates().rule();
    let replayed = rule.path();
    sheet.require(Check::Routing, replayed.allows(recorded, left_review(trace)), || {
        let reason = inputs.reason(rule);
        let message = format!("It went {}, although {reason}, which leads to {}.", recorded.name(), replayed.name());
        Note::new(Code::RoutingMismatch, message).comparing(replayed.name(), recorded.name())
    });
    let accounted = match recorded {
        Path::Autonomous => Ok(()),
        Path::Assisted => check_review(trace, decided, sheet),
        Path::Escalated => check_escalation(trace, sheet),
    };
    sheet.judge(Check::Accountability, accounted);
    sheet.judge(Check::Form, inputs.configuration(trace))
}

pub(super) struct Inputs<'d> {
    intent_confidence: f64,
    score: f64,
    threshold: f64,
    /// Value and weight, in the order of [`SIGNALS`].
    pub(super) signals: [(f64, f64); 3],
    pub(super) watchtowers: Vec<Watchtower<'d>>,
}

pub(super) struct Watchtower<'d> {
    pub(super) id: &'d str,
    pub(super) severity: &'d str,
    pub(super) triggered: bool,
}

impl<'d> Inputs<'d> {
    pub(super) fn read(trace: Value<'d>) -> Result<Self, Note> {
        let components = fields::object(trace, "confidence_components")?;
        let weights = fields::object(components, "weights")?;
        let signal = |at: usize| {
            Ok::<_, Note>((fields::number(components, SIGNALS[at].0)?, fields::number(weights, SIGNALS[at].0)?))
        };
        let watchtower = |entry: Value<'d>| {
            let known = |value: Value<'d>| value.as_str().filter(|name| SEVERITIES.contains(name));
            Ok::<_, Note>(Watchtower {
                id: fields::text(entry, "watchtower_id")?,
                severity: fields::member(entry, "severity", "HARD_BLOCK, FORCE_ASSISTED or AUDIT_ONLY", known)?,
                triggered: fields::member(entry, "triggered", "true or false", Value::as_bool)?,
            })
        };
        Ok(Self {
            intent_confidence: fields::number(trace, "intent_confidence")?,
            score: fields::number(trace, "confidence_score")?,
            threshold: fields::number(trace, "routing_threshold")?,
            signals: [signal(0)?, signal(1)?, signal(2)?],
            watchtowers: fields::array(trace, "watchtowers_evaluated")?
                .elements()
                .map(watchtower)
                .collect::<Result<_, _>>()
                .and_then(with_one_severity_each)?,
        })
    }

    fn check_score(&self) -> Result<(), Note> {
        let mismatch = |message: String| Note::new(Code::ScoreMismatch, message);
        let within = |value: f64, low: f64, high: f64| (low - TOLERANCE..=high + TOLERANCE).contains(&value);
        for ((name, low, high), (value, weight)) in SIGNALS.into_iter().zip(self.signals) {
            ensure(within(weight, low, high), || {
                mismatch(format!("The weight of {name} is outside its range."))
                    .comparing(format!("{low} to {high}"), weight)
            })?;
            ensure(within(value, 0.0, 1.0), || {
                mismatch(format!("{name} is outside its range.")).comparing("0 to 1", value)
            })?;
        }
        let total: f64 = self.signals.iter().map(|(_, weight)| weight).sum();
        ensure(within(total, 1.0, 1.0), || {
            mismatch("The weights do not sum to 1.".into()).comparing(1, format!("{total:.4}"))
        })?;
        let expected = self.due_score();
        ensure(within(self.score, expected, expected), || {
            mismatch("The confidence score is not what its components give.".into())
                .comparing(format!("{expected:.4}"), self.score)
        })
    }

    pub(super) fn due_score(&self) -> f64 {
        if self.violates_policy() { 0.0 } else { self.signals.iter().map(|(value, weight)| value * weight).sum() }
    }

    pub(super) fn gates(&self) -> Gates {
        Gates {
            hard_block: self.triggered(HARD_BLOCK).is_some(),
            intent_confidence: self.intent_confidence,
            violates_policy: self.violates_policy(),
            force_assisted: self.triggered(FORCE_ASSISTED).is_some(),
            score: self.score,
            threshold: self.threshold,
        }
    }

    fn reason(&self, rule: Rule) -> String {
        let Self { intent_confidence, score, threshold, .. } = self;
        let fired =
            |severity| format!("the {severity} Watchtower {} fired", self.triggered(severity).unwrap_or_default());
        match rule {
            Rule::HardBlock => fired(HARD_BLOCK),
            Rule::UnclearIntent => format!("its intent confidence of {intent_confidence} is below 0.6"),
            Rule::PolicyViolation => "its policy compliance score is 0".to_owned(),
            Rule::ForceAssisted => fired(FORCE_ASSISTED),
            Rule::MeetsThreshold => format!("its score of {score} meets the threshold of {threshold}"),
            Rule::AboveFloor => format!("its score of {score} is below the threshold of {threshold}"),
            Rule::Otherwise => format!("its score of {score} is below 0.5"),
        }
    }

    fn configuration(&self, trace: Value<'_>) -> Result<Configuration, Note> {
        let canonical = |value: Option<Value<'_>>| value.map(Value::canonical_text).unwrap_or_default();
        Ok(Configuration {
            vertical: fields::text(trace, "vertical")?.to_owned(),
            intent_class: fields::text(trace, "intent_class")?.to_owned(),
            threshold: canonical(trace.get("routing_threshold")),
            weights: canonical(trace.get("confidence_components").and_then(|components| components.get("weights"))),
            watchtowers: self
                .watchtowers
                .iter()
                .map(|tower| (tower.id.to_owned(), format!("\"{}\"", tower.severity)))
                .collect(),
            was_blocked: self.triggered(HARD_BLOCK).is_some(),
        })
    }

    fn triggered(&self, severity: &str) -> Option<&str> {
        self.watchtowers.iter().find(|tower| tower.triggered && tower.severity == severity).map(|tower| tower.id)
    }

    fn violates_policy(&self) -> bool {
        self.signals[1].0 == 0.0
    }
}

/// With two, a trace could show change control the approved severity and route by the other.
fn with_one_severity_each(watchtowers: Vec<Watchtower<'_>>) -> Result<Vec<Watchtower<'_>>, Note> {
    let mut shown: Vec<(&str, &str)> = watchtowers.iter().map(|tower| (tower.id, tower.severity)).collect();
    shown.sort_unstable();
    match shown.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1) {
        Some(pair) => Err(Note::new(Code::SchemaInvalid, format!("The Watchtower {} has two severities.", pair[0].0))),
        None => Ok(watchtowers),
    }
}

/// Whether a review timed out (ESC-07) or the officer rejected the proposal (RA-3).
pub(super) fn left_review(trace: Value<'_>) -> bool {
    let action = |record| trace.get(record).and_then(|record| record.text("resolution_action"));
    escalation_reason(trace).is_some_and(|reason| has_code(reason, "ESC-07"))
        || ["assisted_resolution", "escalation_record"]
            .into_iter()
            .filter_map(action)
            .any(|text| has_code(text, "RA-3"))
}

fn check_review(trace: Value<'_>, decided: Option<Time>, sheet: &mut Sheet) -> Result<(), Note> {
    let unaccounted = |what: &str| Note::new(Code::Unaccounted, format!("It went to a person for review, but {what}."));
    let review = trace.present("assisted_resolution").ok_or_else(|| unaccounted("no resolution is recorded"))?;
    first_text(review, &OFFICER).ok_or_else(|| unaccounted("no officer is named"))?;
    first_text(review, &["resolution_action"]).ok_or_else(|| unaccounted("no resolution action is recorded"))?;
    let sla_met = fields::optional(review, "sla_met", |review, name| {
        fields::member(review, name, "true or false", Value::as_bool)
    })?;
    ensure(sla_met != Some(false), || unaccounted("the review missed its deadline and was not escalated"))?;
    let reviewed = first_text(review, &REVIEW_TIME).and_then(Time::parse);
    if let (None, Some(reviewed), Some(decided)) = (sla_met, reviewed, decided)
        && reviewed > decided + LONGEST_SLA
    {
        let message = format!("The review came {} after routing.", wording::duration(reviewed.since(decided)));
        sheet.note(Check::Accountability, Note::new(Code::RuleSla, message));
    }
    Ok(())
}

fn check_escalation(trace: Value<'_>, sheet: &mut Sheet) -> Result<(), Note> {
    let reason =
        escalation_reason(trace).ok_or_else(|| Note::new(Code::Unaccounted, "It was escalated with no reason."))?;
    if !(1..=8).any(|number| has_code(reason, &format!("ESC-0{number}"))) {
        let note = Note::new(Code::RuleSchema, "The reason for escalation has none of the protocol's codes.");
        sheet.note(Check::Accountability, note.comparing("ESC-01 to ESC-08", reason));
    }
    Ok(())
}

pub(super) fn escalation_reason(trace: Value<'_>) -> Option<&str> {
    first_text(trace.get("escalation_record")?, &["escalation_reason", "reason_code"])
}

pub(super) fn first_text<'d>(object: Value<'d>, names: &[&str]) -> Option<&'d str> {
    names.iter().filter_map(|name| object.text(name)).find(|text| !text.trim().is_empty())
}

/// Producers write a code alone or with its words, as in `RA-1 APPROVE`.
pub(super) fn has_code(text: &str, code: &str) -> bool {
    text.match_indices(code).any(|(at, _)| !text[at + code.len()..].starts_with(|next: char| next.is_ascii_digit()))
}

/// Each signal, with the range of its weight.
const SIGNALS: [(&str, f64, f64); 3] = [("C_m", 0.3, 0.7), ("C_p", 0.1, 0.4), ("C_d", 0.1, 0.3)];
/// One in ten thousand, and a little for binary fractions.
const TOLERANCE: f64 = 0.0001 + 1e-12;
const HARD_BLOCK: &str = "HARD_BLOCK";
const FORCE_ASSISTED: &str = "FORCE_ASSISTED";
/// The gravest first.
pub(super) const SEVERITIES: [&str; 3] = [HARD_BLOCK, FORCE_ASSISTED, "AUDIT_ONLY"];
pub(super) const LONGEST_SLA: Duration = Duration::from_secs(300);
pub(super) const OFFICER: [&str; 2] = ["named_accountable_officer_id", "officer_id"];
pub(super) const REVIEW_TIME: [&str; 2] = ["review_timestamp", "approved_at"];
