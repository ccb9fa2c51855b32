//! A stretch of time, cut into columns of a length that people count in.

use assayer_proofs::Time;
use serde::Serialize;
use ts_rs::TS;

/// All in seconds since 1970.
pub(super) struct Axis {
    origin: i64,
    step: i64,
    columns: i64,
}

/// A label at the start of a column.
#[derive(Clone, Debug, Serialize, TS)]
pub(super) struct Tick {
    #[ts(type = "number")]
    column: i64,
    label: String,
}

impl Axis {
    pub(super) fn covering(first: Time, last: Time) -> Self {
        let (first, last) = (first.unix(), last.unix());
        let span = last - first;
        let step = STEPS.into_iter().find(|step| span / step < MOST_COLUMNS);
        let step = step.unwrap_or((span / MOST_COLUMNS / WEEK + 1) * WEEK);
        let origin = first - first.rem_euclid(step.min(DAY));
        Self { origin, step, columns: ((last - origin) / step + 1).max(FEWEST_COLUMNS) }
    }

    /// The column that holds this time. It may lie outside the axis.
    pub(super) fn column(&self, time: Time) -> i64 {
        (time.unix() - self.origin).div_euclid(self.step)
    }

    pub(super) fn holds(&self, column: i64) -> bool {
        (0..self.columns).contains(&column)
    }

    /// The start of each column, then the end of the last.
    pub(super) fn edges(&self) -> Vec<String> {
        (0..=self.columns).map(|column| Time::from_unix(self.origin + column * self.step).to_string()).collect()
    }

    pub(super) fn step_in_words(&self) -> String {
        let units = [(WEEK, "week"), (DAY, "day"), (HOUR, "hour")];
        let (length, unit) =
            units.into_iter().find(|(length, _)| self.step % length == 0).unwrap_or((MINUTE, "minute"));
        match self.step / length {
            1 => format!("one {unit}"),
            many => format!("{many} {unit}s"),
        }
    }

    pub(super) fn ticks(&self) -> Vec<Tick> {
        let span = self.columns * self.step;
        let gap = STEPS.into_iter().find(|gap| gap % self.step == 0 && span / gap < MOST_TICKS);
        let gap = gap.unwrap_or((self.columns / MOST_TICKS + 1) * self.step);
        let first = (-self.origin).rem_euclid(gap.min(DAY));
        // The last tenth is left free, so that no label runs off the end.
        let offsets = (0..).map(|n| first + n * gap).take_while(|offset| offset * 10 <= span * 9);
        let ticks = offsets.filter_map(|offset| {
            let at = self.origin + offset;
            let format = match at % DAY {
                0 if span > 300 * DAY => "%-d %b %Y",
                0 => "%-d %b",
                _ if offset == first => "%-d %b %H:%M",
                _ => "%H:%M",
            };
            let label = jiff::Timestamp::from_second(at).ok()?.strftime(format).to_string();
            Some(Tick { column: offset / self.step, label })
        });
        ticks.collect()
    }
}

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;
const STEPS: [i64; 11] =
    [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, WEEK, 2 * WEEK];
const MOST_COLUMNS: i64 = 125;
const FEWEST_COLUMNS: i64 = 10;
const MOST_TICKS: i64 = 8;

#[cfg(test)]
mod tests {
    use super::{Axis, MOST_COLUMNS, Time};

    fn axis(first: &str, last: &str) -> Axis {
        let (first, last) = (Time::parse(first).unwrap(), Time::parse(last).unwrap());
        let axis = Axis::covering(first, last);
        assert!(axis.holds(axis.column(first)) && axis.holds(axis.column(last)));
        axis
    }

    #[test]
    fn a_quarter_has_a_column_a_day() {
        let axis = axis("2026-01-01T08:00:00Z", "2026-03-31T23:59:59Z");
        assert_eq!((axis.columns, axis.step_in_words().as_str()), (90, "one day"));
        assert_eq!(axis.edges().last().unwrap(), "2026-04-01T00:00:00Z");
        let labels: Vec<_> = axis.ticks().into_iter().map(|tick| tick.label).collect();
        assert_eq!(labels, ["1 Jan", "15 Jan", "29 Jan", "12 Feb", "26 Feb", "12 Mar"]);
    }

    #[test]
    fn one_instant_and_absurd_dates_both_fit() {
        assert_eq!(axis("2026-03-02T09:15:30Z", "2026-03-02T09:15:30Z").step_in_words(), "one minute");
        let ages = axis("0001-01-01T00:00:00Z", "9999-01-01T00:00:00Z");
        assert!(ages.columns <= MOST_COLUMNS + 1);
        assert!(!ages.ticks().is_empty());
    }
}
