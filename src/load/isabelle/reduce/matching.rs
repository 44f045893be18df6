//! Pattern matching on values that may be unknown. It builds a decision tree, so that a missing case shows up only
//! where a value can really reach it.

use itertools::Itertools;

use super::eval::{Evaluator, Frame};
use super::terms::{Node, Poison, Term};
use crate::load::isabelle::Fallible;
use crate::load::isabelle::theory::{Constructor, Field};
use crate::load::isabelle::typing::{Arm, Cases, Pattern, Type};

/// An arm that may still match.
#[derive(Clone)]
struct Row<'e> {
    arm: &'e Arm,
    bound: Vec<Term>,
    /// Values that must yet have a constructor, with patterns for its arguments.
    tests: Vec<(Term, Constructor, &'e [Pattern])>,
}

impl<'e> Row<'e> {
    fn require(&mut self, values: &[Term], patterns: &'e [Pattern]) {
        for (&value, pattern) in values.iter().zip(patterns) {
            match pattern {
                Pattern::Wildcard => {}
                Pattern::Bind(index) => self.bound[*index] = value,
                Pattern::Constructor(constructor, parts) => self.tests.push((value, *constructor, parts)),
            }
        }
    }

    /// What is left of the row once `value` is known to be `constructor` with `parts`.
    fn given(&self, value: Term, constructor: Constructor, parts: &[Term]) -> Option<Self> {
        let (settled, tests): (Vec<_>, _) = self.tests.iter().partition(|test| test.0 == value);
        let mut row = Row { arm: self.arm, bound: self.bound.clone(), tests };
        for (_, wanted, patterns) in settled {
            (wanted == constructor).then(|| row.require(parts, patterns))?;
        }
        Some(row)
    }
}

impl Evaluator<'_, '_> {
    /// The body of the first arm that `values` match. If `completed`, a missing case is `undefined`.
    pub(super) fn choose(
        &mut self,
        cases: &Cases,
        values: &[Term],
        frame: &mut Frame,
        completed: bool,
    ) -> Fallible<Term> {
        let start = |arm| {
            let mut row = Row { arm, bound: vec![Term::NIL; Vec::len(&arm.binds)], tests: Vec::new() };
            row.require(values, &arm.patterns);
            row
        };
        let missing = completed.then_some(frame.types[cases.result]);
        self.decide(cases.arms.iter().map(start).collect(), frame, missing)
    }

    fn decide(&mut self, rows: Vec<Row>, frame: &mut Frame, missing: Option<Type>) -> Fallible<Term> {
        self.spend(rows.len())?;
        let Some(first) = rows.first() else {
            return match missing.map(|result| self.program.types.substitute(result, frame.instance)) {
                Some(result) => self.undefined(result),
                None => Ok(self.terms.make(Node::Poison(Poison::Unspecified(self.site)))),
            };
        };
        let Some(&(value, Constructor { of, .. }, _)) = first.tests.first() else {
            let outer = frame.locals.len();
            frame.locals.extend(&first.bound);
            let result = self.eval(&first.arm.body, frame);
            frame.locals.truncate(outer);
            return result;
        };
        let tests = rows.iter().flat_map(|row| &row.tests).filter(|test| test.0 == value);
        let named = tests.map(|test| test.1).unique().collect_vec();
        let is_complete = named.len() == self.scope.datatype(of).constructors.len();
        let mut branches = Vec::new();
        for &constructor in &named {
            let condition = self.is(value, constructor);
            if self.terms.is_poison(condition) {
                return Ok(condition);
            } else if condition != Term::FALSE {
                let parts = self.parts(value, constructor);
                let remaining = rows.iter().filter_map(|row| row.given(value, constructor, &parts)).collect();
                branches.push((condition, self.nested(|evaluator| evaluator.decide(remaining, frame, missing))?));
            }
            if condition == Term::TRUE {
                break;
            }
        }
        let otherwise = match branches.last() {
            Some(&(condition, last)) if is_complete || condition == Term::TRUE => last,
            _ => {
                let remaining = rows.into_iter().filter(|row| row.tests.iter().all(|test| test.0 != value)).collect();
                self.nested(|evaluator| evaluator.decide(remaining, frame, missing))?
            }
        };
        let first_test = branches.first().map_or(Term::TRUE, |&(test, _)| test);
        let result = branches.into_iter().rfold(otherwise, |no, (test, yes)| self.terms.if_(test, yes, no));
        if result != otherwise || !self.terms.has_unspecified(first_test) {
            return Ok(result);
        }
        // The test has dropped out, perhaps only because two unspecified values look alike.
        let (is_specified, open) = (self.terms.is_specified(first_test), Poison::Unspecified(self.site));
        let open = self.terms.make(Node::Poison(open));
        Ok(self.terms.if_(is_specified, result, open))
    }

    /// The `field` of `value`, which is `undefined` under a constructor that lacks it.
    pub(super) fn selector(&mut self, field: Field, instance: Type, value: Term) -> Fallible<Term> {
        let scope = self.scope;
        let position = |constructor| scope.fields(constructor).iter().position(|&own| own == field);
        let mut result = None;
        if scope.constructors(field.of).any(|constructor| position(constructor).is_none()) {
            let content = self.program.field_type_in(field, instance)?;
            result = Some(self.undefined(content)?);
        }
        for (constructor, position) in scope.constructors(field.of).filter_map(|own| Some((own, position(own)?))) {
            let condition = self.is(value, constructor);
            if condition != Term::FALSE {
                let part = self.terms.select(value, constructor, position, field);
                result = Some(result.map_or(part, |otherwise| self.terms.if_(condition, part, otherwise)));
            }
        }
        Ok(result.unwrap_or(Term::UNEXPLORED))
    }
}
