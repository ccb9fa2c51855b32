//! Checking a Proof-Point, and what can then be done with it. Each command verifies it afresh.

use assayer_workbench::{Examination, Exported, Finding, ProofPointView, Request, Verdict, examine_proof_point};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::export::{TokenChoice, given, pdf_path};
use super::{Reply, Shared, in_background};
use crate::failure::{Failure, FailureCode};
use crate::launch::typed_path;
use crate::session::Session;

/// A Proof-Point to check. Whatever is empty was not given.
#[derive(Deserialize, TS)]
pub(crate) struct ProofPointChoice {
    pdf: String,
    /// Without one, the open case's trust is used.
    trust: String,
    /// For one that does not carry its evidence.
    evidence: String,
}

#[derive(Serialize, TS)]
pub(crate) struct CheckedProofPoint {
    verdict: Verdict,
    summary: String,
    practice: bool,
    document: Option<ProofPointView>,
    /// The gravest few.
    findings: Vec<Finding>,
    more_findings: usize,
    /// How many chain heads can be taken from it.
    heads: usize,
}

#[tauri::command]
pub(super) async fn check_proof_point(session: Shared<'_>, choice: ProofPointChoice) -> Reply<CheckedProofPoint> {
    const SHOWN: usize = 50;
    in_background(session, move |session| {
        let examination = choice.examine(session)?;
        let report = examination.report();
        Ok(CheckedProofPoint {
            verdict: report.verdict,
            summary: report.summary.clone(),
            practice: report.practice,
            document: examination.proof_point().cloned(),
            findings: report.findings.iter().take(SHOWN).cloned().collect(),
            more_findings: report.findings.len().saturating_sub(SHOWN),
            heads: examination.heads_to_give(),
        })
    })
    .await
}

#[tauri::command]
pub(super) async fn take_proof_point_heads(session: Shared<'_>, choice: ProofPointChoice) -> Reply<usize> {
    in_background(session, move |session| {
        choice.examine(session)?.give_heads(&session.case()?).map_err(|cause| Failure::new(FailureCode::Case, cause))
    })
    .await
}

#[tauri::command]
pub(super) async fn countersign(
    session: Shared<'_>,
    choice: ProofPointChoice,
    path: String,
    token: TokenChoice,
) -> Reply<Exported> {
    in_background(session, move |session| {
        let ((key, pins), out) = (token.open()?, pdf_path(&path, false)?);
        Ok(assayer_workbench::countersign(&choice.examine(session)?, &out, &key, pins)?)
    })
    .await
}

impl ProofPointChoice {
    fn examine(&self, session: &Session) -> Reply<Examination> {
        let request = Request::new([self.pdf.as_str()].into_iter().chain(given(&self.evidence)).map(typed_path));
        let request = given(&self.trust).map(typed_path).into_iter().fold(request, Request::trust);
        session.watched(|monitor| Ok(examine_proof_point(&request, session.case().ok().as_ref(), monitor)?))
    }
}
