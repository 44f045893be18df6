//! Tells a false conjunct from a weak invariant, by a search of limited size.

use crate::trace::Trace;

pub enum Diagnosis {
    /// A run from an initial state ends with this very failure.
    Reachable(Trace),
    /// Some other run breaks the conjunct.
    FalseAnyway(Trace),
    /// No reachable state fails in this way.
    Unreachable,
}
