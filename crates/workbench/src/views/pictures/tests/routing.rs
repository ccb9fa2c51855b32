use assayer_sandbox::Tampering::{HardBlockIgnored, ReviewSkipped, SilentThresholdChange};
use serde_json::{Value, json};

use super::super::{decisions, routing, scores, trace, what_if};
use super::{Practice, each, parse, sent};

fn ledger() -> Practice {
    Practice::new(&[ReviewSkipped, HardBlockIgnored, SilentThresholdChange], |options| options.traces = 120)
}

#[test]
fn the_dashboards_and_the_flow_count_each_trace_once_and_list_it() {
    let practice = ledger();
    let (view, traces) = (sent(routing(&practice.run, 0)), practice.parsed());
    for (dashboard, path) in each(&view["dashboards"]).zip(["AUTONOMOUS", "ASSISTED", "ESCALATED"]) {
        assert_eq!(dashboard["path"], path.to_lowercase());
        assert_eq!(dashboard["totals"]["records"], traces.iter().filter(|trace| trace["routing_path"] == path).count());
        assert_eq!(dashboard["misrouted"], if path == "AUTONOMOUS" { 2 } else { 0 });
    }
    for officer in each(&view["dashboards"][1]["officers"]["rows"]) {
        let is_own = |trace: &&Value| trace["assisted_resolution"]["named_accountable_officer_id"] == officer["name"];
        assert_eq!(officer["decisions"], traces.iter().filter(is_own).count());
    }

    let sum =
        |rows: &mut dyn Iterator<Item = &Value>, name: &str| rows.map(|row| row[name].as_u64().unwrap()).sum::<u64>();
    let (nodes, links) = (&view["flow"]["nodes"], &view["flow"]["links"]);
    for column in 0..3 {
        let own = each(nodes).filter(|node| node["column"] == column);
        assert_eq!((sum(&mut own.clone(), "decisions"), sum(&mut own.clone(), "failed")), (120, 3));
    }
    assert_eq!(sum(&mut each(links).filter(|link| link["failed"] == true), "decisions"), 2 * 3);
    for node in each(nodes).filter(|node| !node["filter"].is_null()) {
        assert_eq!(sent(decisions(&practice.run, 0, &parse(&node["filter"]), 0))["total"], node["decisions"]);
    }
    let listed = sent(decisions(&practice.run, 0, &parse(&json!({})), 0));
    assert!(each(&listed["rows"]).take(3).all(|row| row["verdict"] == "failed"));
}

#[test]
fn a_higher_threshold_moves_exactly_the_autonomous_decisions_below_it() {
    let practice = ledger();
    let wrongly = [ReviewSkipped, HardBlockIgnored].map(|fault| practice.hit(fault));
    let mut traces = practice.parsed();
    traces.retain(|trace| trace["routing_path"] == "AUTONOMOUS" && !wrongly.iter().any(|id| trace["trace_id"] == *id));
    let score = |trace: &Value| trace["confidence_score"].as_f64().unwrap();
    // A score equal to the threshold meets it.
    for threshold in [0.0, 0.93, score(&traces[0]), 1.0] {
        let below = traces.iter().filter(|trace| score(trace) < threshold).count();
        let answer = sent(what_if(&practice.run, 0, None, threshold));
        assert_eq!((&answer["moved"], &answer["misrouted"]), (&json!(below), &json!(2)));
        let listed = sent(decisions(&practice.run, 0, &parse(&json!({ "moved_by": threshold })), 0));
        assert_eq!(listed["total"], below);
        assert!(each(&listed["rows"]).all(|row| row["replayed"] == "assisted"));
    }
    let of_class = traces.iter().filter(|trace| trace["intent_class"] == "payoff_quote").count();
    assert_eq!(sent(what_if(&practice.run, 0, Some("payoff_quote"), 1.0))["moved"], of_class);
}

#[test]
fn the_plot_steps_at_an_approved_change_and_marks_a_silent_one_as_failed() {
    let practice = ledger();
    for (class, values, failed) in [("loan_preapproval", [0.88, 0.85], false), ("limit_increase", [0.82, 0.76], true)] {
        let plot = sent(scores(&practice.run, 0, Some(class)));
        assert_eq!(each(&plot["thresholds"]).map(|run| run["value"].as_f64().unwrap()).collect::<Vec<_>>(), values);
        assert_eq!(each(&plot["changes"]).map(|change| &change["failed"]).collect::<Vec<_>>(), [failed]);
    }
    let plot = sent(scores(&practice.run, 0, None));
    assert_eq!(plot["faults"]["total"], 3);
    assert!(each(&plot["clouds"]).last().unwrap()["path"].is_null(), "failed traces lie on top");
    let changes = &sent(routing(&practice.run, 0))["changes"]["rows"];
    assert_eq!(changes[0]["subject"], json!(practice.subject(SilentThresholdChange)));
    assert!(changes[1]["notice"].as_str().unwrap().contains("35 days"));
}

#[test]
fn a_trace_shows_the_rule_that_should_have_decided_it() {
    let practice = ledger();
    for (fault, rule, replayed) in [(ReviewSkipped, 5, "assisted"), (HardBlockIgnored, 0, "escalated")] {
        let view = sent(trace(&practice.run, practice.subject(fault)));
        assert_eq!([&view["recorded"], &view["replayed"], &view["agreement"]], ["autonomous", replayed, "failed"]);
        let answers: Vec<_> = each(&view["tree"]).filter_map(|branch| branch["answer"].as_bool()).collect();
        assert_eq!(answers, (0..=rule).map(|at| at == rule).collect::<Vec<_>>());
        assert_eq!(each(&view["stages"]).count(), 5);
    }
    assert!(routing(&practice.run, 7).is_err());
}
