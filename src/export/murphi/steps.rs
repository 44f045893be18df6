//! Reshapes steps into what Murphi can say.

use itertools::Itertools;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::export::finite::{Finite, rewritten, value_after};
use crate::lang::model::SlotId;
use crate::semantics::symbolic::{Bool, Reach, Rewriter, Transition, Variable};

impl Finite<'_> {
    /// `step`, which also resets each slot that it makes absent, so that equal states have equal slots.
    pub(super) fn normalized(&mut self, step: &Transition) -> Transition {
        let Finite { model, terms, slots, .. } = self;
        let is_updated = |slot: SlotId| step.updates.binary_search_by_key(&slot, |&(updated, _)| updated).is_ok();
        let mut updates = Vec::new();
        for &slot in slots.iter() {
            let parents = model.ancestors(slot);
            if is_updated(slot) || parents.clone().any(|(parent, _)| is_updated(*parent)) {
                let mut value = value_after(terms, step, slot);
                let default = terms.constant(model.slots[slot].domain.default_value());
                for (parent, tags) in parents {
                    let tag = value_after(terms, step, *parent);
                    let is_present = terms.among(tag, tags);
                    value = terms.select(is_present, value, default);
                }
                updates.push((slot, value));
            }
        }
        Transition { updates, ..step.clone() }
    }

    /// `step`, with constants for the variables to which `guard` allows one value.
    pub(super) fn under_guard(&mut self, step: &Transition, guard: Bool) -> Transition {
        let mut known = Vec::new();
        for factor in self.terms.factors(guard) {
            if let Some((variable, mask)) = self.terms.as_literal(factor)
                && let Ok(value) = self.terms.values_in(variable, mask).exactly_one()
            {
                known.push((variable, self.terms.constant(value)));
            }
        }
        rewritten(&mut self.terms, step, &mut Rewriter::new(known))
    }

    /// When a Murphi rule must run: if the step is enabled, or if its guard fails a safety check.
    pub(super) fn guard(&mut self, step: &Transition) -> Bool {
        let inputs = self.inputs(step);
        let mut ways = self.terms.factors(!step.faults);
        ways.retain(|no_fault| self.terms.and([!*no_fault, step.enabled]) != !*no_fault);
        let mut conditions = vec![step.enabled];
        // A choice that the code does not reach has one value, or the same successor would come up several times.
        for input in step.inputs.iter().filter(|input| inputs.contains(&input.variable)) {
            let mut reach = Reach::default();
            reach.bool(&self.terms, input.asked);
            let is_known = |read: &Variable| inputs.contains(read) || self.slots.binary_search(&read.index()).is_ok();
            if reach.variables.iter().all(is_known) && self.terms.and([step.enabled, input.asked]) != step.enabled {
                let value = self.terms.read(input.variable);
                let is_first = self.terms.is(value, self.terms.domain(input.variable).low);
                conditions.push(self.terms.or([input.asked, is_first]));
            }
        }
        let runs = self.terms.and(conditions);
        self.terms.or(ways.into_iter().map(|no_fault| !no_fault).chain([runs]))
    }

    /// A Murphi start state has no guard. This splits `start` by the values of its inputs until none is needed.
    pub(super) fn unguarded_cases(&mut self, start: &Transition, budget: &Budget) -> Result<Vec<Transition>> {
        let (mut cases, mut pending, mut tried) = (Vec::new(), vec![start.clone()], 0_u64);
        while let Some(case) = pending.pop() {
            let (guard, mut reach) = (self.terms.or([case.enabled, case.faults]), Reach::default());
            reach.bool(&self.terms, guard);
            let Some(&variable) = reach.variables.iter().min() else {
                cases.extend((guard == Bool::TRUE).then_some(case));
                continue;
            };
            budget.check()?;
            let domain = self.terms.domain(variable);
            tried = tried.saturating_add(domain.size());
            if tried > limits::INSTANCES as u64 {
                let advice = "write them with `init`";
                return Err(Error::Usage(format!(
                    "the `initially` conditions have too many cases for Murphi; {advice}"
                )));
            }
            for value in domain.values().rev() {
                let mut choice = Rewriter::new([(variable, self.terms.constant(value))]);
                if choice.bool(&mut self.terms, guard) != Bool::FALSE {
                    pending.push(rewritten(&mut self.terms, &case, &mut choice));
                }
            }
        }
        Ok(cases)
    }
}
