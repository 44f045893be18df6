//! The reading of a model for every size of some indices, the *open* ones.
//!
//! `fragment` refuses what depends on their sizes. `lower` turns each step into the first-order formulas of `logic`,
//! `instances` removes the quantifiers, and `solver` decides what is left.

pub mod fragment;
pub mod instances;
pub mod layout;
pub mod logic;
pub mod lower;
pub mod solver;
