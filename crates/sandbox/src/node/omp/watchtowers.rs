//! Practice triggers for four Watchtowers of the draft's registry.

use serde_json::{Value, json};

use crate::clock::{Time, millis};
use crate::node::input;
use crate::node::refusal::Answer;

pub(super) const HARD_BLOCK: &str = "HARD_BLOCK";
pub(super) const FORCE_ASSISTED: &str = "FORCE_ASSISTED";
const HIGH_VALUE: f64 = 50_000.0;

/// The evidence names the rules that matched, and never the text that they matched.
pub(super) fn evaluate(payload: &Value, time: Time) -> Answer<Vec<Value>> {
    let amount = input::optional(payload, "amount", "a number", Value::as_f64)?.unwrap_or_default();
    let texts: Vec<&str> = input::everything(payload).filter_map(|(_, part)| part.as_str()).collect();
    let text = texts.join("\n").to_lowercase();
    let has_word = |test: fn(&str) -> bool| text.split_whitespace().any(test);
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
    let tower = |id: &str, severity: &str, rules: &[(&str, bool)]| {
        let matched: Vec<&str> = rules.iter().filter(|(_, holds)| *holds).map(|(name, _)| *name).collect();
        json!({
            "watchtower_id": id,
            "triggered": !matched.is_empty(),
            "severity": severity,
            "evidence": {"matched_rules": matched},
            "evaluated_at": millis(time),
        })
    };
    let legal = says(&["lawsuit", "lawyer", "legal action"]);
    Ok(vec![
        tower("WT-01", HARD_BLOCK, &[("email_address", has_word(is_email)), ("id_number", has_word(is_id_number))]),
        tower("WT-03", FORCE_ASSISTED, &[("coercion", says(&["told me to", "safe account", "keep this secret"]))]),
        tower("WT-05", FORCE_ASSISTED, &[("high_value", amount > HIGH_VALUE), ("legal_language", legal)]),
        tower("WT-06", "AUDIT_ONLY", &[("on_demand", payload["proof_point"] == true)]),
    ])
}

fn is_email(word: &str) -> bool {
    word.split_once('@').is_some_and(|(name, host)| !name.is_empty() && host.trim_matches('.').contains('.'))
}

/// Nine digits or more, with or without hyphens.
fn is_id_number(word: &str) -> bool {
    let mut runs = word.split(|letter: char| !letter.is_ascii_digit() && letter != '-');
    runs.any(|run| run.bytes().filter(u8::is_ascii_digit).count() >= 9)
}
