//! The qualified time-stamping authorities in an EU trusted list (ETSI TS 119 612).

use std::fs;
use std::io::Write as _;
use std::path::Path;

use assayer_proofs::encoding::base64;
use assayer_proofs::x509::Certificate;
use assayer_protocols::counted;
use base64::prelude::{BASE64_STANDARD, Engine as _};
use roxmltree::{Document, Node};
use serde::Serialize;
use sha2::{Digest as _, Sha256};
use ts_rs::TS;

use super::Transfer;
use crate::kit::{Destination, KitError, at, create, now, unusable};

/// One country's list. Its XML signature is not checked: the user vouches for the file, by its SHA-256.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct TrustedList {
    /// The country's code.
    pub territory: String,
    /// When it was issued.
    pub issued: String,
    /// The file's SHA-256, which its publisher gives beside it.
    pub sha256: String,
    /// Whether it should have been replaced by now.
    pub outdated: bool,
    /// The certificates of its qualified time-stamping services.
    pub authorities: Vec<ListedAuthority>,
}

/// One certificate of a qualified time-stamping service.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ListedAuthority {
    /// The certificate's subject.
    pub subject: String,
    /// Whether the service has its qualified status now. No other is imported.
    pub granted: bool,
    /// Since when it has had its present status.
    pub since: String,
    #[serde(skip)]
    der: Vec<u8>,
}

impl TrustedList {
    /// Reads a list's XML file.
    pub fn read(path: &Path) -> Result<Self, KitError> {
        let bytes = fs::read(path).map_err(at(path))?;
        let text = assayer_settings::decode_text(&bytes);
        let other = |cause: String| {
            unusable(path, format!("is not an EU trusted list ({cause}); download the country's list as XML"))
        };
        let document = Document::parse(text.trim_start()).map_err(|cause| other(cause.to_string()))?;
        let root = document.root_element();
        if !root.has_tag_name((NAMESPACE, "TrustServiceStatusList")) {
            return Err(other("it is other XML".to_owned()));
        }
        if text_at(root, "SchemeInformation/TSLType").ends_with("listofthelists") {
            return Err(unusable(
                path,
                "is the list of the lists, which names no authority; give a country's own list",
            ));
        }
        // A service's history stands beside its present state, and is passed over.
        let services =
            all_at(root, "TrustServiceProviderList/TrustServiceProvider/TSPServices/TSPService/ServiceInformation");
        let qualified =
            services.into_iter().filter(|service| text_at(*service, "ServiceTypeIdentifier") == QUALIFIED_TSA);
        let next = text_at(root, "SchemeInformation/NextUpdate/dateTime").parse::<jiff::Timestamp>();
        Ok(Self {
            territory: text_at(root, "SchemeInformation/SchemeTerritory"),
            issued: text_at(root, "SchemeInformation/ListIssueDateTime"),
            sha256: hex::encode(Sha256::digest(&bytes)),
            outdated: next.is_ok_and(|next| next < jiff::Timestamp::now()),
            authorities: qualified.flat_map(authorities).collect(),
        })
    }

    /// Trusts the authorities whose status is granted.
    pub fn import(&self, destination: &Destination) -> Result<Transfer, KitError> {
        let staging = tempfile::tempdir().map_err(at(&std::env::temp_dir()))?;
        let trust = match destination {
            Destination::Folders { trust, .. } => trust,
            Destination::Case(_) => staging.path(),
        };
        let (folder, mut transfer) = (trust.join("tsa"), Transfer::default());
        let is_granted = |der: &[u8]| self.authorities.iter().any(|listed| listed.granted && listed.der == der);
        let origin =
            format!("the trusted list of {:?} issued {:?}, SHA-256 {}", self.territory, self.issued, self.sha256);
        for authority in &self.authorities {
            let name = format!("qualified-{}.pem", hex::encode(&Sha256::digest(&authority.der)[..8]));
            let is_held = match destination {
                Destination::Case(case) => {
                    case.trust_entries().is_ok_and(|held| held.iter().any(|entry| entry.name.ends_with(&name)))
                }
                Destination::Folders { .. } => false,
            };
            match (is_granted(&authority.der), is_held || folder.join(&name).exists()) {
                (false, true) => transfer
                    .problems
                    .push(format!("{} is no longer qualified; remove tsa/{name} from your trust.", authority.subject)),
                (true, false) => {
                    fs::create_dir_all(&folder).map_err(at(&folder))?;
                    // The list's own words must not read as a PEM block.
                    let heading = format!("From {origin}; imported {}.", now()).replace("--", "");
                    create(&folder.join(name), |file| writeln!(file, "{heading}\n{}", pem(&authority.der)))?;
                    transfer.added += 1;
                }
                _ => {}
            }
        }
        if let (Destination::Case(case), 1..) = (destination, transfer.added) {
            case.trust(trust, Some(&format!("From {origin}")))?;
        }
        transfer.notes.extend(
            self.outdated.then(|| "The list is past its next update, so a status may have changed.".to_owned()),
        );
        transfer.summary =
            format!("Imported {} of qualified time-stamping authorities.", counted(transfer.added, "certificate"));
        Ok(transfer)
    }
}

fn authorities(service: Node<'_, '_>) -> Vec<ListedAuthority> {
    let (granted, since) = (text_at(service, "ServiceStatus") == GRANTED, text_at(service, "StatusStartingTime"));
    let read = |node: Node<'_, '_>| {
        let der = base64(&node.text()?.split_whitespace().collect::<String>())?;
        Some(ListedAuthority {
            subject: Certificate::parse(&der).ok()?.subject().to_owned(),
            granted,
            since: since.clone(),
            der,
        })
    };
    all_at(service, "ServiceDigitalIdentity/DigitalId/X509Certificate").into_iter().filter_map(read).collect()
}

fn all_at<'a, 'i>(start: Node<'a, 'i>, path: &str) -> Vec<Node<'a, 'i>> {
    path.split('/').fold(vec![start], |nodes, name| {
        nodes.iter().flat_map(Node::children).filter(|child| child.has_tag_name((NAMESPACE, name))).collect()
    })
}

fn text_at(start: Node<'_, '_>, path: &str) -> String {
    all_at(start, path).first().and_then(Node::text).unwrap_or_default().trim().to_owned()
}

fn pem(der: &[u8]) -> String {
    let lines: Vec<String> = der.chunks(48).map(|line| BASE64_STANDARD.encode(line)).collect();
    format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----", lines.join("\n"))
}

const NAMESPACE: &str = "http://uri.etsi.org/02231/v2#";
const QUALIFIED_TSA: &str = "http://uri.etsi.org/TrstSvc/Svctype/TSA/QTST";
const GRANTED: &str = "http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/granted";
