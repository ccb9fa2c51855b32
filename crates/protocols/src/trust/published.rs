//! Keys whose private half everybody has.

use assayer_proofs::digest::sha256;
use assayer_proofs::key::PublicKey;

use crate::Code;
use crate::sheet::Note;

pub(super) fn warning(key: &PublicKey) -> Option<Note> {
    let fingerprint = key.fingerprint();
    let (public, origin) =
        ED25519.iter().find(|(public, _)| hex::decode(public).is_ok_and(|bytes| sha256(&[&bytes]) == fingerprint))?;
    Some(Note::new(Code::RuleKey, format!("You trust the key {public}, which is {origin}: anyone can sign with it.")))
}

const TEST_KEY: &str = "a test key of RFC 8032";
const ED25519: [(&str, &str); 6] = [
    ("3b6a27bcceb6a42d62a3a8d02a6f0d73653215771de243a63ac048a18b59da29", "that of the all-zero seed"),
    ("d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a", TEST_KEY),
    ("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c", TEST_KEY),
    ("fc51cd8e6218a1a38da47ed00230f0580816ed13ba3303ac5deb911548908025", TEST_KEY),
    ("278117fc144c72340f67d0f2316e8386ceffbf2b2428c9c51fef7c597f1d426e", TEST_KEY),
    ("ec172b93ad5e563bf4932c70e1245034c35467ef2efd4d64ebf819683467e2bf", TEST_KEY),
];
