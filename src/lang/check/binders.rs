//! Names that run through a type or a container: in quantifiers, `count`, loops and the parameters of rules.

use super::containers::code::{all, any_of, bind, for_each, quantify, sequence, when};
use super::containers::{Captured, Case, MOST_COPIED};
use super::expressions::let_in;
use super::{Checked, Checker, Context, Storage};
use crate::base::source::Span;
use crate::lang::model::{Binders, Expr, ExprKind, LocalId, Node, Quantifier, Stmt, StmtKind, TypeId, Types, Written};
use crate::lang::syntax::ast::{self, Range};

/// Code that runs through a union is written out for each variant, while that takes at most so many parts.
const MOST_IN_CASES: usize = 10_000;

/// One bound name, as locals of simple types.
pub(super) struct Bound {
    pub locals: Vec<LocalId>,
    /// Conditions that hold for the locals that stand for a value, and that give the name that value.
    pub entry: Vec<Expr>,
    /// For a union, a quicker way through the same values in the same order.
    pub cases: Vec<Case>,
    pub written: Written,
    /// What two names must differ in to be distinct.
    pub identity: LocalId,
    /// The `identity` of each earlier name that this one is distinct from.
    pub rivals: Vec<LocalId>,
}

impl Bound {
    pub fn simple(local: LocalId) -> Bound {
        let (entry, cases, rivals) = Default::default();
        Bound { locals: vec![local], entry, cases, written: Written::Simple, identity: local, rivals }
    }

    fn goes_by_cases(&self, body: Node) -> bool {
        !self.cases.is_empty() && !body.has_more_parts_than(MOST_IN_CASES / self.cases.len())
    }
}

impl Checker<'_> {
    /// The container of the first binder, if it has one, and a local to hold a copy of it.
    fn first_container(&mut self, binders: &[ast::Binder]) -> Checked<Option<(LocalId, Expr)>> {
        let Range::Container(container) = &binders[0].range else { return Ok(None) };
        let container = self.without_effects(|checker| checker.expression(container, None))?;
        Ok(Some((self.new_local("container", container.ty), container)))
    }

    /// Brings the names into scope. `copy` stands for the container of the first binder.
    fn bound_names(&mut self, binders: &[ast::Binder], mut copy: Option<LocalId>) -> Checked<Vec<Bound>> {
        self.require_unique(binders.iter().flat_map(|binder| &binder.names))?;
        let mut bound: Vec<Bound> = Vec::new();
        for binder in binders {
            let names = match &binder.range {
                Range::Type(ty) => {
                    let ty = self.finite_type(ty);
                    self.each(&binder.names, |checker, name| checker.value_of_type(name, ty))?
                }
                Range::Container(container) => {
                    let container = match copy.take() {
                        Some(copy) => self.local(container.span, copy),
                        None => self.without_effects(|checker| checker.expression(container, None))?,
                    };
                    self.each(&binder.names, |checker, name| checker.member_of(name, &container))?
                }
            };
            let first = bound.len();
            for name in names {
                let rivals = bound[first..].iter().filter(|_| binder.distinct).map(|rival| rival.identity).collect();
                bound.push(Bound { rivals, ..name });
            }
        }
        Ok(bound)
    }

    fn value_of_type(&mut self, name: &ast::Name, ty: Checked<TypeId>) -> Checked<Bound> {
        let local = self.bind(&name.text, ty, Storage::ReadOnly)?;
        Ok(if self.model.types.is_simple(ty?) { Bound::simple(local) } else { self.union_value(name.span, local) })
    }

    fn member_of(&mut self, name: &ast::Name, container: &Expr) -> Checked<Bound> {
        let span = name.span.to(container.span);
        if let Some(member) = self.model.types.set_member(container.ty) {
            let local = self.bind(&name.text, Ok(member), Storage::ReadOnly)?;
            let is_in = Expr { span, ..self.at(container.clone(), self.local(span, local)) };
            return Ok(Bound { entry: vec![is_in], ..Bound::simple(local) });
        }
        let Some(element) = self.message_type(container.ty) else {
            let message = format!("expected a bag, a set or a queue, found `{}`", self.type_name(container.ty));
            return self.fail(container.span, message);
        };
        let message = self.bind(&name.text, Ok(element), Storage::ReadOnly)?;
        let position = self.new_position(&format!("the cell of {}", name.text), container.ty);
        self.containers.note_message(message, position, container);
        let (is_filled, content) = self.cell(span, container, position);
        let written = Written::Message { container: container.clone(), earlier: Vec::new() };
        Ok(Bound { entry: vec![is_filled, bind(message, content)], written, ..Bound::simple(position) })
    }

    /// Checks code that is run once for each value, and so can make no choice and use no restriction.
    pub(super) fn without_effects<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.context;
        if outer != Context::Requirement {
            self.scope.context = Context::Condition;
        }
        let checked = check(self);
        self.scope.context = outer;
        checked
    }

    /// For each rival of a name, that the two are the same.
    fn collisions(&self, span: Span, bound: &Bound) -> Vec<Expr> {
        let local = |local| Box::new(self.local(span, local));
        let equal = |&rival| Expr::boolean(span, ExprKind::Equal(local(rival), local(bound.identity)));
        bound.rivals.iter().map(equal).collect()
    }

    /// The parameters, and the conditions with which the guard starts.
    pub(super) fn rule_parameters(&mut self, binders: &[ast::Binder]) -> Checked<(Binders, Vec<Expr>)> {
        let (mut parameters, mut entry) = (Binders::default(), Vec::new());
        for mut bound in self.bound_names(binders, None)? {
            let own = parameters.locals.len();
            match &mut bound.written {
                Written::Union(_) => {
                    let collisions = self.collisions(binders[0].names[0].span, &bound);
                    bound.entry.extend(collisions.into_iter().map(Expr::negated));
                    // Its rivals are the names just before it, and of its type.
                    let width = bound.locals.len();
                    let locals = |back: usize| own - back * width..own + width - back * width;
                    parameters.distinct_unions.extend((1..=bound.rivals.len()).map(|back| [locals(back), locals(0)]));
                }
                Written::Message { container, .. } if !matches!(self.place_root(container).kind, ExprKind::Var(_)) => {
                    return self
                        .fail(container.span, "a rule takes its message from a state variable, or a part of one");
                }
                Written::Message { earlier, .. } => earlier.clone_from(&entry),
                Written::Simple => {}
            }
            let rivals = (0..own).filter(|&earlier| bound.rivals.contains(&parameters.locals[earlier]));
            parameters.distinct.extend(rivals.map(|rival| (rival, own)));
            parameters.locals.extend(bound.locals);
            parameters.written.push(bound.written);
            entry.extend(bound.entry);
        }
        Ok((parameters, entry))
    }

    /// As [`Self::rule_parameters`], for a declaration that does not depend on a state.
    pub(super) fn fixed_parameters(&mut self, binders: &[ast::Binder]) -> Checked<(Binders, Vec<Expr>)> {
        for binder in binders {
            if let Range::Container(container) = &binder.range {
                return self.fail(container.span, "only a rule can take a parameter from a container");
            }
        }
        self.rule_parameters(binders)
    }

    /// The parameters of a declaration that has no code to give a union its value.
    pub(super) fn simple_parameters(&mut self, binders: &[ast::Binder]) -> Checked<Binders> {
        for binder in binders {
            if let Range::Type(ty) = &binder.range {
                self.simple_type(ty)?;
            }
        }
        self.fixed_parameters(binders).map(|(parameters, _)| parameters)
    }

    pub(super) fn quantified(
        &mut self,
        span: Span,
        quantifier: Quantifier,
        binders: &[ast::Binder],
        body: &ast::Expr,
    ) -> Checked<Expr> {
        let bound = self.bound_names(binders, None)?;
        let mut body = self.expect(body, Types::BOOL)?;
        let collisions: Vec<Expr> = bound.iter().flat_map(|bound| self.collisions(span, bound)).collect();
        if !collisions.is_empty() {
            body = match quantifier {
                Quantifier::Forall => any_of(span, collisions.into_iter().chain([body]).collect()),
                Quantifier::Exists => all(span, collisions.into_iter().map(Expr::negated).chain([body]).collect()),
            };
        }
        for bound in bound.iter().rev() {
            let is_unordered =
                matches!(&bound.written, Written::Message { container, .. } if self.model.types.is_bag(container.ty));
            if !is_unordered || !self.may_fail(Node::Expr(&body)) {
                body = over(span, quantifier, bound, body);
                continue;
            }
            // A quantifier stops early, so whether it fails a check would depend on the order of the cells.
            if Node::Expr(&body).has_more_parts_than(MOST_COPIED) {
                return self.fail(span, "quantifiers over bags nest too deeply here");
            }
            let evaluated = any_of(span, vec![body.clone(), Expr::truth(span, true)]);
            body =
                all(span, vec![over(span, Quantifier::Forall, bound, evaluated), over(span, quantifier, bound, body)]);
        }
        Ok(body)
    }

    /// `count BINDERS. condition`, as a call of a function with a loop.
    pub(super) fn count(&mut self, span: Span, binders: &[ast::Binder], condition: &ast::Expr) -> Checked<Expr> {
        let container = self.first_container(binders)?;
        let mut captured = self.capture_locals(span);
        let bound = self.bound_names(binders, container.as_ref().map(|&(copy, _)| copy))?;
        captured.extend(container.map(|(parameter, argument)| Captured { parameter, argument }));
        let condition = self.without_effects(|checker| checker.expect(condition, Types::BOOL))?;
        let body = self.counting(span, |checker, increment| {
            let innermost = vec![when(condition, vec![increment])];
            bound.iter().rev().fold(innermost, |body, bound| vec![checker.repeated(span, bound, body)])
        });
        Ok(self.call_with_captured(span, captured, body))
    }

    pub(super) fn for_loop(&mut self, span: Span, binder: &ast::Binder, body: &[ast::Stmt]) -> Checked<StmtKind> {
        let binders = std::slice::from_ref(binder);
        let set = self.first_container(binders)?;
        if let Some((_, other)) = set.as_ref().filter(|(_, set)| self.model.types.set_member(set.ty).is_none()) {
            let help = "`forall`, `exists` and `count` run through a bag or a queue";
            return self.fail_with_help(other.span, "a loop runs through a type or a set", help);
        }
        let (bound, body) = (self.bound_names(binders, set.as_ref().map(|&(copy, _)| copy)), self.block(body));
        let (bound, mut body) = (bound?, body?);
        for bound in bound.iter().rev() {
            body = vec![self.repeated(span, bound, body)];
        }
        body.splice(..0, set.map(|(copy, set)| Stmt { span, kind: StmtKind::Let(copy, set) }));
        Ok(sequence(span, body))
    }

    fn repeated(&self, span: Span, bound: &Bound, mut body: Vec<Stmt>) -> Stmt {
        let by_cases = bound.goes_by_cases(Node::Block(&body));
        let distinct = self.collisions(span, bound).into_iter().map(Expr::negated);
        let tests: Vec<Expr> = bound.entry.iter().filter(|_| !by_cases).cloned().chain(distinct).collect();
        if !tests.is_empty() {
            body = vec![when(all(span, tests), body)];
        }
        let loops = |locals: &[LocalId], body| {
            let outermost = locals.iter().rev().fold(body, |body, &local| vec![for_each(span, local, body)]);
            Stmt { span, kind: sequence(span, outermost) }
        };
        if !by_cases {
            return loops(&bound.locals, body);
        }
        let cases = bound.cases.iter().map(|case| {
            let definition = Stmt { span, kind: StmtKind::Let(bound.identity, case.value.clone()) };
            loops(&case.locals, [definition].into_iter().chain(body.iter().cloned()).collect())
        });
        Stmt { span, kind: sequence(span, cases.collect()) }
    }
}

fn over(span: Span, quantifier: Quantifier, bound: &Bound, mut body: Expr) -> Expr {
    let loops = |locals: &[LocalId], body| {
        locals.iter().rev().fold(body, |body, &local| quantify(span, quantifier, local, body))
    };
    if bound.goes_by_cases(Node::Expr(&body)) {
        let case = |case: &Case| loops(&case.locals, let_in(span, bound.identity, case.value.clone(), body.clone()));
        let join = if quantifier == Quantifier::Forall { all } else { any_of };
        return join(span, bound.cases.iter().map(case).collect());
    }
    if !bound.entry.is_empty() {
        body = match quantifier {
            Quantifier::Forall => any_of(span, vec![all(span, bound.entry.clone()).negated(), body]),
            Quantifier::Exists => all(span, bound.entry.iter().cloned().chain([body]).collect()),
        };
    }
    loops(&bound.locals, body)
}
