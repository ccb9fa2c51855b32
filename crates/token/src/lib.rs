//! Signing keys on smartcards and other PKCS#11 tokens.
