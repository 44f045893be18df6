//! What decides things about a model. Engines know nothing about any protocol, and return data.

pub mod any_size;
pub mod bmc;
pub mod cache;
pub mod explore;
pub mod induction;
pub mod infer;
pub mod litmus;
pub mod matrix;
pub mod replay;
pub mod restrictions;
pub mod scope;
