//! A stretch of time, cut into columns of a length that people count in.

use serde::Serialize;
use ts_rs::TS;

use crate::case::from_micros;

/// All in microseconds since 1970.
pub(super) struct Axis {
    origin: i64,
    step: i64,
    columns: i64,
}

/// A label at the start of a column.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Tick {
    /// That column.
    #[ts(type = "number")]
    pub column: i64,
    /// Its time, in UTC.
    pub label: String,
}

impl Axis {
    /// Both instants are on it.
    pub(super) fn covering(first: i64, last: i64) -> Self {
        let span = last - first;
        let step = STEPS.into_iter().find(|step| span / step < MOST_COLUMNS);
        let step = step.unwrap_or((span / MOST_COLUMNS / WEEK + 1) * WEEK);
        let origin = first - first.rem_euclid(step.min(DAY));
        Self { origin, step, columns: ((last - origin) / step + 1).max(FEWEST_COLUMNS) }
    }

    pub(super) fn columns(&self) -> usize {
        self.columns as usize
    }

    /// The column that holds this time. It may lie outside the axis.
    pub(super) fn column(&self, time: i64) -> i64 {
        time.saturating_sub(self.origin).div_euclid(self.step)
    }

    /// The same, if it lies on the axis.
    pub(super) fn holding(&self, time: i64) -> Option<usize> {
        (self.origin..self.origin + self.columns * self.step).contains(&time).then(|| self.column(time) as usize)
    }

    /// The start of each column, then the end of the last.
    pub(super) fn edges(&self) -> Vec<String> {
        (0..=self.columns).map(|column| from_micros(self.origin + column * self.step).to_string()).collect()
    }

    pub(super) fn step_in_words(&self) -> String {
        let units = [
            (WEEK, "week"),
            (DAY, "day"),
            (HOUR, "hour"),
            (MINUTE, "minute"),
            (SECOND, "second"),
            (MILLI, "millisecond"),
        ];
        let (length, unit) =
            units.into_iter().find(|(length, _)| self.step % length == 0).unwrap_or((1, "microsecond"));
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
                _ if gap < MILLI => "%H:%M:%S%.6f",
                _ if gap < SECOND => "%H:%M:%S%.3f",
                _ if gap < MINUTE => "%H:%M:%S",
                _ if offset == first => "%-d %b %H:%M",
                _ => "%H:%M",
            };
            let label = jiff::Timestamp::from_microsecond(at).ok()?.strftime(format).to_string();
            Some(Tick { column: offset / self.step, label })
        });
        ticks.collect()
    }
}

const MILLI: i64 = 1000;
pub(super) const SECOND: i64 = 1000 * MILLI;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;
#[rustfmt::skip]
const STEPS: [i64; 26] = [
    1, 5, 20, 100, 200, MILLI, 5 * MILLI, 20 * MILLI, 100 * MILLI, 200 * MILLI, SECOND, 2 * SECOND, 5 * SECOND,
    15 * SECOND, 30 * SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, WEEK,
    2 * WEEK,
];
const MOST_COLUMNS: i64 = 125;
const FEWEST_COLUMNS: i64 = 10;
const MOST_TICKS: i64 = 8;

#[cfg(test)]
mod tests {
    use super::{Axis, MOST_COLUMNS};
    use crate::views::instant;

    fn axis(first: &str, last: &str) -> Axis {
        let (first, last) = (instant(first).unwrap(), instant(last).unwrap());
        let axis = Axis::covering(first, last);
        assert!(axis.holding(first).is_some() && axis.holding(last).is_some());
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
        let instant = axis("2026-03-02T09:15:30Z", "2026-03-02T09:15:30Z");
        assert_eq!(
            (instant.step_in_words().as_str(), instant.ticks()[0].label.as_str()),
            ("one microsecond", "09:15:30.000000")
        );
        let ages = axis("0001-01-01T00:00:00Z", "9999-01-01T00:00:00Z");
        assert!(ages.columns <= MOST_COLUMNS + 1);
        assert!(!ages.ticks().is_empty());
    }
}
