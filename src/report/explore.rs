//! Reports for `explore`.
