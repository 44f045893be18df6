//! The reading of a model for every size of some indices, the *open* ones.
//!
//! `fragment` refuses what depends on the order of their elements. `lower` turns each step into the formulas of
//! `logic`, in which a quantifier or a sum is a function with a definition (`definitions`). `solver` knows nothing of
//! those definitions, and learns of them through `lemmas`. All that a proof rests on is in these.
//!
//! The rest only chooses the lemmas, which `instances` keeps. `refine` finds those that are broken by what the goal `needs`
//! of a `structure` from the solver, with `comparisons` for sums.

mod comparisons;
mod definitions;
pub mod digest;
pub mod fragment;
pub mod instances;
pub mod layout;
pub mod lemmas;
pub mod logic;
pub mod lower;
mod needs;
pub mod refine;
pub mod solver;
pub mod structure;
mod substitution;
