//! Reports for `litmus`.
