//! The pictures of practice evidence, held against its files, its planted faults and the verifier's report.

mod corpus;
mod inspector;
mod lineage;
mod routing;
mod trading;

use std::path::Path;
use std::sync::Arc;

use assayer_sandbox::{Demo, Options, Tampering};
use serde::Serialize;
use serde_json::Value;
use tempfile::TempDir;

use crate::views::Subject;
use crate::{Case, Monitor, Request, Run};

/// Evidence of one protocol, which is source 0 of its run.
struct Practice {
    run: Arc<Run>,
    bank: Demo,
    _folder: TempDir,
}

impl Practice {
    fn new(tamperings: &[Tampering], choose: impl FnOnce(&mut Options)) -> Self {
        let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
        (options.items, options.traces, options.tamperings) = (0, 0, tamperings.to_vec());
        choose(&mut options);
        let bank = assayer_sandbox::generate(&folder.path().join("bank"), &options).unwrap();
        Self { run: import(&bank.evidence(), Some(&bank.trust())), bank, _folder: folder }
    }

    /// The id of the record or bundle that a tampering hit.
    fn hit(&self, tampering: Tampering) -> &str {
        self.bank.faults().iter().find(|fault| fault.tampering == tampering).unwrap().record.as_deref().unwrap()
    }

    fn subject(&self, tampering: Tampering) -> Subject {
        let id = self.hit(tampering);
        let bundle = self.run.report().sources[0].bundles.iter().position(|bundle| bundle.id == id);
        bundle.map_or_else(
            || Subject::record(self.run.records().unwrap().find(0, id).unwrap()),
            |at| Subject::bundle(0, at),
        )
    }

    /// Every record, parsed apart from the code under test.
    fn parsed(&self) -> Vec<Value> {
        let mut records = Vec::new();
        self.run.each_content(0, &mut |_, json| records.push(serde_json::from_str(json).unwrap())).unwrap();
        records
    }
}

fn import(evidence: &Path, trust: Option<&Path>) -> Arc<Run> {
    let request = trust.into_iter().fold(Request::new([evidence]), Request::trust);
    Case::temporary().unwrap().import(&request, &Monitor::default()).unwrap()
}

/// A view as the page gets it.
fn sent(view: Result<impl Serialize, crate::views::ViewError>) -> Value {
    serde_json::to_value(view.unwrap()).unwrap()
}

fn each(list: &Value) -> impl Iterator<Item = &Value> + Clone {
    list.as_array().unwrap().iter()
}

fn parse<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

#[test]
fn a_span_keeps_every_digit() {
    let spans =
        [0, 999, 1_000, 1_500_020, -150_000, 2_000_000_001, 1_800_000_000_000, 10_100_000].map(super::exact_span);
    assert_eq!(spans, ["0 ns", "999 ns", "1 µs", "1.500020 ms", "−150 µs", "2.000000001 s", "1800 s", "10.100 ms"]);
}
