//! Solvers of the `z3` crate, each in a context of its own.

use z3::ast::Bool;
use z3::{Config, Context, Params, SatResult, Solver};

use super::interrupter::interruptible;
use crate::base::budget::{Budget, Stop};

/// Runs `work` in a context of its own, as an interrupted one cannot be used again.
pub fn in_new_context<T: Send + Sync>(work: impl FnOnce() -> T + Send + Sync) -> T {
    z3::with_z3_config(&Config::new(), work)
}

/// `effort` bounds Z3's count of the work in one check. Unlike a time limit, it ends at the same point every time.
pub fn solver(effort: Option<u32>) -> Solver {
    let (solver, mut parameters) = (Solver::new(), Params::new());
    // Z3 would otherwise take over Ctrl-C during each check.
    parameters.set_bool("ctrl_c", false);
    effort.into_iter().for_each(|effort| parameters.set_u32("rlimit", effort));
    solver.set_params(&parameters);
    solver
}

/// `Sat` or `Unsat`.
pub fn check(solver: &Solver, assumptions: &[Bool], budget: &Budget) -> Result<SatResult, Stop> {
    budget.check()?;
    let context = Context::thread_local();
    // SAFETY: only the lifetime changes. `interruptible` drops the handle before it returns, while `context` lives.
    let handle: z3::ContextHandle<'static> = unsafe { std::mem::transmute(context.handle()) };
    let answer = interruptible(budget, move || handle.interrupt(), || solver.check_assumptions(assumptions));
    // An answer given while being interrupted is not trusted.
    budget.check()?;
    if answer == SatResult::Unknown {
        return Err(Stop::GaveUp(format!("Z3 gave up: {}", solver.get_reason_unknown().unwrap_or_default())));
    }
    Ok(answer)
}
