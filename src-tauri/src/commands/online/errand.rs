//! From the form's fields to a connection, and to what is asked over it.

use assayer_workbench::TwoPins;
use assayer_workbench::online::{Connection, Errand, OnlineError, Question, Selection, parse_day};
use serde::Deserialize;
use ts_rs::TS;

use crate::commands::export::given;
use crate::launch::typed_path;

/// An empty field is one that was not given.
#[derive(Deserialize, TS)]
pub(crate) struct ConnectionOrder {
    url: String,
    read_url: String,
    ca: String,
    certificate: String,
    key: String,
    password: String,
    card: Option<CardOrder>,
    token_file: String,
    sign_token: bool,
}

#[derive(Deserialize, TS)]
struct CardOrder {
    module: String,
    key: String,
    pin: String,
    signature_pin: String,
}

/// Each kind reads the fields that it has a use for. Several ids or names stand apart by commas or spaces.
#[derive(Deserialize, TS)]
pub(crate) struct ErrandOrder {
    kind: ErrandKind,
    module: String,
    from: String,
    to: String,
    month: String,
    bundle: String,
    ids: String,
    fields: String,
    purpose: String,
    statement: String,
    again: bool,
    claims: bool,
}

#[derive(Clone, Copy, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
enum ErrandKind {
    Bundles,
    Proof,
    Chain,
    Anchor,
    Disclosure,
    AccessLog,
    Item,
    Items,
    PublicSummary,
    PublicAnchor,
    Entries,
    AnchorStatus,
    Keys,
    Registration,
}

impl ConnectionOrder {
    pub(super) fn open(self) -> Result<Connection, OnlineError> {
        let path = |typed: &str| given(typed).map(typed_path);
        let mut connection =
            Connection::new(&self.url, path(&self.ca)).read_api(given(&self.read_url).map(str::to_owned));
        if let Some(CardOrder { module, key, pin, signature_pin }) = self.card {
            let second = if signature_pin.is_empty() { pin.clone() } else { signature_pin };
            let pins = TwoPins { login: pin.into(), signature: second.into() };
            connection.smartcard::<OnlineError>(path(&module).as_deref(), &key, |_| Ok(Box::new(pins)))?;
        } else if let Some(certificate) = path(&self.certificate) {
            let password = Some(self.password.as_str()).filter(|password| !password.is_empty());
            connection.key_file(&certificate, path(&self.key).as_deref(), password)?;
        }
        match path(&self.token_file) {
            _ if self.sign_token => connection.signed_token(None)?,
            Some(file) => connection.token_file(&file)?,
            None => {}
        }
        Ok(connection)
    }
}

impl ErrandOrder {
    pub(super) fn read(&self) -> Result<Errand, OnlineError> {
        let words = |text: &str| text.split([',', ' ']).filter_map(given).map(str::to_owned).collect::<Vec<_>>();
        let (from, to) = (given(&self.from).map(parse_day).transpose()?, given(&self.to).map(parse_day).transpose()?);
        let [module, bundle, item, period] =
            [&self.module, &self.bundle, &self.ids, &self.month].map(|text| text.trim().to_owned());
        Ok(Errand::Ask(match self.kind {
            ErrandKind::Bundles => {
                let mut selection = Selection::default();
                (selection.module, selection.from, selection.to) = (given(&module).map(str::to_owned), from, to);
                (selection.ids, selection.again, selection.claims) = (words(&self.ids), self.again, self.claims);
                return Ok(Errand::Pull(selection));
            }
            ErrandKind::Proof => Question::Proof { bundle, item },
            ErrandKind::Chain => {
                Question::Chain { module, from: from.ok_or(OnlineError::NotADay)?, to: to.ok_or(OnlineError::NotADay)? }
            }
            ErrandKind::Anchor => Question::Anchor { bundle },
            ErrandKind::Disclosure => Question::Disclose {
                bundle,
                items: words(&self.ids),
                fields: words(&self.fields),
                purpose: self.purpose.clone(),
            },
            ErrandKind::AccessLog => Question::AccessLog { from, to },
            ErrandKind::Item => Question::Item { item },
            ErrandKind::Items => Question::Items { module, from: given(&item).map(str::to_owned) },
            ErrandKind::PublicSummary => Question::PublicSummary { module, period },
            ErrandKind::PublicAnchor => Question::PublicAnchor { bundle },
            ErrandKind::Entries => return Ok(Errand::Entries(words(&self.ids), None)),
            ErrandKind::AnchorStatus => return Ok(Errand::Anchors(words(&self.ids))),
            ErrandKind::Keys => return Ok(Errand::Keys),
            ErrandKind::Registration => return Ok(Errand::Register(typed_path(&self.statement))),
        }))
    }
}
