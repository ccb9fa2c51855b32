//! TLS 1.3 with a client certificate, trusting only the given CA; and what its failures mean.

use std::path::Path;
use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{
    AlertDescription, CertificateError, ClientConfig, DigitallySignedStruct, Error, InconsistentKeys, PeerIncompatible,
    RootCertStore, SignatureScheme,
};

use crate::credentials::{certificates, private_key, unusable};
use crate::error::{RemoteError, Result, printable};

pub(crate) fn config(certificate: &Path, key: &Path, ca: &Path) -> Result<ClientConfig> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let chain = certificates(certificate)?;
    let signing_key = provider.key_provider.load_private_key(private_key(key)?).map_err(|_| {
        unusable(key, "holds a key that TLS 1.3 cannot use; give an ECDSA, Ed25519 or RSA key of 2048 bits or more")
    })?;
    let identity = CertifiedKey::new(chain, signing_key);
    // Any other complaint, such as an X.509 version 1 certificate, is the server's to make.
    if matches!(identity.keys_match(), Err(Error::InconsistentKeys(InconsistentKeys::KeyMismatch))) {
        return Err(unusable(key, "is not the key of the client certificate; give the pair that belongs together"));
    }

    let given = certificates(ca)?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(given.iter().cloned());
    let paths = WebPkiServerVerifier::builder_with_provider(roots.into(), Arc::clone(&provider))
        .build()
        .map_err(|_| unusable(ca, "holds no usable certificate; get the CA file from the institution again"))?;
    Ok(ClientConfig::builder_with_provider(provider)
        .with_protocol_versions(&[&rustls::version::TLS13])
        .map_err(|error| explain(&error))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(GivenCa { paths, given }))
        .with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))))
}

pub(crate) fn explain(error: &Error) -> RemoteError {
    use AlertDescription as Alert;
    use CertificateError as Bad;
    match error {
        // A bad signature comes from another CA of the same name.
        Error::InvalidCertificate(
            Bad::UnknownIssuer | Bad::BadSignature | Bad::UnsupportedSignatureAlgorithmForPublicKeyContext { .. },
        ) => RemoteError::UnknownCa,
        Error::InvalidCertificate(
            Bad::Expired | Bad::ExpiredContext { .. } | Bad::NotValidYet | Bad::NotValidYetContext { .. },
        ) => RemoteError::ServerExpired,
        Error::InvalidCertificate(Bad::NotValidForName | Bad::NotValidForNameContext { .. }) => RemoteError::WrongHost,
        Error::AlertReceived(Alert::CertificateExpired) => RemoteError::ClientExpired,
        Error::AlertReceived(
            Alert::UnknownCA
            | Alert::BadCertificate
            | Alert::CertificateRequired
            | Alert::CertificateRevoked
            | Alert::CertificateUnknown
            | Alert::UnsupportedCertificate
            | Alert::AccessDenied
            | Alert::DecryptError,
        ) => RemoteError::ClientRefused,
        Error::AlertReceived(Alert::ProtocolVersion)
        | Error::PeerIncompatible(
            PeerIncompatible::ServerDoesNotSupportTls12Or13 | PeerIncompatible::ServerTlsVersionIsDisabledByOurConfig,
        ) => RemoteError::OldTls,
        other => RemoteError::Tls(printable(&other.to_string())),
    }
}

/// Ordinary path validation, and one case that it refuses: the server presents the very CA certificate that was
/// given, as a server with a certificate from `openssl req -x509` does.
#[derive(Debug)]
struct GivenCa {
    paths: Arc<WebPkiServerVerifier>,
    given: Vec<CertificateDer<'static>>,
}

type Checked<T> = std::result::Result<T, Error>;

impl ServerCertVerifier for GivenCa {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Checked<ServerCertVerified> {
        match self.paths.verify_server_cert(presented, intermediates, name, ocsp, now) {
            // webpki checks the dates before it makes this complaint.
            Err(Error::InvalidCertificate(CertificateError::Other(other)))
                if matches!(other.0.downcast_ref(), Some(webpki::Error::CaUsedAsEndEntity)) =>
            {
                if !self.given.iter().any(|given| given == presented) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
                rustls::client::verify_server_name(&ParsedCertificate::try_from(presented)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            outcome => outcome,
        }
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Checked<HandshakeSignatureValid> {
        Err(PeerIncompatible::ServerTlsVersionIsDisabledByOurConfig.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Checked<HandshakeSignatureValid> {
        self.paths.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.paths.supported_verify_schemes()
    }
}
