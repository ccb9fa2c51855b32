//! A PIN that cannot be printed and does not outlive its use.

use cryptoki::types::AuthPin;
use zeroize::Zeroizing;

/// A token's user PIN. Its memory is wiped when it is dropped.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn debug_output_hides_the_pin() {
        assert!(!format!("{:#?}", Pin::from("918273".to_owned())).contains("918273"));
    }
}
