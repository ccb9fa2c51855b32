//! The life cycle of a credit model: what is made, from what, and what is in it.

use crate::dice::Dice;

/// One artifact of each generation of the model.
pub(super) struct Stage {
    pub(super) file: &'static str,
    pub(super) kind: &'static str,
    pub(super) title: &'static str,
    /// Places in [`STAGES`].
    pub(super) parents: &'static [usize],
}

pub(super) const STAGES: [Stage; 12] = [
    stage("applications.csv", "dataset", "Loan applications and their outcomes", &[]),
    stage("bureau-extract.csv", "dataset", "Credit bureau extract", &[]),
    stage("features.csv", "datatransform", "Joined and scaled features", &[0, 1]),
    stage("training.toml", "training.config", "Training configuration", &[]),
    stage("branch-round.bin", "federated.update", "Federated round of the branches", &[3]),
    stage("credit-model.bin", "training.checkpoint", "Credit model checkpoint", &[2, 3, 4]),
    stage("training.log", "training.log", "Training log", &[3]),
    stage("fairness.csv", "evaluation", "Accuracy and fairness by region", &[5]),
    stage("small-business.bin", "fine-tune.diff", "Fine-tuning for small businesses", &[5]),
    stage("scores.csv", "inference", "A day's scores", &[8]),
    stage("explanation.txt", "inference.stream", "Streamed explanations of decisions", &[8]),
    stage("review-agent.log", "agentic.action.log", "Session of the review agent", &[8, 9]),
];
pub(super) const CONFIGURATION: usize = 3;
pub(super) const CHECKPOINT: usize = 5;
pub(super) const FINE_TUNING: usize = 8;

/// The agent's actions: type, tool, and the action that caused it.
pub(super) const ACTIONS: [(&str, &str, Option<u64>); 7] = [
    ("read", "queue:next-application", None),
    ("tool_call", "ledger:read-accounts", Some(1)),
    ("tool_call", "bureau:look-up", Some(1)),
    ("inference", "credit-model:score", Some(3)),
    ("decision", "policy:compare-threshold", Some(4)),
    ("delegation", "queue:refer-to-officer", Some(5)),
    ("write", "case-file:append", Some(5)),
];

impl Stage {
    pub(super) fn content(&self, dice: &mut Dice) -> Vec<u8> {
        let mut text = format!("# Practice data: {}, {}\n", self.title, dice.uuid());
        let rows = match self.kind {
            "training.config" => 1,
            "agentic.action.log" => ACTIONS.len(),
            _ => 24,
        };
        for row in 0..rows {
            let (small, large) = (dice.number(10..=99), dice.number(1000..=99_999));
            let (_, tool, _) = ACTIONS[row % ACTIONS.len()];
            text += &match self.kind {
                "dataset" | "datatransform" | "inference" => format!("APP-{large:05},{},0.{small}\n", 300 + 5 * small),
                "training.config" => format!("seed = {large}\nepochs = 24\nlearning_rate = 0.00{small}\n"),
                "training.log" => format!("epoch {} loss 0.{}{small}\n", row + 1, 69 - 2 * row),
                "evaluation" => format!("region-{row:02},{large},0.8{small}\n"),
                "inference.stream" => format!("APP-{large:05}: debt takes {small}% of income, which weighed most.\n"),
                "agentic.action.log" => format!("{} {tool} took {small} ms\n", row + 1),
                _ => hex::encode(dice.bytes::<48>()) + "\n",
            };
        }
        text.into_bytes()
    }
}

const fn stage(file: &'static str, kind: &'static str, title: &'static str, parents: &'static [usize]) -> Stage {
    Stage { file, kind, title, parents }
}
