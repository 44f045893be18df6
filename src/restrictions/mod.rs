//! The `restrictions` engine.
