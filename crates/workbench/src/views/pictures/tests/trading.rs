use assayer_sandbox::Tampering::PriceEdited;
use assayer_sandbox::options::EventLayout;
use serde_json::json;

use super::super::{OrderFilter, order, orders};
use super::{Practice, each, parse, sent};

#[test]
fn each_order_runs_from_its_signal_with_every_digit_of_its_times() {
    for layout in [EventLayout::Statements, EventLayout::Pack] {
        let practice = Practice::new(&[PriceEdited], |options| (options.events, options.vcp_layout) = (160, layout));
        let (events, list) = (practice.parsed(), sent(orders(&practice.run, 0, &OrderFilter::default(), 0)));
        let placed = events.iter().filter(|event| event["Header"]["EventType"] == "ORD").count();
        assert_eq!(each(&list["orders"]["rows"]).filter(|row| !row["id"].is_null()).count(), placed);
        assert_eq!((&list["orders"]["rows"][0]["verdict"], &list["other_failed"]), (&json!("failed"), &json!(0)));

        let life = sent(order(&practice.run, practice.subject(PriceEdited), 0));
        assert_eq!(life["order"], list["orders"]["rows"][0]);
        let steps: Vec<_> = each(&life["events"]["rows"]).collect();
        let fill = steps[steps.len() - 1];
        assert_eq!(
            [&steps[0]["kind"], &steps[1]["kind"], &fill["kind"], &fill["verdict"]],
            ["SIG", "ORD", "EXE", "failed"]
        );
        assert_eq!([&steps[0]["presumed"], &steps[1]["presumed"]], [true, false]);
        for step in steps {
            let key = parse::<crate::views::Subject>(&step["subject"]).key().unwrap();
            let event: serde_json::Value = serde_json::from_str(&practice.run.content(key).unwrap()).unwrap();
            let shown: jiff::Timestamp = step["time"].as_str().unwrap().parse().unwrap();
            assert_eq!(shown.as_nanosecond(), i128::from(event["Header"]["TimestampInt"].as_u64().unwrap()));
        }
        let filter = parse(&json!({ "text": life["order"]["id"].as_str().unwrap().to_uppercase() }));
        assert_eq!(sent(orders(&practice.run, 0, &filter, 0))["orders"]["total"], 1);
    }
}
