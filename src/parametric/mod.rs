//! The `parametric` engine.
