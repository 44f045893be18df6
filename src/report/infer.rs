//! Reports for `infer`.
