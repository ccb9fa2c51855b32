//! An agent's actions, each beneath the one that led to it.

use std::collections::HashMap;

use assayer_protocols::explain::{Action, AgentLog};
use assayer_protocols::{Protocol, StepStatus, Verdict};
use serde::Serialize;
use ts_rs::TS;

use super::super::source_of;
use crate::Run;
use crate::views::{Page, Subject, ViewError};

/// One session of an agent.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ActionTree {
    subject: Subject,
    doi: String,
    /// The verdict on the package, which is all that its actions have.
    verdict: Verdict,
    /// What its failures and gaps say.
    faults: Vec<String>,
    agent: Option<String>,
    session: Option<String>,
    /// Each action is followed by all that came of it.
    actions: Page<ActionRow>,
}

#[derive(Clone, Debug, Serialize, TS)]
struct ActionRow {
    seq: Option<String>,
    parent: Option<String>,
    /// Whether it names a parent that is not before it in the log.
    is_orphan: bool,
    /// For each level above it, whether that level's line runs on beneath this row. Deep trees stop indenting.
    lines: Vec<bool>,
    kind: Option<String>,
    tool: Option<String>,
    time: Option<String>,
}

/// A page of the tree; none if the package holds no log.
pub fn actions(run: &Run, subject: Subject, offset: usize) -> Result<Option<ActionTree>, ViewError> {
    let key = subject.key()?;
    source_of(run, key.source, Protocol::Rsp)?;
    let record = run.records()?.get(key).ok_or(ViewError::Unknown)?;
    let Some(log) = AgentLog::read(&run.content(key)?, record.id) else { return Ok(None) };
    let faulty = run.steps(key)?.into_iter().filter(|step| matches!(step.status, StepStatus::Failed | StepStatus::Gap));
    let findings = faulty.flat_map(|step| step.findings).filter_map(|at| run.report().findings.get(at));
    let links: Vec<_> = log.actions.iter().map(|action| (action.seq, action.parent)).collect();
    let row = |(at, lines): (usize, Vec<bool>)| {
        let Action { seq, parent, kind, tool, time, .. } = log.actions[at].clone();
        let (seq, parent) = (seq.map(|seq| seq.to_string()), parent.map(|seq| seq.to_string()));
        ActionRow { is_orphan: parent.is_some() && lines.is_empty(), seq, parent, lines, kind, tool, time }
    };
    Ok(Some(ActionTree {
        subject,
        doi: record.id.to_owned(),
        verdict: record.verdict,
        faults: findings.take(MOST_FAULTS).map(|finding| finding.message.clone()).collect(),
        actions: Page::of(arrange(&links).into_iter(), offset, ROWS).map(row),
        agent: log.agent,
        session: log.session,
    }))
}

/// From each action's number and its parent's, the order of the rows and each one's lines. Only an earlier action
/// counts as a parent, so there can be no cycle.
fn arrange(links: &[(Option<u64>, Option<u64>)]) -> Vec<(usize, Vec<bool>)> {
    let (mut places, mut roots) = (HashMap::new(), Vec::new());
    let mut children: Vec<Vec<usize>> = vec![Vec::new(); links.len()];
    for (at, (seq, parent)) in links.iter().enumerate() {
        match parent.and_then(|parent| places.get(&parent).copied()) {
            Some::<usize>(parent) => children[parent].push(at),
            None => roots.push(at),
        }
        places.extend(seq.map(|seq| (seq, at)));
    }
    let mut waiting: Vec<(usize, Vec<bool>)> = roots.into_iter().rev().map(|root| (root, Vec::new())).collect();
    let mut rows = Vec::with_capacity(links.len());
    while let Some((at, lines)) = waiting.pop() {
        let kept = &lines[..lines.len().min(DEEPEST - 1)];
        let later_first = children[at].iter().rev().enumerate();
        waiting.extend(later_first.map(|(later, &child)| (child, [kept, &[later > 0]].concat())));
        rows.push((at, lines));
    }
    rows
}

const ROWS: usize = 100;
const DEEPEST: usize = 16;
const MOST_FAULTS: usize = 10;

#[cfg(test)]
mod tests {
    use super::{DEEPEST, arrange};

    #[test]
    fn each_action_is_followed_by_what_came_of_it() {
        let links = [(1, None), (2, Some(1)), (3, Some(1)), (4, Some(2)), (5, Some(5)), (6, Some(9))];
        let rows = arrange(&links.map(|(seq, parent)| (Some(seq), parent)));
        let expected =
            [(0, vec![]), (1, vec![true]), (3, vec![true, false]), (2, vec![false]), (4, vec![]), (5, vec![])];
        assert_eq!(rows, expected);
    }

    #[test]
    fn a_long_line_of_actions_stops_indenting() {
        let links: Vec<_> = (0..50_000_u64).map(|seq| (Some(seq), seq.checked_sub(1))).collect();
        let rows = arrange(&links);
        assert_eq!((rows.len(), rows[49_999].1.len()), (50_000, DEEPEST));
    }
}
