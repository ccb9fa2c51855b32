//! `services.toml`: the only addresses that fetching contacts.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::{SettingsError, decode_text};

/// The services that may be asked for witnesses. One that is absent is never contacted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Services {
    /// The file that these came from; none for the built-in ones.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    version: Option<u32>,
    /// The DOI resolver.
    pub resolver: Option<String>,
    /// DataCite's REST API.
    pub datacite: Option<String>,
    /// Zenodo, and other archives with its API.
    #[serde(deserialize_with = "one_or_more")]
    pub zenodo: Vec<String>,
    /// A Bitcoin Core node's REST interface, which is preferred to Esplora.
    pub bitcoin_core: Option<String>,
    /// An Esplora API.
    pub esplora: Option<String>,
    /// An Ethereum node's JSON-RPC endpoint. Its word on block hashes is trusted.
    pub ethereum: Option<String>,
    /// OpenTimestamps calendars.
    #[serde(deserialize_with = "one_or_more")]
    pub calendars: Vec<String>,
    /// An IPFS gateway.
    pub ipfs: Option<String>,
    /// Revocation lists, which are fetched every time.
    #[serde(deserialize_with = "one_or_more")]
    pub crls: Vec<String>,
    /// An RFC 3161 time-stamping authority.
    pub tsa: Option<String>,
    /// Certificates to trust for these services, beside the system's.
    pub ca: Option<PathBuf>,
}

impl Services {
    /// Those in `file`, else in the user's `services.toml`, else the public ones. A file replaces them all.
    pub fn load(file: Option<&Path>) -> Result<Self, SettingsError> {
        let own = || Self::usual_file().filter(|path| path.symlink_metadata().is_ok());
        let Some(path) = file.map(Path::to_owned).or_else(own) else { return Ok(Self::public()) };
        let bytes = fs::read(&path).map_err(|source| SettingsError::File { path: path.clone(), source })?;
        match Self::parse(&decode_text(&bytes)) {
            Ok(services) => {
                let ca = services.ca.as_ref().map(|ca| path.parent().unwrap_or(Path::new("")).join(ca));
                Ok(Self { file: Some(path), ca, ..services })
            }
            Err(cause) => Err(SettingsError::Services { path, cause }),
        }
    }

    /// Where the user's own list is looked for.
    pub fn usual_file() -> Option<PathBuf> {
        crate::folder().map(|folder| folder.join("services.toml"))
    }

    /// Each setting's name and address. An Ethereum address often holds a key, so only its host is given.
    pub fn list(&self) -> Vec<(&'static str, String)> {
        let host_only = |url: &String| {
            let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
            let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
            format!("{scheme}://{}", authority.rsplit('@').next().unwrap_or_default())
        };
        let ethereum = self.ethereum.as_ref().map(host_only);
        let all = [
            ("resolver", self.resolver.as_slice()),
            ("datacite", self.datacite.as_slice()),
            ("zenodo", &self.zenodo),
            ("bitcoin_core", self.bitcoin_core.as_slice()),
            ("esplora", self.esplora.as_slice()),
            ("ethereum", ethereum.as_slice()),
            ("calendars", &self.calendars),
            ("ipfs", self.ipfs.as_slice()),
            ("crls", &self.crls),
            ("tsa", self.tsa.as_slice()),
        ];
        all.into_iter().flat_map(|(name, urls)| urls.iter().map(move |url| (name, url.clone()))).collect()
    }

    fn public() -> Self {
        Self::parse(PUBLIC).expect("the built-in list is well formed")
    }

    /// The error names the line but never quotes it, since an address may hold a key.
    fn parse(text: &str) -> Result<Self, String> {
        let services: Self = toml::from_str(text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let line = before.matches('\n').count();
            let is_typographic = text.lines().nth(line).is_some_and(|line| line.contains(['“', '”', '‘', '’']));
            let hint = if is_typographic { " (use straight quotes, not typographic ones)" } else { "" };
            format!("on line {}, {}{hint}", line + 1, error.message().trim().replace('\n', "; "))
        })?;
        match services.version {
            None | Some(1) => Ok(services),
            Some(other) => Err(format!("it is of version {other}, and this Assayer reads version 1")),
        }
    }
}

fn one_or_more<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "an address in quotes, or a list of them")]
    enum Written {
        One(String),
        More(Vec<String>),
    }
    Ok(match Written::deserialize(deserializer)? {
        Written::One(one) => vec![one],
        Written::More(more) => more,
    })
}

const PUBLIC: &str = r#"
resolver = "https://doi.org/"
datacite = "https://api.datacite.org/"
zenodo = "https://zenodo.org/"
esplora = "https://blockstream.info/api/"
calendars = [
    "https://alice.btc.calendar.opentimestamps.org/",
    "https://bob.btc.calendar.opentimestamps.org/",
    "https://finney.calendar.eternitywall.com/",
]
ipfs = "https://ipfs.io/"
"#;
