//! Keeps the page's types the same as the program's.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use assayer_workbench::kit::KitView;
use assayer_workbench::online::{Step, Transfer, TrustedList};
use assayer_workbench::views::pictures;
use assayer_workbench::{ExportPreview, Exported, LogEntry, RecentCase, TokenView, views};
use ts_rs::{Config, TS, TypeVisitor};

use crate::commands::browse::Purpose;
use crate::commands::case::OpenCase;
use crate::commands::examine::ProgressView;
use crate::commands::export::{ExportDefaults, ExportOrder};
use crate::commands::online::{OnlineView, SwitchView, TransferOrder};
use crate::commands::proof_point::{CheckedProofPoint, ProofPointChoice};
use crate::commands::tables::TableOrder;
use crate::failure::Failure;
use crate::launch::Job;

const REGENERATE: &str = "UPDATE_TYPES=1 cargo test -p assayer-desktop --bin assayer-desktop";

#[test]
fn the_pages_types_are_current() {
    let mut all = Declarations::default();
    all.visit::<(Job, Failure, Purpose, ProgressView)>();
    all.visit::<(ExportDefaults, ExportOrder, Exported, TokenView, ExportPreview, ProofPointChoice, CheckedProofPoint)>();
    all.visit::<(views::Overview, views::Timeline, views::Cause, views::FindingView, views::Hit)>();
    all.visit::<(views::RecordFilter, views::RecordDetail, views::Content, views::BundleDetail)>();
    all.visit::<(OpenCase, RecentCase, LogEntry, views::DeliveryView, views::HeldFile, views::TrustView)>();
    all.visit::<(views::Activity, views::Span, TableOrder, views::ExportedTable)>();
    all.visit::<(pictures::Routing, pictures::Scores, pictures::WhatIf, pictures::DecisionRow, pictures::Trace)>();
    all.visit::<(pictures::Lineage, pictures::ChainRow, pictures::ActionTree, pictures::Workings, pictures::Proof)>();
    all.visit::<(pictures::OrderFilter, pictures::Orders, pictures::OrderLife)>();
    all.visit::<(OnlineView, SwitchView, TransferOrder, Transfer, Step, KitView, TrustedList)>();
    let declarations: String = all.0.into_values().collect();
    let generated = format!("// Generated from the Rust types by `{REGENERATE}`.\n{declarations}");

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../ui/src/backend/types.ts");
    let committed = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    if committed != generated {
        assert!(env::var_os("UPDATE_TYPES").is_some(), "{} is out of date; run `{REGENERATE}`", path.display());
        fs::write(&path, generated).unwrap();
    }
}

/// Each type that was visited and all that it mentions, by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::new();
        if T::output_path().is_some() {
            let declaration = format!("\n{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config));
            let declaration = declaration.lines().map(|line| line.trim_end().to_owned() + "\n").collect();
            if self.0.insert(T::ident(&config), declaration).is_some() {
                return;
            }
        }
        T::visit_generics(self);
        T::visit_dependencies(self);
    }
}
