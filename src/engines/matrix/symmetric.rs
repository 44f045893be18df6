//! What symmetry leaves of a conjunct to prove.
//!
//! If `forall d, o` is false after a step, it is false for some two values. A permutation that leaves the step's
//! arguments alone takes those to the first two values after the arguments. So the conjunct need be proved only up to there.

use std::time::Duration;

use itertools::Itertools;

use super::factors::Factors;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Expr, ExprKind, InstanceId, LocalId, Model, Quantifier, TypeId};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Ground, Slice, Terms};
use crate::semantics::symmetry::{Reading, Symmetry, index_type};

/// With fewer values, looking for symmetry costs about as much as it saves.
const LEAST_VALUES: i64 = 3;
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Symmetric {
    /// Permuting one of these index types maps each rule, and each conjunct by itself, to itself. With each is the
    /// most parameters of that type that a rule has.
    arguments: Vec<(TypeId, i64)>,
    factors: Factors,
}

fn index_of(model: &Model, local: LocalId) -> Option<TypeId> {
    index_type(&model.types, model.locals[local].ty)
}

/// False also if the solver cannot tell soon.
fn is_impossible(faults: Vec<Bool>, terms: &mut Terms, slice: &Slice, budget: &Budget) -> bool {
    let any = terms.or(faults);
    any == Bool::FALSE
        || Solver::new(slice.is_finite(), &budget.within(PATIENCE)).check(terms, &[any]) == Ok(Answer::Unsat)
}

impl Symmetric {
    /// Only what the typed model shows is used, and that no search fails a check.
    pub fn find(model: &Model, ground: &mut Ground, slice: &Slice, budget: &Budget) -> Result<Option<Symmetric>, Stop> {
        let mut types = Symmetry::candidates(model, &slice.slots).types;
        types.retain(|&ty| model.types.domain(ty).high >= LEAST_VALUES);
        let conditions = model.conjuncts.iter().map(|conjunct| &conjunct.condition).collect_vec();
        if !types.is_empty() {
            let Reading { obstacles, searches } = Reading::of(model, &types, &conditions, &[], budget)?;
            // A search that fails no check, in any state or instance, has the same result in every order.
            types.retain(|&ty| {
                let searches = searches.iter().filter(|search| search.ty == ty);
                let faults = searches.filter_map(|search| ground.faults_in_loops.get(&search.variable)).flatten();
                !obstacles.contains_key(&ty)
                    && is_impossible(faults.copied().collect(), &mut ground.terms, slice, budget)
            });
        }
        if types.is_empty() {
            return Ok(None);
        }
        let most_parameters = |ty| {
            let of_type =
                |locals: &[LocalId]| locals.iter().filter(|&&local| index_of(model, local) == Some(ty)).count();
            model.rules.iter().map(|rule| of_type(&rule.parameters.locals)).max().unwrap_or(0) as i64
        };
        let arguments = types.into_iter().map(|ty| (ty, most_parameters(ty))).collect_vec();
        let mut cutter =
            Cutter { model, ground, budget, arguments: &arguments, locals: Vec::new(), values: Vec::new() };
        let cut: Vec<Bool> = conditions.into_iter().map(|condition| cutter.cut(condition)).try_collect()?;
        Ok(Some(Symmetric { factors: Factors::new(&ground.terms, &cut, model.slots.len()), arguments }))
    }

    pub fn types(&self) -> Vec<TypeId> {
        self.arguments.iter().map(|&(ty, _)| ty).collect()
    }

    /// The factors that are enough to prove for this instance, if its arguments are among the first values.
    pub fn factors_for(&self, model: &Model, instance: InstanceId) -> Option<&Factors> {
        let is_early = |(&local, &value): (&LocalId, &i64)| {
            self.arguments.iter().all(|&(ty, most)| index_of(model, local) != Some(ty) || value <= most)
        };
        let mut arguments = model.rule_of(instance).parameters.locals.iter().zip(&model.instances[instance].arguments);
        arguments.all(is_early).then_some(&self.factors)
    }
}

struct Cutter<'a> {
    model: &'a Model,
    ground: &'a mut Ground,
    budget: &'a Budget,
    arguments: &'a [(TypeId, i64)],
    /// The variables of the quantifiers around the condition at hand.
    locals: Vec<LocalId>,
    values: Vec<i64>,
}

impl Cutter<'_> {
    /// The condition, with each leading `forall` over a symmetric type cut short.
    fn cut(&mut self, condition: &Expr) -> Result<Bool, Stop> {
        let parts: Vec<Bool> = match &condition.kind {
            ExprKind::And(operands) if !condition.binds() => {
                operands.iter().map(|operand| self.cut(operand)).try_collect()?
            }
            ExprKind::Quantified(Quantifier::Forall, local, body) => match self.last_value(*local) {
                Some(last) => {
                    let domain = self.model.types.domain(self.model.locals[*local].ty);
                    (domain.low..=domain.high.min(last)).map(|value| self.cut_at(*local, value, body)).try_collect()?
                }
                None => return self.whole(condition),
            },
            _ => return self.whole(condition),
        };
        Ok(self.ground.terms.and(parts))
    }

    fn whole(&mut self, condition: &Expr) -> Result<Bool, Stop> {
        self.ground.condition(self.model, condition, &self.locals, &self.values, self.budget)
    }

    fn cut_at(&mut self, local: LocalId, value: i64, body: &Expr) -> Result<Bool, Stop> {
        self.locals.push(local);
        self.values.push(value);
        let part = self.cut(body);
        self.locals.pop();
        self.values.pop();
        part
    }

    /// The first value that neither an argument nor an outer variable can have, if the type is symmetric.
    fn last_value(&self, local: LocalId) -> Option<i64> {
        let &(ty, arguments) = self.arguments.iter().find(|&&(ty, _)| index_of(self.model, local) == Some(ty))?;
        let outer = self.locals.iter().zip(&self.values).filter(|&(&outer, _)| index_of(self.model, outer) == Some(ty));
        Some(outer.map(|(_, &value)| value).fold(arguments, i64::max) + 1)
    }
}
