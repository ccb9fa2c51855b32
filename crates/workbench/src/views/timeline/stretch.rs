//! The bundles beneath a timeline, as a list.

use super::{Span, interval};
use crate::Run;
use crate::views::{BundleView, Page, TABLE_ROWS, ViewError, bundles, instant};

/// A page of one source's bundles: all of them, or those whose interval meets the span.
pub fn bundles_within(
    run: &Run,
    source: usize,
    span: Option<&Span>,
    offset: usize,
) -> Result<Page<BundleView>, ViewError> {
    let (from, before) = match span {
        Some(span) => (instant(&span.from)?, instant(&span.before)?),
        None => (i64::MIN, i64::MAX),
    };
    let meeting = bundles::all(run.report()).filter(|(subject, bundle)| {
        // One whose interval cannot be read is never hidden.
        subject.source == source
            && interval(bundle).is_none_or(|(start, end)| start < before && end.max(start + 1) > from)
    });
    Ok(Page::of(meeting, offset, TABLE_ROWS).map(|(subject, bundle)| BundleView::new(subject, bundle)))
}
