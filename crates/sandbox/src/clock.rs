//! The practice calendar. Times are milliseconds since 1970, in UTC.

use jiff::Timestamp;

pub(crate) type Time = i64;

pub(crate) const SECOND: Time = 1000;
pub(crate) const MINUTE: Time = 60 * SECOND;
pub(crate) const HOUR: Time = 60 * MINUTE;
pub(crate) const DAY: Time = 24 * HOUR;

/// Midnight at the start of a day; day 0 is Thursday 1 January 2026.
pub(crate) const fn midnight(day: usize) -> Time {
    1_767_225_600 * SECOND + day as Time * DAY
}

/// Monday is 0.
pub(crate) fn weekday(day: usize) -> usize {
    (day + 3) % 7
}

pub(crate) fn now() -> Time {
    Timestamp::now().as_millisecond()
}

pub(crate) fn millis(time: Time) -> String {
    format!("{:.3}", timestamp(time))
}

/// Of a time that is counted in nanoseconds.
pub(crate) fn nanos(instant: i64) -> String {
    format!("{:.9}", Timestamp::from_nanosecond(instant.into()).expect("any 64 bits of nanoseconds are in range"))
}

pub(crate) fn seconds(time: Time) -> String {
    format!("{:.0}", timestamp(time))
}

pub(crate) fn date(time: Time) -> String {
    timestamp(time).strftime("%Y-%m-%d").to_string()
}

fn timestamp(time: Time) -> Timestamp {
    Timestamp::from_millisecond(time).expect("practice times lie within a few years of the present")
}
