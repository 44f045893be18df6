//! Reports for `html`.
