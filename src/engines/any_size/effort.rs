//! How hard to try where the lemmas do not come to an end by themselves.

use crate::semantics::any_size::refine::{GENERATION_PRICE, Price};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    /// Of the dearest lemma.
    pub price: Price,
    /// The calls of the solver for one cell.
    pub rounds: usize,
    /// For one query.
    pub lemmas: usize,
    /// For one call of the solver.
    pub solver_work: u32,
    /// The largest size at which to look for a counterexample that may not exist.
    pub largest_guess: usize,
}

impl Effort {
    pub const FIRST: Effort =
        Effort { price: 3 * GENERATION_PRICE, rounds: 60, lemmas: 10_000, solver_work: 50_000_000, largest_guess: 4 };
    const SECOND: Effort =
        Effort { price: 5 * GENERATION_PRICE, rounds: 400, lemmas: 20_000, largest_guess: 6, ..Effort::FIRST };
    /// For whether a step can happen at all, which gives only a warning.
    pub const VACUITY: Effort = Effort { price: GENERATION_PRICE, rounds: 12, ..Effort::FIRST };

    /// What follows [`Self::FIRST`]. Without a time limit to end them, the attempts must end soon by themselves.
    pub fn later(until_time_runs_out: bool) -> impl Iterator<Item = Effort> {
        let harder = move |last: &Effort| {
            Some(Effort {
                solver_work: last.solver_work.checked_mul(4).filter(|_| until_time_runs_out)?,
                price: last.price + 2 * GENERATION_PRICE,
                rounds: last.rounds * 4,
                lemmas: last.lemmas * 4,
                largest_guess: last.largest_guess + 3,
            })
        };
        std::iter::successors(Some(Effort::SECOND), harder)
    }
}
