//! How hard to try where instantiation does not come to an end by itself.

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    /// Each round of instances nests the functions that give elements one level deeper.
    pub rounds: usize,
    /// For one query.
    pub instances: usize,
    /// Z3's count of the work in one check.
    pub solver_work: u32,
    /// The largest size at which to look for a counterexample that may not exist.
    pub largest_guess: usize,
}

impl Effort {
    pub const FIRST: Effort = Effort { rounds: 1, instances: 20_000, solver_work: 50_000_000, largest_guess: 6 };
    const SECOND: Effort = Effort { rounds: 4, ..Effort::FIRST };

    /// What follows [`Self::FIRST`]. Without a time limit to end them, the attempts must end soon by themselves.
    pub fn later(until_time_runs_out: bool) -> impl Iterator<Item = Effort> {
        let harder = move |last: &Effort| {
            Some(Effort {
                solver_work: last.solver_work.checked_mul(4).filter(|_| until_time_runs_out)?,
                rounds: last.rounds + 2,
                instances: last.instances * 4,
                largest_guess: last.largest_guess + 3,
            })
        };
        std::iter::successors(Some(Effort::SECOND), harder)
    }
}
