//! Who the client is: a certificate, and a key in a file or on a smartcard.

mod bearer;
mod pem;
mod smartcard;

use std::path::Path;
use std::sync::Arc;

use assayer_proofs::x509::Certificate;
use assayer_token::Unlocked;
use p12_keystore::KeyStore;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, PrivatePkcs8KeyDer};
use rustls::sign::CertifiedKey;
use rustls::{Error, InconsistentKeys};

pub use self::bearer::Bearer;
use crate::credentials::{certificates, read, unusable};
use crate::error::{RemoteError, Result};
use crate::tls;

/// A client certificate with its intermediates, and what signs for it.
#[derive(Clone)]
pub struct Identity(Arc<CertifiedKey>);

impl Identity {
    /// Reads a PKCS#12 file, or a PEM certificate and its key. With no `key`, the certificate's file holds it too.
    ///
    /// An encrypted key with no `password` gives [`RemoteError::PasswordNeeded`].
    pub fn from_files(certificate: &Path, key: Option<&Path>, password: Option<&str>) -> Result<Self> {
        let key_file = key.unwrap_or(certificate);
        let content = read(key_file)?;
        let (chain, key) = if is_pkcs12(&content) {
            open_pkcs12(&content, key_file, password)?
        } else {
            (certificates(certificate)?, pem::private_key(&content, key_file, password)?)
        };
        let key = tls::provider().key_provider.load_private_key(key).map_err(|_| {
            unusable(
                key_file,
                "holds a key that TLS 1.3 cannot use; give an ECDSA, Ed25519 or RSA key of 2048 bits or more",
            )
        })?;
        let identity = CertifiedKey::new(chain, key);
        // Any other complaint, such as an X.509 version 1 certificate, is the server's to make.
        if matches!(identity.keys_match(), Err(Error::InconsistentKeys(InconsistentKeys::KeyMismatch))) {
            return Err(unusable(
                key_file,
                "is not the key of the client certificate; give the pair that belongs together",
            ));
        }
        Ok(Self(Arc::new(identity)))
    }

    /// A key that stays on its smartcard, with the certificates that the card holds for it.
    pub fn from_token(key: Unlocked) -> Self {
        let issuers = key.identity().chain().iter().map(Vec::as_slice);
        let chain = [key.identity().certificate()].into_iter().chain(issuers).map(|der| der.to_vec().into()).collect();
        Self(Arc::new(CertifiedKey::new(chain, Arc::new(smartcard::Key(Arc::new(key))))))
    }

    pub(crate) fn certified(&self) -> Arc<CertifiedKey> {
        Arc::clone(&self.0)
    }

    pub(crate) fn has_expired(&self) -> bool {
        self.certificate().is_some_and(|own| own.validity().1.unix() < jiff::Timestamp::now().as_second())
    }

    fn certificate(&self) -> Option<Certificate> {
        Certificate::parse(self.0.cert.first()?).ok()
    }
}

/// A SEQUENCE, of definite length or not, that starts with version 3.
fn is_pkcs12(content: &[u8]) -> bool {
    let [0x30, length @ 0x80..=0x84, rest @ ..] = content else { return false };
    rest.get(usize::from(length & 0x7f)..).is_some_and(|inside| inside.starts_with(&[2, 1, 3]))
}

type Pair = (Vec<CertificateDer<'static>>, PrivateKeyDer<'static>);

fn open_pkcs12(content: &[u8], path: &Path, password: Option<&str>) -> Result<Pair> {
    use p12_keystore::error::Error::MacError;
    // Many files have the empty password, for which nobody should be asked.
    let store = KeyStore::from_pkcs12(content, password.unwrap_or_default());
    let store = store.map_err(|error| match (error, password) {
        (MacError(_), None) => RemoteError::PasswordNeeded(path.to_owned()),
        (MacError(_), Some(_)) => RemoteError::WrongPassword(path.to_owned()),
        _ => unusable(path, "is a damaged PKCS#12 file, or uses a cipher that Assayer lacks; export it again with AES"),
    })?;
    let whole = store.private_key_chain().map(|(_, entry)| entry).filter(|entry| !entry.chain().is_empty());
    let entry = whole.ok_or_else(|| unusable(path, "holds no key with its certificate; export both together"))?;
    let chain = entry.chain().iter().map(|certificate| certificate.as_der().to_vec().into()).collect();
    Ok((chain, PrivatePkcs8KeyDer::from(entry.key().to_vec()).into()))
}
