//! A practice smartcard: a SoftHSM2 token in a folder, with a key and a practice certificate.
//!
//! SoftHSM learns its folder from `SOFTHSM2_CONF`, once per process, and a running program cannot safely set a
//! variable. So there are two steps: [`PracticeToken::configure`] gives the value, for the top of `main` or for a child
//! process, and [`PracticeToken::create`] makes the token at any later time.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fmt, fs, io};

use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error as Pkcs11Error, RvError};
use cryptoki::mechanism::Mechanism;
use cryptoki::object::{Attribute, AttributeType, CertificateType, ObjectClass};
use cryptoki::session::{Session, UserType};
use cryptoki::slot::Slot;
use cryptoki::types::AuthPin;
use der::asn1::{OctetStringRef, UintRef};
use der::oid::db::rfc5912::{SECP_256_R_1, SECP_384_R_1};
use der::{Decode, Encode};
use rcgen::{
    BasicConstraints, Certificate, CertificateParams, DistinguishedName, DnType, IsCa, Issuer, KeyPair,
    KeyUsagePurpose, PublicKeyData, SignatureAlgorithm,
};

/// What is needed to sign with a practice token, and to trust the result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PracticeToken {
    /// SoftHSM's PKCS#11 library.
    pub module: PathBuf,
    /// The value for `SOFTHSM2_CONF`.
    pub conf: PathBuf,
    /// The label of the token, its key and its certificate.
    pub label: String,
    /// The practice PIN, which is no secret.
    pub pin: String,
    /// The practice root certificate, in PEM.
    pub ca: PathBuf,
    /// The revocation lists of its two practice CAs, in PEM. They name no certificate.
    pub crls: PathBuf,
}

/// The kind of key on a practice token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PracticeKey {
    /// ECDSA on P-256.
    P256,
    /// ECDSA on P-384.
    P384,
    /// RSA of 2048 bits.
    Rsa,
    /// ECDSA on P-256, with the PIN asked for again at each signature.
    AlwaysAuthenticate,
}

impl PracticeToken {
    /// The variable that names SoftHSM's configuration.
    pub const VARIABLE: &str = "SOFTHSM2_CONF";

    /// Writes `dir/softhsm2.conf` and returns its full path. It does not load SoftHSM.
    pub fn configure(dir: &Path) -> Result<PathBuf, PracticeTokenError> {
        let unwritable = |cause| PracticeTokenError::Unwritable { path: dir.to_owned(), cause };
        let dir = std::path::absolute(dir).map_err(unwritable)?;
        let (tokens, conf) = (dir.join("tokens"), dir.join("softhsm2.conf"));
        let folder = tokens.to_str().filter(|path| !path.contains(['#', '=', '\n', '\r']));
        let folder = folder.ok_or_else(|| PracticeTokenError::AwkwardPath(dir.clone()))?;
        if fs::read(&conf).is_ok_and(|existing| !existing.starts_with(CONF_HEADING.as_bytes())) {
            return Err(PracticeTokenError::ForeignConf(conf));
        }
        let text =
            format!("{CONF_HEADING}\ndirectories.tokendir = {folder}\nobjectstore.backend = file\nlog.level = ERROR\n");
        fs::create_dir_all(&tokens).and_then(|()| fs::write(&conf, text)).map_err(unwritable)?;
        Ok(conf)
    }

    /// Makes the demo's token in `dir`, or finds it there. `SOFTHSM2_CONF` must name that folder's configuration.
    pub fn create(dir: &Path) -> Result<Self, PracticeTokenError> {
        Self::create_with(dir, "practice-examiner", PracticeKey::P256)
    }

    /// The same, with any key and a label of up to 32 letters, digits and hyphens. A folder holds a token per label.
    pub fn create_with(dir: &Path, label: &str, key: PracticeKey) -> Result<Self, PracticeTokenError> {
        // Also makes callers take turns, since SoftHSM offers one free slot at a time.
        static LIBRARY: Mutex<Option<Pkcs11>> = Mutex::new(None);
        let mut library = LIBRARY.lock().unwrap_or_else(PoisonError::into_inner);

        if !(1..=32).contains(&label.len()) || !label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
            return Err(PracticeTokenError::Label(label.to_owned()));
        }
        let conf = Self::configure(dir)?;
        // Otherwise the token would land among the user's own.
        let named = env::var_os(Self::VARIABLE).and_then(|named| fs::canonicalize(named).ok());
        if named.is_none() || named != conf.canonicalize().ok() {
            return Err(PracticeTokenError::NotConfigured(conf));
        }
        let module = find_module().ok_or(PracticeTokenError::NotInstalled)?;
        let library = match &mut *library {
            Some(library) => library,
            empty => empty.insert(load(&module).map_err(PracticeTokenError::failed)?),
        };
        let ca = conf.with_file_name(format!("{label}-ca.pem"));
        let crls = conf.with_file_name(format!("{label}-crls.pem"));
        // The root is written last, so a token without one was left half made.
        if let Some((root, lists)) = provision(library, label, key, ca.is_file()).map_err(PracticeTokenError::failed)? {
            for (path, text) in [(&crls, lists), (&ca, root.pem())] {
                fs::write(path, text).map_err(|cause| PracticeTokenError::Unwritable { path: path.clone(), cause })?;
            }
        }
        Ok(Self { module, conf, label: label.to_owned(), pin: PIN.to_owned(), ca, crls })
    }
}

impl fmt::Display for PracticeToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [module, conf, ca] = [&self.module, &self.conf, &self.ca].map(|path| path.display());
        write!(f, "module: {module}\nconf: {conf}\nlabel: {}\npin: {}\nca: {ca}", self.label, self.pin)
    }
}

/// Why no practice token was made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum PracticeTokenError {
    #[error("SoftHSM2 was not found; install the softhsm2 package, or set SOFTHSM2_MODULE to its library")]
    NotInstalled,
    #[error("SOFTHSM2_CONF does not name {0:?}; set it before the program starts")]
    NotConfigured(PathBuf),
    #[error("{0:?} is not a practice token's configuration, and was left alone; choose another folder")]
    ForeignConf(PathBuf),
    #[error("SoftHSM cannot be pointed at {0:?}; choose a folder without '#', '=' or a line break in its path")]
    AwkwardPath(PathBuf),
    #[error("{0:?} cannot be a token's label; use up to 32 letters, digits and hyphens")]
    Label(String),
    #[error("{path:?} cannot be written: {cause}; choose another folder")]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("SoftHSM could not make the practice token ({0}); try an empty folder")]
    Failed(String),
}

impl PracticeTokenError {
    fn failed(cause: impl fmt::Display) -> Self {
        Self::Failed(cause.to_string())
    }
}

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

fn find_module() -> Option<PathBuf> {
    let multiarch = format!("/usr/lib/{}-linux-gnu", env::consts::ARCH);
    let folders = ["/usr/lib", &multiarch, "/usr/lib64", "/usr/local/lib", "/opt/homebrew/lib"];
    let usual =
        folders.into_iter().flat_map(|lib| ["softhsm", "pkcs11"].map(|sub| format!("{lib}/{sub}/libsofthsm2.so")));
    let usual = usual.chain([r"C:\SoftHSM2\lib\softhsm2-x64.dll".to_owned()]).map(PathBuf::from);
    env::var_os("SOFTHSM2_MODULE").map(PathBuf::from).into_iter().chain(usual).find(|path| path.is_file())
}

fn load(module: &Path) -> Result<Pkcs11, Pkcs11Error> {
    let library = Pkcs11::new(module)?;
    match library.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)) {
        Ok(()) | Err(Pkcs11Error::Pkcs11(RvError::CryptokiAlreadyInitialized, _)) => Ok(library),
        Err(error) => Err(error),
    }
}

/// Makes the token and returns its root certificate and revocation lists, or nothing if it was already there.
fn provision(library: &Pkcs11, label: &str, key: PracticeKey, reuse: bool) -> Fallible<Option<(Certificate, String)>> {
    let (mut existing, mut free): (Option<Slot>, Option<Slot>) = (None, None);
    for slot in library.get_slots_with_token()? {
        let info = library.get_token_info(slot)?;
        existing = existing.or((info.label() == label).then_some(slot));
        free = free.or((!info.token_initialized()).then_some(slot));
    }
    if reuse && existing.is_some() {
        return Ok(None);
    }
    let slot = existing.or(free).ok_or("it has no free slot")?;
    let (officer, user) = (AuthPin::from(OFFICER_PIN), AuthPin::from(PIN));
    library.init_token(slot, &officer, label)?;
    let session = library.open_rw_session(slot)?;
    session.login(UserType::So, Some(&officer))?;
    session.init_pin(&user)?;
    session.logout()?;
    session.login(UserType::User, Some(&user))?;

    // Like a real card, it holds an issuing CA that stands between its signer and the root.
    let public = generate(&session, label, key)?;
    let (root, root_key) = (params("Assayer Practice Root CA", true), KeyPair::generate()?);
    let (issuing, issuing_key) = (params("Assayer Practice Issuing CA", true), KeyPair::generate()?);
    let issuing_certificate = issuing.signed_by(&issuing_key, &Issuer::from_params(&root, &root_key))?;
    let signer = params("Practice Examiner", false).signed_by(&public, &Issuer::from_params(&issuing, &issuing_key))?;
    store(&session, "practice-issuing-ca", &issuing_certificate)?;
    store(&session, label, &signer)?;
    session.logout()?;
    let lists = empty_list(&root, &root_key)? + &empty_list(&issuing, &issuing_key)?;
    Ok(Some((root.self_signed(&root_key)?, lists)))
}

/// Current for as long as the certificates are, since the issuer's key is not kept.
fn empty_list(issuer: &CertificateParams, key: &KeyPair) -> Fallible<String> {
    let list = rcgen::CertificateRevocationListParams {
        this_update: issuer.not_before,
        next_update: issuer.not_after,
        crl_number: 1.into(),
        issuing_distribution_point: None,
        revoked_certs: Vec::new(),
        key_identifier_method: issuer.key_identifier_method.clone(),
    };
    Ok(list.signed_by(&Issuer::from_params(issuer, key))?.pem()?)
}

struct PublicKey(&'static SignatureAlgorithm, Vec<u8>);

impl PublicKeyData for PublicKey {
    fn der_bytes(&self) -> &[u8] {
        &self.1
    }

    fn algorithm(&self) -> &'static SignatureAlgorithm {
        self.0
    }
}

/// The private key is born on the token and cannot leave it.
fn generate(session: &Session, label: &str, key: PracticeKey) -> Fallible<PublicKey> {
    let curve = |oid: der::oid::ObjectIdentifier| oid.to_der().map(|der| vec![Attribute::EcParams(der)]);
    let (mechanism, shape, algorithm) = match key {
        PracticeKey::P256 | PracticeKey::AlwaysAuthenticate => {
            (Mechanism::EccKeyPairGen, curve(SECP_256_R_1)?, &rcgen::PKCS_ECDSA_P256_SHA256)
        }
        PracticeKey::P384 => (Mechanism::EccKeyPairGen, curve(SECP_384_R_1)?, &rcgen::PKCS_ECDSA_P384_SHA384),
        PracticeKey::Rsa => {
            let shape = vec![Attribute::ModulusBits(2048.into()), Attribute::PublicExponent(EXPONENT.to_vec())];
            (Mechanism::RsaPkcsKeyPairGen, shape, &rcgen::PKCS_RSA_SHA256)
        }
    };
    let public = [named(label), shape, vec![Attribute::Private(false), Attribute::Verify(true)]].concat();
    let guarded = [Attribute::Private(true), Attribute::Sensitive(true), Attribute::Extractable(false)];
    let private = [
        named(label),
        guarded.to_vec(),
        vec![Attribute::Sign(true), Attribute::AlwaysAuthenticate(key == PracticeKey::AlwaysAuthenticate)],
    ]
    .concat();
    let (public, _) = session.generate_key_pair(&mechanism, &public, &private)?;
    let part = if key == PracticeKey::Rsa { AttributeType::Modulus } else { AttributeType::EcPoint };
    let bytes = match session.get_attributes(public, &[part])?.as_slice() {
        [Attribute::Modulus(modulus)] => [UintRef::new(modulus)?, UintRef::new(&EXPONENT)?].to_der()?,
        [Attribute::EcPoint(point)] => OctetStringRef::from_der(point)?.as_bytes().to_vec(),
        _ => return Err("it did not give the public key".into()),
    };
    Ok(PublicKey(algorithm, bytes))
}

fn params(name: &str, authority: bool) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::OrganizationName, "Practice data only");
    params.distinguished_name.push(DnType::CommonName, name);
    (params.not_before, params.not_after) = (rcgen::date_time_ymd(2020, 1, 1), rcgen::date_time_ymd(2049, 12, 31));
    params.use_authority_key_identifier_extension = true;
    (params.is_ca, params.key_usages) = if authority {
        (IsCa::Ca(BasicConstraints::Unconstrained), vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign])
    } else {
        (IsCa::ExplicitNoCa, vec![KeyUsagePurpose::DigitalSignature, KeyUsagePurpose::ContentCommitment])
    };
    params
}

fn store(session: &Session, label: &str, certificate: &Certificate) -> Fallible<()> {
    let subject = x509_cert::Certificate::from_der(certificate.der())?.tbs_certificate.subject.to_der()?;
    let content = vec![
        Attribute::Class(ObjectClass::CERTIFICATE),
        Attribute::CertificateType(CertificateType::X_509),
        Attribute::Private(false),
        Attribute::Subject(subject),
        Attribute::Value(certificate.der().to_vec()),
    ];
    session.create_object(&[named(label), content].concat())?;
    Ok(())
}

fn named(label: &str) -> Vec<Attribute> {
    vec![Attribute::Token(true), Attribute::Label(label.into()), Attribute::Id(label.into())]
}

const CONF_HEADING: &str = "# Assayer's practice tokens";
const PIN: &str = "123456";
const OFFICER_PIN: &str = "12345678";
const EXPONENT: [u8; 3] = [1, 0, 1];
