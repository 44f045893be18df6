//! Bounded model checking: a shortest violation, by unrolling the rules in the solver one step at a time.

mod step;
mod unrolling;

use crate::budget::{Budget, Stop};
use crate::error::{Error, Result};
use crate::eval::Interpreter;
use crate::ground::{Bool, Ground, Slice, Variable};
use crate::model::{ConjunctId, Model};
use crate::trace::{Counterexample, Trace, disagreement};
use step::Step;
use unrolling::{Move, Unrolling};

pub enum Verdict {
    /// No violation has fewer steps than this one.
    Violated(Counterexample),
    SafeToDepth,
    Unknown(Stop),
}

pub struct Outcome {
    pub verdict: Verdict,
    /// No violation has this many steps or fewer.
    pub depth_covered: Option<usize>,
    pub solver_calls: usize,
}

impl Outcome {
    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Verdict::Violated(found) = &self.verdict { Some(found) } else { None }
    }
}

/// Looks for a run of at most `depth` steps that makes one of `goals` false or fails a safety check. `progress` hears
/// of each depth that has been covered.
pub fn check(
    model: &Model,
    goals: &[ConjunctId],
    depth: usize,
    budget: &Budget,
    progress: &dyn Fn(usize),
) -> Result<Outcome> {
    let mut search = Search { model, goals, budget, progress, depth_covered: None, solver_calls: 0 };
    let verdict = match search.run(depth) {
        Ok(found) => found.map_or(Verdict::SafeToDepth, Verdict::Violated),
        Err(Error::Stopped(stop)) => Verdict::Unknown(stop),
        Err(error) => return Err(error),
    };
    Ok(Outcome { verdict, depth_covered: search.depth_covered, solver_calls: search.solver_calls })
}

struct Search<'a> {
    model: &'a Model,
    goals: &'a [ConjunctId],
    budget: &'a Budget,
    progress: &'a dyn Fn(usize),
    depth_covered: Option<usize>,
    solver_calls: usize,
}

impl Search<'_> {
    fn run(&mut self, depth: usize) -> Result<Option<Counterexample>> {
        let mut ground = Ground::new(self.model, self.budget)?;
        let wanted = ground.terms.and(self.goals.iter().map(|&goal| ground.conjuncts[goal]));
        let slice = Slice::new(self.model, &ground, [wanted]);
        let Ground { mut terms, rules, starts, .. } = ground;
        let start = Step::new(&mut terms, &slice, &starts, self.budget)?;
        let step = Step::new(&mut terms, &slice, &rules, self.budget)?;
        let mut unrolling = Unrolling::new(terms, &slice, self.budget);
        let found = self.deepen(&mut unrolling, [&start, &step], wanted, depth);
        self.solver_calls += unrolling.solver_calls();
        found?.map(|moves| self.replay(&unrolling, &moves)).transpose()
    }

    /// Each step is asserted to fire only once all shorter violations are ruled out, so a run that gets stuck early
    /// hides nothing.
    fn deepen<'s>(
        &mut self,
        unrolling: &mut Unrolling<'s>,
        [start, step]: [&'s Step<'s>; 2],
        wanted: Bool,
        depth: usize,
    ) -> Result<Option<Vec<Move<'s>>>> {
        for length in 0..=depth {
            let next = if length == 0 { start } else { step };
            if let Some(moves) = unrolling.find_fault(next)? {
                return Ok(Some(moves));
            }
            unrolling.extend(next)?;
            if length == 0 && !unrolling.has_run()? {
                return Err(Error::Usage("the model has no initial state".into()));
            }
            if let Some(moves) = unrolling.find_false(wanted)? {
                return Ok(Some(moves));
            }
            self.depth_covered = Some(length);
            (self.progress)(length);
        }
        Ok(None)
    }

    fn replay(&self, unrolling: &Unrolling, moves: &[Move]) -> Result<Counterexample> {
        let (model, interpreter) = (self.model, Interpreter::new(self.model));
        let (start, steps) = moves.split_first().ok_or_else(|| disagreement("it has no start"))?;
        let mut state = model.default_state();
        for (slot, value) in state.iter_mut().enumerate() {
            *value = start.value(Variable::slot(slot)).unwrap_or(*value);
        }
        model.normalize(&mut state);
        let choices = |taken: &Move, state: &[i64]| {
            taken.transition.choices(unrolling.terms(), state, |input| taken.value(input))
        };
        let mut trace = Trace::start(&interpreter, start.position, &state, &choices(start, &state))?;
        for taken in steps {
            trace.step(&interpreter, taken.position, choices(taken, trace.last_state()))?;
        }
        trace.into_counterexample(&interpreter, self.goals)
    }
}
