//! The `symmetry` engine.
