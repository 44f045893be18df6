//! Symmetry that the typed model shows by itself.
//!
//! Only two things can tell the values of an index type apart: an expression that names one, and the order in which
//! a loop goes through them. Code with neither maps a permuted state to the permuted result.

mod footprint;
mod footprint_expressions;
mod footprint_statements;
mod literals;
mod liveness;
mod loops;
mod places;

use rustc_hash::FxHashMap;

use super::Asymmetry;
use super::action::index_type;
use crate::base::budget::{Budget, Stop};
use crate::base::source::Span;
use crate::lang::model::{Expr, ExprKind, FunctionId, LocalId, Model, Node, Stmt, StmtKind, TypeId};
use liveness::{Binding, Next, References, Sequel};
use loops::Order;
use places::{Place, Root};

/// A search that is symmetric in every state where none of its rounds fails a safety check.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub ty: TypeId,
    pub variable: LocalId,
    pub span: Span,
}

/// What the rules and some conditions do with index types. The initial states are not looked at.
#[derive(Default)]
pub struct Reading {
    /// The first thing found that may tell the values of a type apart.
    pub obstacles: FxHashMap<TypeId, Asymmetry>,
    pub searches: Vec<Search>,
}

impl Reading {
    /// Only `candidates` are looked at. In `progress` conditions a failed check is no violation, so that they can
    /// have no [`Search`].
    pub fn of(
        model: &Model,
        candidates: &[TypeId],
        goals: &[&Expr],
        progress: &[&Expr],
        budget: &Budget,
    ) -> Result<Reading, Stop> {
        let rules = model.rules.iter().flat_map(|rule| [Node::Expr(&rule.guard), Node::Block(&rule.body)]);
        let tested = rules.chain(goals.iter().map(|&goal| Node::Expr(goal)));
        Reading::of_code(model, candidates, &Vec::from_iter(tested), progress, budget)
    }

    /// Whether the text shows that permuting `ty` permutes the value or the place that each expression gives.
    pub fn shows_symmetric(model: &Model, ty: TypeId, expressions: &[&Expr], budget: &Budget) -> Result<bool, Stop> {
        Reading::of_code(model, &[ty], &[], expressions, budget).map(|reading| !reading.obstacles.contains_key(&ty))
    }

    fn of_code(
        model: &Model,
        candidates: &[TypeId],
        tested: &[Node],
        progress: &[&Expr],
        budget: &Budget,
    ) -> Result<Reading, Stop> {
        let (tested, progress) = (tested.iter().copied(), progress.iter().map(|&condition| Node::Expr(condition)));
        let in_progress = model.functions_called_by(progress.clone(), |_| true);
        let functions =
            model.functions_called_by(tested.clone().chain(progress.clone()), |function| !function.sorts_a_bag);
        let (references, reading) = (References::new(model), Reading::default());
        let mut scan =
            Scan { model, candidates, budget, references, reading, sequel: Vec::new(), allows_searches: true };
        tested.into_iter().for_each(|code| scan.visit(code));
        scan.allows_searches = false;
        progress.into_iter().for_each(|code| scan.visit(code));
        // Callers come first, so that all that a parameter can stand for is known in its function.
        for function in functions.into_iter().rev() {
            let spelled_out = literals::spelled_out(model, &model.functions[function]);
            scan.reading.obstacles.extend(spelled_out.map(|(ty, span)| (ty, Asymmetry::SpelledOut(span))));
            scan.allows_searches = in_progress.binary_search(&function).is_err();
            scan.visit((&model.functions[function].body).into());
        }
        budget.check().map(|()| scan.reading)
    }
}

struct Scan<'m> {
    model: &'m Model,
    candidates: &'m [TypeId],
    budget: &'m Budget,
    references: References<'m>,
    sequel: Sequel<'m>,
    allows_searches: bool,
    reading: Reading,
}

impl<'m> Scan<'m> {
    fn is_open(&self, ty: TypeId) -> bool {
        self.candidates.contains(&ty) && !self.reading.obstacles.contains_key(&ty)
    }

    fn visit(&mut self, node: Node<'m>) {
        match node {
            Node::Block(block) => {
                for (position, stmt) in block.iter().enumerate() {
                    self.followed_by(Next::Statements(&block[position + 1..]), Node::Stmt(stmt));
                }
            }
            Node::Stmt(stmt) => self.statement(stmt),
            Node::Expr(expr) => {
                for ty in literals::told_apart(self.model, expr) {
                    self.reading.obstacles.entry(ty).or_insert(Asymmetry::Literal(expr.span));
                }
                match &expr.kind {
                    ExprKind::Quantified(_, local, body) => self.examine_loop(expr.span, *local, Node::Expr(body)),
                    ExprKind::Call(function, arguments) => self.pass_references(*function, arguments),
                    _ => {}
                }
                node.for_each_child(&mut |child| self.visit(child));
            }
        }
    }

    fn followed_by(&mut self, next: Next<'m>, node: Node<'m>) {
        self.sequel.push(next);
        self.visit(node);
        self.sequel.pop();
    }

    fn statement(&mut self, stmt: &'m Stmt) {
        match &stmt.kind {
            StmtKind::For(local, body) => {
                self.examine_loop(stmt.span, *local, Node::Block(body));
                return self.followed_by(Next::Rounds(*local, body), Node::Block(body));
            }
            StmtKind::Let(local, value) if self.is_placeholder(&Place::whole(Root::Local(*local)), value) => return,
            StmtKind::Assign(target, value) if Place::of(target).is_some_and(|at| self.is_placeholder(&at, value)) => {
                return self.visit(Node::Expr(target));
            }
            StmtKind::Ref(local, place) => {
                Place::of(place)
                    .into_iter()
                    .for_each(|place| self.references.bind(*local, Binding { place, after_call: None }));
            }
            StmtKind::Call(procedure, arguments) => self.pass_references(*procedure, arguments),
            _ => {}
        }
        Node::Stmt(stmt).for_each_child(&mut |child| self.visit(child));
    }

    /// Whether `value` is a default that names an index value, and is replaced before anything reads it.
    fn is_placeholder(&self, place: &Place, value: &Expr) -> bool {
        matches!(value.kind, ExprKind::Default(_))
            && literals::told_apart(self.model, value).into_iter().any(|ty| self.is_open(ty))
            && self.references.is_dead(place, &self.sequel)
    }

    fn pass_references(&mut self, function: FunctionId, arguments: &[Expr]) {
        for (parameter, argument) in self.model.functions[function].parameters.iter().zip(arguments) {
            if let Some(place) = Place::of(argument).filter(|_| parameter.by_reference) {
                self.references.bind(parameter.local, Binding { place, after_call: Some(self.sequel.clone()) });
            }
        }
    }

    fn examine_loop(&mut self, span: Span, variable: LocalId, body: Node) {
        let index = index_type(&self.model.types, self.model.locals[variable].ty);
        let Some(ty) = index.filter(|&ty| self.is_open(ty) && self.budget.check().is_ok()) else { return };
        match loops::order(self.model, &self.references, variable, body, &self.sequel) {
            Order::Irrelevant => {}
            Order::HidesChecks if self.allows_searches => self.reading.searches.push(Search { ty, variable, span }),
            Order::HidesChecks | Order::MayMatter => _ = self.reading.obstacles.insert(ty, Asymmetry::Loop(span)),
        }
    }
}
