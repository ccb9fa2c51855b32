//! Private keys in PEM: plain, encrypted as PKCS #8 has it, or as OpenSSL did before that.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockDecryptMut, KeyIvInit};
use der::asn1::OctetStringRef;
use der::{Reader as _, SliceReader};
use md5::{Digest as _, Md5};
use pkcs5::EncryptionScheme;
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject as _;
use zeroize::Zeroizing;

use crate::credentials::{lines, unusable};
use crate::error::{RemoteError, Result};

/// No parser's own error is passed on, since it may quote a line of the key.
pub(super) fn private_key(content: &[u8], path: &Path, password: Option<&str>) -> Result<PrivateKeyDer<'static>> {
    let text = lines(content);
    let unreadable = || unusable(path, "holds no readable PEM private key; give a file with a BEGIN PRIVATE KEY block");
    let Some((_, block)) =
        text.split_once("-----BEGIN ENCRYPTED PRIVATE KEY-----").or(text.split_once("Proc-Type: 4,ENCRYPTED"))
    else {
        return PrivateKeyDer::from_pem_slice(text.as_bytes()).map_err(|_| unreadable());
    };
    let block = block.split_once("-----END").ok_or_else(unreadable)?.0;
    let digits: String = block.lines().filter(|line| !line.contains(':')).collect();
    let sealed = BASE64_STANDARD.decode(digits).map_err(|_| unreadable())?;
    let password = password.ok_or_else(|| RemoteError::PasswordNeeded(path.to_owned()))?.as_bytes();
    let unknown =
        || unusable(path, "is encrypted with a cipher that Assayer lacks; convert it with `openssl pkey -aes256`");
    let opened = match block.lines().find_map(|line| line.strip_prefix("DEK-Info:")?.trim().split_once(',')) {
        Some((cipher, iv)) => {
            let iv = hex::decode(iv).ok().filter(|iv| iv.len() >= SALT).ok_or_else(unreadable)?;
            let key = stretch(password, &iv[..SALT]);
            match cipher {
                "AES-128-CBC" => decrypt::<cbc::Decryptor<aes::Aes128>>(&key[..16], &iv, sealed),
                "AES-192-CBC" => decrypt::<cbc::Decryptor<aes::Aes192>>(&key[..24], &iv, sealed),
                "AES-256-CBC" => decrypt::<cbc::Decryptor<aes::Aes256>>(&key, &iv, sealed),
                "DES-EDE3-CBC" => decrypt::<cbc::Decryptor<des::TdesEde3>>(&key[..24], &iv, sealed),
                _ => return Err(unknown()),
            }
        }
        None => {
            let info = SliceReader::new(&sealed).and_then(|mut info| {
                info.sequence(|fields| {
                    Ok((fields.decode::<EncryptionScheme<'_>>()?, fields.decode::<OctetStringRef<'_>>()?))
                })
            });
            let (scheme, key) = info.map_err(|_| unknown())?;
            scheme.decrypt(password, key.as_bytes()).ok().map(Zeroizing::new)
        }
    };
    let key = opened.and_then(|der| Some(PrivateKeyDer::try_from(der.as_slice()).ok()?.clone_key()));
    key.ok_or_else(|| RemoteError::WrongPassword(path.to_owned()))
}

/// The 32 bytes that OpenSSL's `EVP_BytesToKey` gives with MD5 and one round, as that file format demands.
fn stretch(password: &[u8], salt: &[u8]) -> Zeroizing<Vec<u8>> {
    let round = |before: &[u8]| Md5::new().chain_update(before).chain_update(password).chain_update(salt).finalize();
    let first = round(&[]);
    Zeroizing::new([first, round(&first)].concat())
}

fn decrypt<Mode: KeyIvInit + BlockDecryptMut>(key: &[u8], iv: &[u8], sealed: Vec<u8>) -> Option<Zeroizing<Vec<u8>>> {
    let mut buffer = Zeroizing::new(sealed);
    let length = Mode::new_from_slices(key, iv).ok()?.decrypt_padded_mut::<Pkcs7>(&mut buffer).ok()?.len();
    buffer.truncate(length);
    Some(buffer)
}

const SALT: usize = 8;
