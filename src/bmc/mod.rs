//! The `bmc` engine.
