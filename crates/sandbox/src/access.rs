//! Credentials for the practice Auditor API: TLS certificates and the bearer token.

use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED, UnparsedPublicKey};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};
use serde_json::{Value, json};

use crate::clock::{DAY, SECOND, Time, now};
use crate::error::Result;
use crate::folder::Folder;
use crate::jws::Signer;
use crate::options::{Algorithm, Tree};
use crate::pki::{Authority, Purpose, new_key};

const AUDIENCE: &str = "practice-auditor-api";

/// Writes `access/`. Unlike the evidence, these are judged by the real clock, so they last a year from today.
pub(crate) fn write(out: &Folder, tree: Tree) -> Result<()> {
    let life = now() - DAY..now() + 365 * DAY;
    let root = Authority::new("Practice Access Root", life.clone())?;
    out.write("access/ca.pem", root.pem())?;
    let parties =
        [("client", "Practice Examiner", Purpose::Client), ("server", "Practice Auditor API", Purpose::LoopbackServer)];
    for (file, name, purpose) in parties {
        let key = new_key()?;
        out.write(&format!("access/{file}.pem"), root.certify(&key, name, purpose, life.clone())?.pem())?;
        out.write_secret(&format!("access/{file}.key"), key.serialize_pem())?;
    }
    let issuer = Signer::new(Algorithm::Es256, false)?;
    out.write_secret("access/token.jwt", token(&issuer, AUDIENCE, life.end)? + "\n")?;
    let key = hex::encode(issuer.key().public_key_raw());
    out.write("access/server.json", format!("{:#}\n", json!({"token_key": key, "tree": tree.to_string()})))
}

fn token(issuer: &Signer, audience: &str, expiry: Time) -> Result<String> {
    let claims = json!({"iss": "practice-bank", "sub": "practice-examiner", "aud": audience, "exp": expiry / SECOND});
    issuer.sign(&claims.to_string())
}

/// Whether the JWT was signed with this P-256 key, for this API, and has not expired.
pub(crate) fn admits(key: &[u8], token: &str) -> bool {
    audience(key, token).is_some_and(|audience| audience == AUDIENCE)
}

/// Whom the JWT is for, if it was signed with this P-256 key and has not expired.
pub(crate) fn audience(key: &[u8], token: &str) -> Option<String> {
    let (input, signature) = token.rsplit_once('.')?;
    let signature = BASE64_URL_SAFE_NO_PAD.decode(signature).ok()?;
    UnparsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, key).verify(input.as_bytes(), &signature).ok()?;
    let claims: Value = serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(input.split_once('.')?.1).ok()?).ok()?;
    claims["aud"].as_str().filter(|_| claims["exp"].as_i64() > Some(now() / SECOND)).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_current_token_of_this_issuer_and_audience_is_admitted() {
        let [issuer, stranger] = [(); 2].map(|()| Signer::new(Algorithm::Es256, false).unwrap());
        let admitted = |signer: &Signer, audience: &str, expiry: Time| {
            admits(issuer.key().public_key_raw(), &token(signer, audience, expiry).unwrap())
        };
        assert!(admitted(&issuer, AUDIENCE, now() + DAY));
        assert!(!admitted(&issuer, AUDIENCE, now() - DAY));
        assert!(!admitted(&issuer, "another-api", now() + DAY));
        assert!(!admitted(&stranger, AUDIENCE, now() + DAY));
    }
}
