//! Reports for `matrix`.
