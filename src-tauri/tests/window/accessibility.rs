//! axe-core, run inside the real window.

use std::fs;
use std::path::Path;

use crate::driver::Window;

impl Window {
    /// Waits for what is loading, then fails on any serious or critical violation in the page as it stands.
    #[track_caller]
    pub(crate) fn assert_accessible(&self) {
        let violations = self.violations();
        assert!(violations.as_array().unwrap().is_empty(), "axe-core found {violations:#}");
    }

    pub(crate) fn violations(&self) -> serde_json::Value {
        const RUN: &str = "
            const settled = () => new Promise(function look(done) {
                document.querySelector('.loading') ? setTimeout(look, 50, done) : done();
            });
            return settled().then(() => axe.run(document, { resultTypes: ['violations'] })).then(({ violations }) =>
                violations.filter(({ impact }) => impact === 'serious' || impact === 'critical').flatMap(({ id, nodes }) =>
                    nodes.slice(0, 5).map((node) => `${id} at ${node.target}: ${node.failureSummary}`)));";
        if self.script("return 'axe' in window", "").unwrap() == false {
            let axe = Path::new(env!("CARGO_MANIFEST_DIR")).join("../ui/node_modules/axe-core/axe.min.js");
            self.script(&fs::read_to_string(axe).expect("`npm ci` was run in ui/"), "").unwrap();
        }
        self.script(RUN, "").unwrap()
    }
}
