//! What decides things about a model. Engines know nothing about any protocol, and return data.

pub mod any_size;
pub mod bmc;
pub mod cache;
pub mod explore;
pub mod induction;
pub mod infer;
pub mod litmus;
pub mod matrix;
#[cfg(test)]
#[path = "../../tests/suite/common/random.rs"]
#[allow(dead_code)]
mod random;
pub mod replay;
pub mod restrictions;
pub mod scope;
