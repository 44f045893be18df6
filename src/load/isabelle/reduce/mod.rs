//! Partial evaluation: reduces rules and predicates to first-order terms over the state's variables.

mod bounds;
mod data;
mod effects;
mod eval;
mod logic;
mod matching;
mod predicates;
mod primitives;
mod rules;
mod simplify;
mod state;
mod system;
mod terms;

pub use effects::{Effect, Write};
pub use eval::Evaluator;
pub use predicates::Conjunct;
pub use rules::{Instance, Rule};
pub use state::{Layout, Step};
pub use system::{Roots, Storage, System, translate};
pub use terms::{Node, Operator, PlaceId, Poison, Term};
