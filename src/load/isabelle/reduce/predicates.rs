//! Evaluates the invariant, conjunct by conjunct, and the condition on initial states.

use std::rc::Rc;

use super::eval::{Evaluator, Frame};
use super::simplify::{Facts, simplify};
use super::state::State;
use super::terms::{Node, PlaceId, Term};
use crate::base::source::Span;
use crate::load::isabelle::Fallible;
use crate::load::isabelle::theory::{ConstId, TypeName};
use crate::load::isabelle::typing::{Arm, Expr, ExprKind, Pattern, Shape, Type};

pub struct Conjunct {
    pub name: String,
    pub definition: String,
    pub span: Span,
    /// The conjunct as a predicate of Isabelle, such as `λT. SWMR T`.
    pub text: String,
    pub term: Term,
    /// The lists whose capacity comes from this conjunct.
    pub bounds: Vec<PlaceId>,
}

impl Evaluator<'_, '_> {
    /// The type that the predicate `id` is about.
    pub(super) fn subject(&mut self, id: ConstId) -> Fallible<Type> {
        let (of, _) = self.root(id)?;
        match self.program.types.uncurry(of) {
            (parameters, result)
                if parameters.len() == 1 && self.program.types.name(result) == Some(TypeName::BOOL) =>
            {
                Ok(parameters[0])
            }
            _ => Err(self.fault(format!("expected a predicate on states, but this has type `{}`", self.show(of)))),
        }
    }

    /// The predicate `id` as one conjunct.
    pub(super) fn predicate(&mut self, id: ConstId, state: &State) -> Fallible<Conjunct> {
        let subject = self.subject(id)?;
        if subject != state.of {
            let (found, expected) = (self.show(subject), self.show(state.of));
            return Err(self.fault(format!("this is about `{found}`, but the invariant is about `{expected}`")));
        }
        let (_, predicate) = self.root(id)?;
        let term = self.apply(predicate, &[state.value])?;
        let name = &self.scope.constant(id).name;
        let term = simplify(&mut self.terms, term, &Facts::default());
        let text = format!("λT. {} T", name.text);
        Ok(Conjunct {
            name: name.text.clone(),
            definition: name.text.clone(),
            span: name.span,
            text,
            term,
            bounds: Vec::new(),
        })
    }

    /// The operands of the conjunction that the predicate `id` is written as, in their order.
    pub(super) fn conjuncts(&mut self, id: ConstId, state: &State) -> Fallible<Vec<Conjunct>> {
        let name = &self.scope.constant(id).name;
        let (_, predicate) = self.root(id)?;
        let definition = self.program.definition(id, name.span)?;
        let (Some((variable, body)), &Node::Partial(_, instance, _)) =
            (over_one_variable(&definition.equations.arms), self.terms.node(predicate))
        else {
            return Ok(vec![Conjunct { name: format!("{}_1", name.text), ..self.predicate(id, state)? }]);
        };
        let types = Rc::clone(&definition.types);
        let mut frame = Frame { locals: vec![state.value], types, instance, in_prelude: false };
        let (mut conjuncts, mut waiting, and) = (Vec::new(), vec![body], self.scope.builtin("conj"));
        while let Some(expr) = waiting.pop() {
            match &expr.kind {
                ExprKind::Apply(function, operands) if matches!(function.kind, ExprKind::Constant(id, _) if id == and) =>
                {
                    waiting.extend(operands.iter().rev());
                }
                _ => {
                    let term = self.eval(expr, &mut frame)?;
                    conjuncts.push(Conjunct {
                        name: format!("{}_{}", name.text.trim_end_matches('\''), conjuncts.len() + 1),
                        definition: name.text.clone(),
                        span: expr.span,
                        text: format!("λ{variable}. {}", self.program.grammar.quote(expr.span)),
                        term: simplify(&mut self.terms, term, &Facts::default()),
                        bounds: Vec::new(),
                    });
                }
            }
        }
        Ok(conjuncts)
    }

    /// The condition that `id` puts on initial states. It may be a predicate, a state, or a list or a set of states.
    pub(super) fn initial(&mut self, id: ConstId, state: &State) -> Fallible<Term> {
        let (of, value) = self.root(id)?;
        let instance = self.program.types.intern(Shape::Arguments([state.of].into()));
        let holder = self.program.types.name(of).filter(|_| self.program.types.arguments(of) == [state.of]);
        let set = match holder {
            _ if of == state.of => {
                let term = self.equal(state.value, value, of)?;
                return Ok(simplify(&mut self.terms, term, &Facts::default()));
            }
            Some(TypeName::SET) => value,
            Some(TypeName::LIST) => self.call(self.scope.builtin("set"), instance, &[value])?,
            _ => return Ok(self.predicate(id, state)?.term),
        };
        let term = self.call(self.scope.builtin("prelude_member"), instance, &[state.value, set])?;
        Ok(simplify(&mut self.terms, term, &Facts::default()))
    }
}

/// The variable and the body of `P T = body` or `P = (λT. body)`.
fn over_one_variable(arms: &[Arm]) -> Option<(&str, &Expr)> {
    let [arm] = arms else { return None };
    match (&arm.patterns[..], &arm.body.kind) {
        ([Pattern::Bind(_)], _) => Some((&arm.binds[0], &arm.body)),
        ([], ExprKind::Lambda(cases)) => over_one_variable(&cases.arms),
        _ => None,
    }
}
