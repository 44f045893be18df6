//! The `export` engine.
