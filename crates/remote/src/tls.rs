//! TLS 1.3, whom it trusts, and what its failures mean.

use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::SingleCertAndKey;
use rustls::{
    AlertDescription, CertificateError, ClientConfig, DigitallySignedStruct, Error, PeerIncompatible, RootCertStore,
    SignatureScheme,
};
use rustls_platform_verifier::Verifier;

use crate::Access;
use crate::credentials::{certificates, unusable};
use crate::error::{RemoteError, Result, printable};

/// A client that `is_plain` never makes a handshake, and so needs no roots.
pub(crate) fn config(access: &Access, is_plain: bool) -> Result<ClientConfig> {
    let builder = ClientConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&rustls::version::TLS13])
        .map_err(|error| explain(&error))?;
    if is_plain {
        return Ok(builder.with_root_certificates(RootCertStore::empty()).with_no_client_auth());
    }
    let builder = builder.dangerous().with_custom_certificate_verifier(verifier(access)?);
    Ok(match &access.identity {
        Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity.certified()))),
        None => builder.with_no_client_auth(),
    })
}

pub(crate) fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::aws_lc_rs::default_provider())
}

fn verifier(access: &Access) -> Result<Arc<dyn ServerCertVerifier>> {
    let Some(ca) = &access.ca else {
        return Ok(Arc::new(Verifier::new(provider()).map_err(|_| RemoteError::NoRoots)?));
    };
    let given = certificates(ca)?;
    let paths: Option<Arc<dyn ServerCertVerifier>> = if access.system_roots {
        Verifier::new_with_extra_roots(given.clone(), provider()).ok().map(|paths| Arc::new(paths) as _)
    } else {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(given.iter().cloned());
        WebPkiServerVerifier::builder_with_provider(roots.into(), provider()).build().ok().map(|paths| paths as _)
    };
    let paths = paths.ok_or_else(|| unusable(ca, "holds no usable certificate; get the CA file again"))?;
    Ok(Arc::new(GivenCa { paths, given }))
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
        Error::Other(cause) if cause.0.is::<assayer_token::TokenError>() => RemoteError::Signing(cause.0.to_string()),
        other => RemoteError::Tls(printable(&other.to_string())),
    }
}

/// Ordinary path validation, and one case that it refuses: the server presents the very CA certificate that was
/// given, as a server with a certificate from `openssl req -x509` does.
#[derive(Debug)]
struct GivenCa {
    paths: Arc<dyn ServerCertVerifier>,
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
