//! From a model's name to its `design`: built-ins, `use` and settings, and the readers of other languages.

pub mod design;
pub mod isabelle;
pub mod murphi;
mod precedence;
