//! The `matrix` engine.
