//! Symbolic execution into first-order formulas.
//!
//! Values are canonical, as in the interpreter: an absent slot holds its default. After a failed safety check they
//! mean nothing.

mod counters;
mod expressions;
mod loops;
mod memory;
mod sizes;
mod statements;

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::logic::{Logic, Sort};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::source::Span;
use crate::lang::model::{Expr, LocalId, Model, Rule, TypeId, Types};
use crate::semantics::symbolic::{Bool, Int, Variable};
use loops::Witnesses;
use memory::{Accesses, Place};

/// A quantifier or a loop that stops early fails a safety check or not by the order of the elements, which is not
/// known. Each use of a formula takes the reading that is safe for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Faults {
    /// Those that happen in some order: for showing that there are none.
    Possible,
    /// Those that happen in every order: for assuming that there are none.
    Certain,
}

/// What running a rule or an `init` comes to.
pub struct Step {
    /// The arguments are a choice that the rule allows, and it runs to its end.
    pub fires: Bool,
    pub faults: Bool,
}

/// What the formulas of one [`Lowering`] refer to.
pub struct Theory {
    pub logic: Logic,
    /// What is known of the sizes, and of the elements that loops pick.
    pub facts: Vec<Bool>,
    /// The code whose dependence on the order of the elements was over-approximated.
    pub approximations: Vec<Span>,
}

pub struct Lowering<'a> {
    model: &'a Model,
    layout: &'a Layout,
    types: &'a Types,
    budget: &'a Budget,
    pub logic: Logic,
    /// The state's slots, and then locals.
    memory: Vec<Int>,
    vars: Vec<Place>,
    locals: FxHashMap<LocalId, Place>,
    /// For each type of array over an open index, the variable for the position.
    positions: FxHashMap<TypeId, Variable>,
    /// The variables of the enclosing loops and quantifiers over open indices.
    scope: Vec<Variable>,
    /// What the innermost loop over an open index has touched.
    accesses: Option<Accesses>,
    /// The conditions under which this point is reached, within the innermost function, procedure or iteration.
    path: Bool,
    /// Where the function being run puts its value.
    result: Option<Place>,
    reading: Faults,
    faults: Vec<Bool>,
    witnesses: Witnesses,
    approximations: Vec<Span>,
    /// The first reason why the formulas are worthless.
    failure: Option<Error>,
}

impl<'a> Lowering<'a> {
    /// Starts in an arbitrary state.
    pub fn new(model: &'a Model, layout: &'a Layout, budget: &'a Budget) -> Self {
        let mut lowering = Lowering {
            model,
            layout,
            types: &layout.types,
            budget,
            logic: Logic::default(),
            memory: Vec::new(),
            vars: Vec::new(),
            locals: FxHashMap::default(),
            positions: FxHashMap::default(),
            scope: Vec::new(),
            accesses: None,
            path: Bool::TRUE,
            result: None,
            reading: Faults::Certain,
            faults: Vec::new(),
            witnesses: Witnesses::default(),
            approximations: Vec::new(),
            failure: None,
        };
        for var in &model.vars {
            lowering.logic.purpose = format!("state {}", var.header.name);
            let value = lowering.arbitrary(var.ty, |_| true);
            let place = lowering.store(&value);
            lowering.vars.push(place);
        }
        lowering
    }

    /// That the condition is true in the current state, and fails no safety check.
    pub fn holds(&mut self, condition: &Expr, reading: Faults) -> Bool {
        self.reading = reading;
        let (truth, faults) = self.apart(|this| this.condition(condition));
        self.logic.terms.and([truth, !faults])
    }

    /// Runs a rule, for arbitrary arguments, and leaves its result as the current state.
    pub fn run(&mut self, rule: &Rule, reading: Faults) -> Step {
        self.reading = reading;
        let parameters = &rule.parameters;
        let mut arguments = Vec::new();
        for &local in &parameters.locals {
            let argument = self.arbitrary(self.model.locals[local].ty, |_| true);
            self.bind(local, &argument);
            arguments.push(argument);
        }
        let differ = |&(a, b): &(usize, usize)| {
            !self.equal(self.model.locals[parameters.locals[a]].ty, &arguments[a], &arguments[b])
        };
        let allowed: Vec<Bool> = parameters.distinct.iter().map(differ).collect();
        let allowed = self.logic.terms.and(allowed);
        let (guard, guard_faults) = self.apart(|this| this.condition(&rule.guard));
        let ((), body_faults) = self.apart(|this| this.block(if guard == Bool::FALSE { &[] } else { &rule.body }));
        let terms = &mut self.logic.terms;
        let reached_faults = terms.and([guard, body_faults]);
        let faults = terms.or([guard_faults, reached_faults]);
        Step { fires: terms.and([allowed, guard, !guard_faults, !body_faults]), faults: terms.and([allowed, faults]) }
    }

    pub fn finish(mut self) -> Result<Theory> {
        let facts = [self.facts_of_sizes(), self.witnesses.facts].concat();
        let theory = Theory { logic: self.logic, facts, approximations: self.approximations };
        self.failure.map_or(Ok(theory), Err)
    }

    fn has_failed(&mut self) -> bool {
        if self.failure.is_none() {
            let too_large = || Stop::GaveUp(format!("the model needs more than {} terms", limits::EXPANSION));
            let stop =
                self.budget.check().err().or_else(|| (self.logic.size() as u64 > limits::EXPANSION).then(too_large));
            self.failure = stop.map(Error::from);
        }
        self.failure.is_some()
    }

    /// Lowers code as if it were always reached, and returns with its result the condition under which it faults.
    fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Bool) {
        let (path, earlier) = (std::mem::replace(&mut self.path, Bool::TRUE), self.faults.len());
        let result = lower(self);
        self.path = path;
        (result, self.logic.terms.or(self.faults.drain(earlier..)))
    }

    fn when<T>(&mut self, condition: Bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.path;
        self.path = self.logic.terms.and([outer, condition]);
        let result = lower(self);
        self.path = outer;
        result
    }

    fn fault_if(&mut self, condition: Bool) {
        let fault = self.logic.terms.and([self.path, condition]);
        self.faults.push(fault);
    }

    /// Notes a fault of code that may stop before it gets there, unless `runs_through` holds.
    fn may_fault_if(&mut self, condition: Bool, runs_through: Bool, span: Span) {
        if condition != Bool::FALSE && runs_through != Bool::TRUE {
            self.approximations.push(span);
        }
        let certain = self.logic.terms.and([condition, runs_through]);
        self.fault_if(if self.reading == Faults::Possible { condition } else { certain });
    }

    /// Lowers code once for all elements of an open index, as [`Self::apart`] does.
    fn for_any_element<T>(
        &mut self,
        local: LocalId,
        index: TypeId,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (Variable, T, Bool) {
        let bound = self.logic.new_bound(Sort::Element(index));
        let element = self.logic.terms.read(bound);
        self.bind(local, &[element]);
        self.scope.push(bound);
        let (result, faults) = self.apart(lower);
        self.scope.pop();
        (bound, result, faults)
    }
}
