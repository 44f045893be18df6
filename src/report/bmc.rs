//! Reports for `bmc`.
