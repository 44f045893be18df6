//! Writes a model, or its proof, for other tools to check.

pub mod aiger;
mod finite;
pub mod isar;
pub mod murphi;
mod sharing;
pub mod smtlib;
