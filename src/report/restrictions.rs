//! Reports for `restrictions`.
