//! Deepening, one step at a time.

use super::layers::{Layers, Target};
use super::step::Step;
use super::unrolling::{Frame, Move, Unrolling};
use super::{Question, invariants, order};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::semantics::concrete::Interpreter;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::symbolic::{Bool, Ground, Slice, Terms, Variable};
use crate::semantics::trace::{Trace, disagreement};

/// Proving the model's own invariants pays only once the layers have left this many depths to the solver.
const PATIENCE: usize = 4;

/// No violation has fewer than `cleared` steps, so the solver is not asked for one.
pub fn run(
    question: &Question,
    cleared: usize,
    budget: &Budget,
    covered: &mut dyn FnMut(usize),
) -> Result<Option<Counterexample>> {
    let mut ground = Ground::new(question.model, budget)?;
    let wanted = ground.terms.and(question.goals.iter().map(|&goal| ground.conjuncts[goal]));
    let slice = Slice::new(question.model, &ground, [wanted]);
    let Ground { mut terms, conjuncts, rules, starts, .. } = ground;
    let start = Step::new(&mut terms, &slice, &starts, budget)?;
    let mut step = Step::new(&mut terms, &slice, &rules, budget)?;
    let mut layers = None;
    if !question.plain {
        order::restrict(&mut terms, &slice, &mut step);
        layers = Some(Layers::new(&mut terms, &slice, [&starts, &rules], wanted, budget)?);
    }
    let unrolling = Unrolling::new(terms, &slice, budget);
    let (proved, hard_depths) = Default::default();
    let mut search =
        Search { question, cleared, budget, slice: &slice, conjuncts, wanted, unrolling, layers, proved, hard_depths };
    for length in 0..=question.depth {
        match search.deepen(length, if length == 0 { &start } else { &step })? {
            Depth::Violated(moves) => return replay(question, &search.unrolling.terms, &moves).map(Some),
            Depth::Safe => covered(length),
            Depth::SafeFromHere => break,
        }
    }
    covered(question.depth);
    Ok(None)
}

enum Depth<'s> {
    Violated(Vec<Move<'s>>),
    Safe,
    /// No longer run needs to be looked at either.
    SafeFromHere,
}

struct Search<'s> {
    question: &'s Question<'s>,
    cleared: usize,
    budget: &'s Budget,
    slice: &'s Slice,
    conjuncts: Vec<Bool>,
    wanted: Bool,
    unrolling: Unrolling<'s>,
    layers: Option<Layers>,
    /// The conjuncts that have been proved for this model.
    proved: Vec<Bool>,
    /// How many depths the layers have left undecided.
    hard_depths: usize,
}

impl<'s> Search<'s> {
    /// Decides the runs of `length` steps, of which `last` is the last. It is asserted to fire only now that all
    /// shorter violations are ruled out, so a run that gets stuck early hides nothing.
    fn deepen(&mut self, length: usize, last: &'s Step<'s>) -> Result<Depth<'s>> {
        let is_open = length >= self.cleared;
        let may_fault = length == 0 || self.allows(Target::Fault);
        if is_open
            && may_fault
            && let Some(moves) = self.unrolling.find_fault(last)?
        {
            return Ok(Depth::Violated(moves));
        }
        self.extend(length, last)?;
        if length == 0 && !self.unrolling.has_run()? {
            return Err(self.question.model.no_initial_state());
        }
        let may_violate = self.allows(Target::Violation);
        if is_open
            && may_violate
            && let Some(moves) = self.unrolling.find_false(self.wanted)?
        {
            return Ok(Depth::Violated(moves));
        }
        let is_last = match may_fault || may_violate {
            true => length < self.question.depth && (self.unrolling.has_died_out()? || self.invariants_suffice()?),
            false => self.layers.as_ref().is_some_and(|layers| layers.settled),
        };
        Ok(if is_last { Depth::SafeFromHere } else { Depth::Safe })
    }

    fn allows(&self, target: Target) -> bool {
        self.layers.as_ref().is_none_or(|layers| layers.allows(target))
    }

    fn extend(&mut self, length: usize, last: &'s Step<'s>) -> Result<()> {
        let mut frame = Frame { step: last, idle: Vec::new(), lemmas: self.proved.clone() };
        frame.lemmas.extend((length < self.cleared).then_some(self.wanted));
        if let Some(layers) = &mut self.layers {
            if length > 0 {
                layers.advance(&mut self.unrolling.terms, self.budget)?;
                let idle = last.choices.iter().filter(|choice| !layers.may_fire[choice.position]);
                frame.idle.extend(idle.map(|choice| choice.taken));
            }
            frame.lemmas.extend(&layers.lemmas);
        }
        self.unrolling.extend(frame);
        Ok(())
    }

    /// Proves what it can of the model's conjuncts, once the time for that has come. True if that leaves nothing to do.
    fn invariants_suffice(&mut self) -> Result<bool> {
        self.hard_depths += 1;
        if self.question.plain || self.hard_depths != PATIENCE {
            return Ok(false);
        }
        let candidates = invariants::within_slice(&self.unrolling.terms, &self.conjuncts, self.slice);
        let proved = invariants::largest_inductive_subset(self.question.model, candidates, self.budget)?;
        self.proved = proved.conjuncts.iter().map(|&conjunct| self.conjuncts[conjunct]).collect();
        Ok(proved.rules_out_faults && self.question.goals.iter().all(|goal| proved.conjuncts.contains(goal)))
    }
}

fn replay(question: &Question, terms: &Terms, moves: &[Move]) -> Result<Counterexample> {
    let (model, interpreter) = (question.model, Interpreter::new(question.model));
    let (start, steps) = moves.split_first().ok_or_else(|| disagreement("it has no start"))?;
    let mut state = model.default_state();
    for (slot, value) in state.iter_mut().enumerate() {
        *value = start.value(Variable::slot(slot)).unwrap_or(*value);
    }
    model.normalize(&mut state);
    let choices = |taken: &Move, state: &[i64]| taken.transition.choices(terms, state, |input| taken.value(input));
    let mut trace = Trace::start(&interpreter, start.position, &state, &choices(start, &state))?;
    for taken in steps {
        trace.step(&interpreter, taken.position, choices(taken, trace.last_state()))?;
    }
    trace.into_counterexample(&interpreter, question.goals)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::random::{RandomModel, seeds};
    use crate::load::design::Design;

    fn shortest(text: &str, cleared: usize) -> Option<usize> {
        let model = Design::default().with_text("model", text).unwrap().model().unwrap();
        let question = Question { model: &model, goals: &model.goals(false), depth: 5, plain: false };
        run(&question, cleared, &Budget::default(), &mut |_| {}).unwrap().map(|found| found.trace.steps.len())
    }

    #[test]
    fn the_solver_is_not_asked_about_what_is_cleared() {
        let model =
            "var n: 0..9\nrule Up when n < 9 { n = n + 1 }\nrule Down when n == 0 { n = n - 1 }\nproperty p = n < 3";
        assert_eq!([0, 1, 2, 3].map(|cleared| shortest(model, cleared)), [1, 1, 3, 3].map(Some));
    }

    #[test]
    fn what_is_cleared_hides_no_violation_of_random_models() {
        for text in seeds(40).map(|seed| RandomModel::new(seed).to_string()) {
            let steps = shortest(&text, 0);
            (1..=steps.unwrap_or(3)).for_each(|cleared| assert_eq!(shortest(&text, cleared), steps, "{text}"));
        }
    }
}
