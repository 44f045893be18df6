//! Reports for `parametric`.
