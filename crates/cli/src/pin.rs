//! Where a PIN comes from: the environment, a prompt, or the reader's own keypad.

use std::env::{self, VarError};
use std::io::{self, IsTerminal, Write};

use assayer_workbench::{Pin, PinPurpose, PinRequest, Pins};

use crate::terminal::printable;

/// Whoever will answer for the PIN. If the token `needs_pin` and nobody could give one, this says so now.
pub(crate) fn source(needs_pin: bool) -> Result<Box<dyn Pins>, PinError> {
    let (login, signature) = (variable("ASSAYER_PIN")?, variable("ASSAYER_SIGNATURE_PIN")?);
    if needs_pin && login.is_none() && !io::stdin().is_terminal() {
        return Err(PinError::NoSource);
    }
    Ok(Box::new(Person { login, signature }))
}

/// With what they set in the environment.
struct Person {
    login: Option<Pin>,
    signature: Option<Pin>,
}

impl Pins for Person {
    fn pin(&self, request: &PinRequest<'_>) -> Result<Pin, String> {
        warn(request);
        let (token, subject) = (request.token, request.subject);
        let (given, question) = match request.purpose {
            PinPurpose::Login => (self.login.as_ref(), format!("PIN of the token {token}, to sign as {subject}: ")),
            PinPurpose::Signature => (
                self.signature.as_ref().or(self.login.as_ref()),
                "This key asks for a PIN at each signature. Its signature PIN, or else the same again: ".to_owned(),
            ),
        };
        let prompt = || rpassword::prompt_password(printable(&question)).map(Pin::from);
        given.cloned().map_or_else(prompt, Ok).map_err(|cause| format!("{cause}; try again, or set ASSAYER_PIN"))
    }

    fn on_pin_pad(&self, request: &PinRequest<'_>) {
        warn(request);
        let _ =
            writeln!(io::stderr(), "Enter the PIN of the token {} on the reader's keypad.", printable(request.token));
    }
}

fn warn(request: &PinRequest<'_>) {
    if let Some(warning) = request.tries.warning() {
        let _ = writeln!(io::stderr(), "{warning}");
    }
}

fn variable(name: &'static str) -> Result<Option<Pin>, PinError> {
    match env::var(name) {
        Ok(pin) => Ok(Some(pin.into())),
        Err(VarError::NotPresent) => Ok(None),
        Err(VarError::NotUnicode(_)) => Err(PinError::NotText(name)),
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PinError {
    #[error("signing needs the token's PIN, and there is no terminal to ask on; set ASSAYER_PIN, or run this in one")]
    NoSource,
    #[error("{0} is not valid text; set it to the token's PIN")]
    NotText(&'static str),
}
