//! Unfolds definitions and applies functions, until only the state is unknown.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::primitives::Primitive;
use super::terms::{Lengths, Node, Term, Terms};
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Span};
use crate::load::isabelle::theory::{ConstId, ConstKind, Constructor, Scope, Style, TypeName};
use crate::load::isabelle::typing::{Cases, Expr, ExprKind, Program, Type, TypeSlot};
use crate::load::isabelle::{Fallible, MAX_DEPTH, fault};

/// Steps in one evaluation of all the rules and predicates.
const MAX_STEPS: usize = 20_000_000;

/// What the expressions of one call of a definition refer to.
#[derive(Clone)]
pub(super) struct Frame {
    pub locals: Vec<Term>,
    pub types: Rc<[Type]>,
    /// The types for the definition's parameters.
    pub instance: Type,
    pub in_prelude: bool,
}

/// A constant, its type arguments and its arguments.
pub(super) type Call = (ConstId, Type, Rc<[Term]>);

pub struct Evaluator<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub scope: &'a Scope,
    pub terms: Terms,
    budget: &'p Budget,
    pub(super) closures: Vec<(Rc<Cases>, Frame)>,
    calls: FxHashMap<Call, Term>,
    /// The calls of users' definitions that gave each term, for naming it.
    pub(super) origins: FxHashMap<Term, Vec<Call>>,
    pub(super) primitives: FxHashMap<ConstId, Primitive>,
    /// What keeps each type from being one of `.cxl`, if anything does.
    pub(super) obstacles: FxHashMap<Type, Option<&'static str>>,
    /// The innermost expression of the user's that is being evaluated.
    pub(super) site: Span,
    steps: usize,
    depth: usize,
}

impl<'p, 'a> Evaluator<'p, 'a> {
    pub(super) fn new(program: &'p mut Program<'a>, lengths: Lengths, budget: &'p Budget) -> Self {
        let (scope, terms) = (program.scope, Terms::new(lengths));
        let primitives = Primitive::ALL.iter().map(|&(name, primitive)| (scope.builtin(name), primitive)).collect();
        let (closures, calls, origins, obstacles, site, steps, depth) = Default::default();
        Evaluator { program, scope, terms, budget, closures, calls, origins, primitives, obstacles, site, steps, depth }
    }

    pub(super) fn fault(&self, message: impl Into<String>) -> Box<Diagnostic> {
        fault(self.site, message)
    }

    /// Counts `cost` against the limits.
    pub(super) fn spend(&mut self, cost: usize) -> Fallible<()> {
        let before = self.steps;
        self.steps += cost;
        let is_stopped = before >> 12 != self.steps >> 12 && self.budget.check().is_err();
        if is_stopped || self.steps > MAX_STEPS || self.terms.is_exhausted() {
            return Err(self.fault("this grows too large when its definitions are unfolded"));
        }
        Ok(())
    }

    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.spend(1)?;
        if self.depth > MAX_DEPTH {
            let help = "recursion must be over a list, or over values that do not depend on the state";
            return Err(Box::new(self.fault("unfolding this does not come to an end").with_help(help)));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    pub(super) fn type_at(&mut self, slot: TypeSlot, frame: &Frame) -> Type {
        self.program.types.substitute(frame.types[slot], frame.instance)
    }

    pub(super) fn eval(&mut self, expr: &Expr, frame: &mut Frame) -> Fallible<Term> {
        let outer = self.site;
        if !frame.in_prelude {
            self.site = expr.span;
        }
        let value = self.nested(|evaluator| evaluator.eval_kind(&expr.kind, frame))?;
        self.site = outer;
        Ok(value)
    }

    fn eval_all(&mut self, exprs: &[Expr], frame: &mut Frame) -> Fallible<Vec<Term>> {
        exprs.iter().map(|expr| self.eval(expr, frame)).collect()
    }

    fn eval_kind(&mut self, kind: &ExprKind, frame: &mut Frame) -> Fallible<Term> {
        match kind {
            ExprKind::Local(index) => Ok(frame.locals[*index]),
            ExprKind::Number(number) => Ok(self.terms.int(*number)),
            ExprKind::Constant(id, slot) => {
                let instance = self.type_at(*slot, frame);
                self.call(*id, instance, &[])
            }
            ExprKind::Apply(function, arguments) => {
                if let ExprKind::Constant(id, slot) = function.kind {
                    return self.eval_call(id, slot, arguments, frame);
                }
                let (function, arguments) = (self.eval(function, frame)?, self.eval_all(arguments, frame)?);
                self.apply(function, &arguments)
            }
            ExprKind::List(items) => self.eval_all(items, frame).map(|items| self.terms.list(&items)),
            ExprKind::Lambda(cases) => {
                self.spend(10 + frame.locals.len())?;
                self.closures.push((Rc::clone(cases), frame.clone()));
                Ok(self.terms.make(Node::Closure(self.closures.len() - 1)))
            }
            ExprKind::Case(subject, cases) => {
                let subject = self.eval(subject, frame)?;
                self.choose(cases, &[subject], frame, true)
            }
        }
    }

    /// The operands that a known condition makes irrelevant are not evaluated, so that recursion can end.
    fn eval_call(&mut self, id: ConstId, slot: TypeSlot, arguments: &[Expr], frame: &mut Frame) -> Fallible<Term> {
        let values = match (self.primitives.get(&id).copied(), arguments) {
            (Some(Primitive::If), [condition, yes, no]) => match self.eval(condition, frame)? {
                Term::TRUE => return self.eval(yes, frame),
                Term::FALSE => return self.eval(no, frame),
                poison if self.terms.is_poison(poison) => return Ok(poison),
                condition => vec![condition, self.eval(yes, frame)?, self.eval(no, frame)?],
            },
            (Some(connective @ (Primitive::And | Primitive::Or | Primitive::Implies)), [left, right]) => {
                let left = self.eval(left, frame)?;
                let is_settled = left == Term::from(connective == Primitive::Or);
                vec![left, if is_settled { left } else { self.eval(right, frame)? }]
            }
            _ => self.eval_all(arguments, frame)?,
        };
        let instance = self.type_at(slot, frame);
        self.call(id, instance, &values)
    }

    pub(super) fn apply(&mut self, function: Term, arguments: &[Term]) -> Fallible<Term> {
        let Some((&argument, rest)) = arguments.split_first() else { return Ok(function) };
        self.nested(|evaluator| match evaluator.terms.node(function).clone() {
            Node::Partial(id, instance, earlier) => evaluator.call(id, instance, &[&earlier, arguments].concat()),
            Node::Closure(index) => {
                let (cases, mut frame) = evaluator.closures[index].clone();
                let result = evaluator.choose(&cases, &[argument], &mut frame, true)?;
                evaluator.apply(result, rest)
            }
            Node::Table(keys, values) => {
                let entry = evaluator.look_up(&keys, &values, argument);
                evaluator.apply(entry, rest)
            }
            Node::If(condition, yes, no) => {
                let (yes, no) = (evaluator.apply(yes, arguments)?, evaluator.apply(no, arguments)?);
                Ok(evaluator.terms.if_(condition, yes, no))
            }
            Node::Poison(_) => Ok(function),
            _ => Err(evaluator.fault("this applies something that is not a function")),
        })
    }

    /// The keys are all the constructors of their type, so the last needs no test.
    fn look_up(&mut self, keys: &[Term], values: &[Term], argument: Term) -> Term {
        keys.iter().zip(values).rev().skip(1).fold(values[values.len() - 1], |otherwise, (&key, &value)| {
            let &Node::Data(key, ..) = self.terms.node(key) else { return key };
            let matches = self.terms.is(argument, key);
            self.terms.if_(matches, value, otherwise)
        })
    }

    /// Applies a constant to any number of arguments.
    pub(super) fn call(&mut self, id: ConstId, instance: Type, arguments: &[Term]) -> Fallible<Term> {
        let scheme = self.program.scheme(id, self.site)?;
        let arity = match &self.scope.constant(id).kind {
            // A function that is only named stays a `Partial`, which keeps its name.
            ConstKind::Function(_)
                if arguments.is_empty() && self.program.types.name(scheme.body) == Some(TypeName::FUN) =>
            {
                1
            }
            ConstKind::Function(_) => self.program.definition(id, self.site)?.arity(),
            ConstKind::Selector(_) | ConstKind::Discriminator(_) => 1,
            ConstKind::Updater(_) => 2,
            _ => self.program.types.arity(scheme.body),
        };
        let Some((own, rest)) = arguments.split_at_checked(arity) else {
            return Ok(self.terms.make(Node::Partial(id, instance, arguments.into())));
        };
        let result = self.call_exactly(id, instance, own)?;
        self.apply(result, rest)
    }

    fn call_exactly(&mut self, id: ConstId, instance: Type, arguments: &[Term]) -> Fallible<Term> {
        let scope = self.scope;
        match scope.constant(id).kind {
            ConstKind::Function(ref function) => {
                self.unfold((id, instance, arguments.into()), function.style != Style::Primitive)
            }
            ConstKind::Constructor(constructor) => Ok(self.construct(constructor, arguments, instance)),
            ConstKind::Discriminator(constructor) => Ok(self.is(arguments[0], constructor)),
            ConstKind::Selector(field) => self.selector(field, instance, arguments[0]),
            ConstKind::Updater(field) => {
                let make = Constructor { of: field.of, index: 0 };
                let mut parts = self.parts(arguments[1], make);
                parts[field.index] = self.apply(arguments[0], &[parts[field.index]])?;
                Ok(self.construct(make, &parts, instance))
            }
            _ => self.primitive(self.primitives[&id], instance, arguments),
        }
    }

    fn unfold(&mut self, call: Call, completed: bool) -> Fallible<Term> {
        if let Some(&known) = self.calls.get(&call) {
            return Ok(known);
        }
        self.spend(10)?;
        let (id, instance, arguments) = &call;
        let definition = self.program.definition(*id, self.site)?;
        let in_prelude = self.scope.constant(*id).view.theory == 0;
        let mut frame =
            Frame { locals: Vec::new(), types: Rc::clone(&definition.types), instance: *instance, in_prelude };
        let result = self.choose(&definition.equations, arguments, &mut frame, completed)?;
        if !in_prelude {
            self.origins.entry(result).or_default().push(call.clone());
        }
        self.calls.insert(call, result);
        Ok(result)
    }

    /// `instance` has the type arguments of the constructor's datatype.
    pub(super) fn construct(&mut self, constructor: Constructor, arguments: &[Term], instance: Type) -> Term {
        let record = self.scope.is_record(constructor.of).then(|| {
            let parameters = self.program.types.arguments(instance).to_vec();
            self.program.types.named(constructor.of, &parameters)
        });
        self.terms.construct(constructor, arguments, record)
    }

    pub(super) fn is(&mut self, value: Term, constructor: Constructor) -> Term {
        let is_only = self.scope.datatype(constructor.of).constructors.len() == 1;
        if is_only { Term::TRUE } else { self.terms.is(value, constructor) }
    }

    /// The arguments of a value that the caller knows to be built by `constructor`.
    pub(super) fn parts(&mut self, value: Term, constructor: Constructor) -> Vec<Term> {
        let fields = self.scope.fields(constructor).iter().enumerate();
        fields.map(|(position, &field)| self.terms.select(value, constructor, position, field)).collect()
    }
}
