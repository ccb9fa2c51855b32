//! The network clients; fetching only ever writes files.
