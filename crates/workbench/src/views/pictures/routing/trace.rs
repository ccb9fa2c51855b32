//! One trace: the pipeline's five stages, and the decision tree replayed.

use assayer_protocols::explain::{Decision, Gates, RoutingPath, Rule, Signal, TraceFacts, Watchtower};
use assayer_protocols::{Check, Protocol, StepStatus, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::super::source_of;
use crate::Run;
use crate::views::{Page, Subject, ViewError};

/// How one decision was made.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Trace {
    subject: Subject,
    id: String,
    verdict: Verdict,
    /// What its failures and gaps say.
    faults: Vec<String>,
    stages: Vec<TraceStage>,
    /// Those that fired come first.
    watchtowers: Page<Watchtower>,
    signals: Vec<Signal>,
    /// Empty if the trace lacks what the tree asks about.
    pub tree: Vec<Branch>,
    /// The path that it took.
    pub recorded: Option<RoutingPath>,
    /// The path that its inputs require.
    pub replayed: Option<RoutingPath>,
    /// The verifier's word on whether the two agree.
    pub agreement: StepStatus,
    /// Why they may differ, where they rightly do.
    pub excuse: Option<&'static str>,
    /// Who answered for it.
    pub officer: Option<String>,
    /// What came of the review or escalation.
    pub outcome: Option<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct TraceStage {
    title: &'static str,
    facts: Vec<(&'static str, String)>,
    /// The checks that bear on it. A stage with none is only as the trace records it.
    checks: Vec<(String, StepStatus)>,
}

/// One question of the decision tree.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Branch {
    /// The question.
    pub question: &'static str,
    /// What the trace has that answers it.
    pub value: String,
    /// Where a yes leads.
    pub path: RoutingPath,
    /// None if the replay ended above it.
    pub answer: Option<bool>,
}

/// One trace's stages and tree.
pub fn trace(run: &Run, subject: Subject) -> Result<Trace, ViewError> {
    let key = subject.key()?;
    source_of(run, key.source, Protocol::Omp)?;
    let record = run.records()?.get(key).ok_or(ViewError::Unknown)?;
    let (json, steps) = (run.content(key)?, run.steps(key)?);
    let (decision, facts) = (Decision::read(&json), TraceFacts::read(&json).ok_or(ViewError::Unknown)?);
    let stage = |((title, checks), facts): ((&'static str, &[Check]), _)| {
        let own = steps.iter().filter(|step| checks.contains(&step.check));
        TraceStage { title, facts, checks: own.map(|step| (step.title.clone(), step.status)).collect() }
    };
    let faulty = steps.iter().filter(|step| matches!(step.status, StepStatus::Failed | StepStatus::Gap));
    let findings = faulty.flat_map(|step| &step.findings).filter_map(|at| run.report().findings.get(*at));
    let gates = decision.as_ref().and_then(|decision| decision.gates);
    let (recorded, replayed) = (decision.as_ref().map(|own| own.recorded), gates.map(|gates| gates.rule().path()));
    let agreement =
        steps.iter().find(|step| step.check == Check::Routing).map_or(StepStatus::NotRun, |step| step.status);
    let mut watchtowers = decision.as_ref().map(|decision| decision.watchtowers.clone()).unwrap_or_default();
    watchtowers.sort_by_key(|tower| !tower.fired);
    Ok(Trace {
        subject,
        id: record.id.to_owned(),
        verdict: record.verdict,
        faults: findings.take(MOST_FAULTS).map(|finding| finding.message.clone()).collect(),
        stages: STAGES.into_iter().zip(facts.stages).map(stage).collect(),
        tree: gates.map(|gates| tree(gates, &watchtowers)).unwrap_or_default(),
        watchtowers: Page::of(watchtowers.into_iter(), 0, MOST_WATCHTOWERS),
        signals: facts.signals,
        recorded,
        replayed,
        agreement,
        excuse: (agreement == StepStatus::Passed && recorded != replayed)
            .then_some("Its review timed out or rejected the proposal, which escalates it."),
        officer: decision.as_ref().and_then(|decision| decision.officer.clone()),
        outcome: decision.and_then(|decision| decision.outcome),
    })
}

fn tree(gates: Gates, watchtowers: &[Watchtower]) -> Vec<Branch> {
    let fired = |severity: &str| {
        let first = watchtowers.iter().find(|tower| tower.fired && tower.severity == severity);
        first.map_or("none fired".to_owned(), |tower| format!("{} fired", tower.id))
    };
    let policy = if gates.violates_policy { "it is 0" } else { "it is not 0" };
    let questions = [
        (Rule::HardBlock, "Did a HARD_BLOCK Watchtower fire?", fired("HARD_BLOCK")),
        (Rule::UnclearIntent, "Is intent confidence below 0.6?", gates.intent_confidence.to_string()),
        (Rule::PolicyViolation, "Is policy compliance 0?", policy.to_owned()),
        (Rule::ForceAssisted, "Did a FORCE_ASSISTED Watchtower fire?", fired("FORCE_ASSISTED")),
        (
            Rule::MeetsThreshold,
            "Does the score meet the threshold?",
            format!("{} against {}", gates.score, gates.threshold),
        ),
        (Rule::AboveFloor, "Is the score 0.5 or more?", gates.score.to_string()),
        (Rule::Otherwise, "Otherwise", String::new()),
    ];
    let deciding = gates.rule();
    let branch = |(rule, question, value): (Rule, _, _)| Branch {
        question,
        value,
        path: rule.path(),
        answer: (rule <= deciding).then_some(rule == deciding),
    };
    questions.into_iter().map(branch).collect()
}

const STAGES: [(&str, &[Check]); 5] = [
    ("Ingestion", &[Check::Form, Check::Original]),
    ("Intent", &[]),
    ("Watchtowers", &[]),
    ("Routing", &[Check::Score, Check::Routing, Check::Accountability, Check::ChangeControl]),
    ("Sealing", &[Check::Digest, Check::Token, Check::Time, Check::Chain, Check::Anchor]),
];
const MOST_FAULTS: usize = 10;
const MOST_WATCHTOWERS: usize = 12;
