//! Whole RLP items. Bytes after the item make it none.

use alloy_rlp::{Header, PayloadView};

/// A list's items, each still encoded.
pub(crate) fn list(item: &[u8]) -> Option<Vec<&[u8]>> {
    if let PayloadView::List(items) = payload(item)? { Some(items) } else { None }
}

pub(crate) fn string(item: &[u8]) -> Option<&[u8]> {
    if let PayloadView::String(bytes) = payload(item)? { Some(bytes) } else { None }
}

pub(crate) fn number(item: &[u8]) -> Option<u64> {
    alloy_rlp::decode_exact(item).ok()
}

fn payload(mut item: &[u8]) -> Option<PayloadView<'_>> {
    Header::decode_raw(&mut item).ok().filter(|_| item.is_empty())
}
