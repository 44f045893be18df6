//! The `infer` engine.
