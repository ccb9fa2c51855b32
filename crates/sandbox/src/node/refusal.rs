//! Why a request was not carried out.

use serde_json::json;

use crate::cbor;
use crate::error::SandboxError;
use crate::server::http::Reply;

pub(super) type Answer<T = Reply> = Result<T, Refusal>;

#[derive(Debug)]
pub(super) struct Refusal {
    status: u16,
    code: &'static str,
    detail: String,
}

impl Refusal {
    pub(super) fn new(status: u16, code: &'static str, detail: impl Into<String>) -> Self {
        Self { status, code, detail: detail.into() }
    }

    pub(super) fn bad(code: &'static str, detail: impl Into<String>) -> Self {
        Self::new(400, code, detail)
    }

    pub(super) fn unknown(what: &str) -> Self {
        Self::new(404, "NOT_FOUND", format!("there is no such {what}"))
    }

    pub(super) fn no_route() -> Self {
        Self::unknown("route for this method; docs/sandbox-services.md lists them")
    }

    /// Only RSP has a code for it.
    pub(super) fn unauthorised(is_rsp: bool) -> Self {
        let code = if is_rsp { "ERR_POLICY_DENIED" } else { "UNAUTHORIZED" };
        Self::new(401, code, "a valid bearer token is required; send the one in access/token.jwt")
    }

    /// The same refusal of bad input, under another protocol's code.
    pub(super) fn coded(self, code: &'static str) -> Self {
        Self { code, ..self }
    }

    pub(super) fn as_json(&self) -> Reply {
        let reply = Reply::json(self.status, &json!({"error": self.code, "detail": self.detail}));
        if self.status == 401 { reply.header("WWW-Authenticate", "Bearer") } else { reply }
    }

    /// As RFC 9290 has it.
    pub(super) fn as_problem_details(&self) -> Reply {
        let problem = cbor::map([(-1, self.code.into()), (-2, self.detail.as_str().into())]);
        Reply::bytes(self.status, "application/concise-problem-details+cbor", cbor::encode(&problem))
    }
}

impl From<SandboxError> for Refusal {
    fn from(error: SandboxError) -> Self {
        Self::new(503, "UNAVAILABLE", error.to_string())
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        SandboxError::from(error).into()
    }
}
