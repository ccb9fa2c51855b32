//! PINs, who supplies them, and what a token says of them beforehand.

use cryptoki::slot::TokenInfo;
use cryptoki::types::AuthPin;
use zeroize::Zeroizing;

/// A token's user PIN. Its memory is wiped when it is dropped.
#[derive(Clone)]
pub struct Pin(pub(crate) AuthPin);

impl From<String> for Pin {
    fn from(text: String) -> Self {
        // Converting the String itself could move it to a smaller allocation and leave the old one unwiped.
        let text = Zeroizing::new(text);
        Self(AuthPin::from(text.as_str()))
    }
}

impl std::fmt::Debug for Pin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Pin(hidden)")
    }
}

/// Whoever answers for the PIN. It is asked once for each use, and never again after a refusal.
pub trait Pins: Send + Sync {
    /// The PIN, or why there is none.
    fn pin(&self, request: &PinRequest<'_>) -> Result<Pin, String>;

    /// Called in place of [`Self::pin`] just before a reader asks for the PIN on its own keypad.
    fn on_pin_pad(&self, _request: &PinRequest<'_>) {}
}

impl Pins for Pin {
    fn pin(&self, _: &PinRequest<'_>) -> Result<Pin, String> {
        Ok(self.clone())
    }
}

/// For a card that has one PIN to open it and another for its signing key.
#[derive(Debug)]
pub struct TwoPins {
    /// Opens the card.
    pub login: Pin,
    /// Approves a signature.
    pub signature: Pin,
}

impl Pins for TwoPins {
    fn pin(&self, request: &PinRequest<'_>) -> Result<Pin, String> {
        Ok(if request.purpose == PinPurpose::Login { &self.login } else { &self.signature }.clone())
    }
}

/// What to tell a person who is asked for a PIN. The names come from the token, and must be shown as text.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PinRequest<'a> {
    /// The token's label.
    pub token: &'a str,
    /// The subject of the certificate.
    pub subject: &'a str,
    /// What the PIN is for.
    pub purpose: PinPurpose,
    /// How near it is to being locked.
    pub tries: PinTries,
}

/// What a PIN is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinPurpose {
    /// To open the token.
    Login,
    /// To approve one signature, by a key that asks each time.
    Signature,
}

/// What a token says of its PIN, without being given it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PinStatus {
    /// How near it is to being locked.
    pub tries: PinTries,
    /// Whether the reader takes it on a keypad of its own.
    pub pin_pad: bool,
}

impl PinStatus {
    pub(crate) fn of(info: &TokenInfo) -> Self {
        let tries = match (info.user_pin_locked(), info.user_pin_final_try(), info.user_pin_count_low()) {
            (true, ..) => PinTries::Locked,
            (_, true, _) => PinTries::FinalTry,
            (.., true) => PinTries::CountLow,
            _ => PinTries::Normal,
        };
        Self { tries, pin_pad: info.protected_authentication_path() }
    }
}

/// How near a PIN is to being locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinTries {
    /// The token reports nothing.
    Normal,
    /// A wrong PIN has been given since the last right one.
    CountLow,
    /// One more wrong PIN locks it.
    FinalTry,
    /// It is locked.
    Locked,
}

impl PinTries {
    /// What a person should know before typing the PIN.
    pub fn warning(self) -> Option<&'static str> {
        match self {
            Self::Normal => None,
            Self::CountLow => Some("A wrong PIN was entered on this token, so fewer tries are left."),
            Self::FinalTry => Some("This is the final try: one more wrong PIN locks the token."),
            Self::Locked => Some("The PIN is locked. Have the card's issuer unblock it."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn debug_output_hides_the_pin() {
        assert!(!format!("{:#?}", Pin::from("918273".to_owned())).contains("918273"));
    }
}
