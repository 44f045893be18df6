//! Proving many goals from many facts, where only the verdict is wanted.

use itertools::Itertools;

use super::{Answer, Solver};
use crate::base::budget::{Budget, Stop};
use crate::semantics::symbolic::{Bool, Terms};

/// Whether the facts imply all the goals. `finite` is as for [`Solver::new`].
///
/// A new solver takes the facts for granted, which keeps them out of what it learns, and is asked about one factor of a goal
/// at a time. On a hard question that is several times as fast as one check with a core.
pub fn follow_one_by_one(
    terms: &Terms,
    facts: impl IntoIterator<Item = Bool>,
    goals: impl IntoIterator<Item = Bool>,
    finite: bool,
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut solver = Solver::new(finite, budget);
    facts.into_iter().for_each(|fact| solver.assert(terms, fact));
    for factor in goals.into_iter().flat_map(|goal| terms.factors(goal)).unique() {
        if solver.check(terms, &[!factor])? == Answer::Sat {
            return Ok(false);
        }
    }
    Ok(true)
}
