//! The readings of a model, its traces, and the solvers. The readings share only the typed model, so each can check
//! the others.

pub mod any_size;
pub mod concrete;
pub mod counterexample;
pub mod datatypes;
pub mod fairness;
pub mod falsity;
pub mod follow;
pub mod packing;
pub mod relevance;
pub mod solvers;
pub mod streams;
pub mod symbolic;
pub mod symmetry;
pub mod trace;
pub mod vacuity;
pub mod waiting;
