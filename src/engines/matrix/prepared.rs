//! A model's terms, with what deciding problems about it needs besides.

use fixedbitset::FixedBitSet;

use super::column::{Column, Refutation};
use super::factors::Factors;
use super::problem::{Problem, Selection, Subject};
use super::symmetric::Symmetric;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::Model;
use crate::semantics::symbolic::{Ground, Slice, Variable};

pub struct Prepared<'a> {
    pub model: &'a Model,
    pub ground: Ground,
    /// Of the conjuncts, and of the rules that are lowered.
    pub slice: Slice,
    /// Only verdicts are wanted, so a proof may name every conjunct as a premise.
    pub skips_premises: bool,
    pub(super) factors: Factors,
    /// Set by a run of the matrix that has a use for it.
    pub(super) symmetric: Option<Symmetric>,
}

impl<'a> Prepared<'a> {
    pub fn new(model: &'a Model, ground: Ground) -> Self {
        let slice = Slice::new(model, &ground, ground.conjuncts.iter().copied());
        Prepared {
            model,
            slice,
            factors: Factors::new(&ground.terms, &ground.conjuncts, model.slots.len()),
            skips_premises: false,
            symmetric: None,
            ground,
        }
    }

    /// Puts off lowering the rules that the selection does not ask about.
    pub fn for_selection(model: &'a Model, selection: &Selection, budget: &Budget) -> Result<Self, Stop> {
        Ok(Prepared::new(model, Ground::unsorted_for(model, &selection.asked_rules(model), budget)?))
    }

    pub fn lower_all_rules(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.lower_rules(&(0..self.model.rules.len()).collect(), budget)
    }

    fn lower_rules(&mut self, rules: &FixedBitSet, budget: &Budget) -> Result<(), Stop> {
        if self.ground.lower_rules(self.model, rules, budget)? {
            self.slice = Slice::new(self.model, &self.ground, self.ground.conjuncts.iter().copied());
            self.symmetric = None;
        }
        Ok(())
    }

    /// `values` has one for each variable. A model has more inputs the more rules it has, and a guard reads none.
    pub(super) fn example(&self, problem: &Problem, values: Vec<i64>, is_saved: bool) -> Refutation {
        let is_guard = matches!(problem.subject, Subject::Blocked(_));
        Refutation { values: if is_guard { values[..self.model.slots.len()].to_vec() } else { values }, is_saved }
    }

    /// The variables that an example for the problem gives values to.
    pub(super) fn example_variables(&self, problem: &Problem) -> impl Iterator<Item = Variable> {
        let ground = &self.ground;
        let steps = match problem.subject {
            Subject::Rule(instance) | Subject::Safety(instance) => &ground.rules[instance..=instance],
            Subject::Start(start) | Subject::StartSafety(start) => &ground.starts[start..=start],
            Subject::NoStart => &ground.starts,
            Subject::Blocked(_) => &[],
        };
        let inputs = steps.iter().flat_map(|step| step.inputs.iter().map(|input| input.variable));
        self.slice.slots.iter().map(|&slot| Variable::slot(slot)).chain(inputs)
    }

    /// The selected problems, each with its selected cells open.
    pub fn problems(&mut self, selection: &Selection, budget: &Budget) -> Result<Vec<(Problem, Column)>, Stop> {
        self.lower_rules(&selection.asked_rules(self.model), budget)?;
        let (model, Ground { terms, rules, starts, .. }) = (self.model, &mut self.ground);
        let mut guards = vec![Vec::new(); model.rules.len()];
        model.instances.iter().zip(&*rules).for_each(|(instance, step)| guards[instance.rule].push(step.enabled));
        let problem = |(subject, column)| {
            let context = match subject {
                Subject::Rule(instance) => rules[instance].fires,
                Subject::Safety(instance) => rules[instance].faults,
                Subject::Start(start) => starts[start].fires,
                Subject::StartSafety(start) => starts[start].faults,
                Subject::Blocked(rule) => terms.or(guards[rule].iter().copied()),
                Subject::NoStart => terms.or(starts.iter().flat_map(|start| [start.enabled, start.faults])),
            };
            (Problem { subject, context }, column)
        };
        Ok(selection.columns(model).into_iter().map(problem).collect())
    }
}
