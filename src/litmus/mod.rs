//! The `litmus` engine.
