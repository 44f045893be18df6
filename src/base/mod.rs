//! What every layer needs: sources and diagnostics, errors, limits, budgets and files.

pub mod budget;
pub mod error;
pub mod files;
pub mod limits;
pub mod source;
