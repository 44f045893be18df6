//! Quantifiers and loops. `.cxl` only ranges over types, so other loops get a constant bound and a filter.

use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::dialect::{Dialect, Difference, Matters};
use crate::load::murphi::tree::{
    BOOLEAN, Binding, Expr, ExprKind, INTEGER, Operator, Role, Stmt, StmtKind, TypeId, TypeKind, VarId,
};

/// Rounds after which a `while` loop without an evident bound is a violation, unless `--set WHILE_LIMIT` says otherwise.
const WHILE_LIMIT: i64 = 100;
/// Operations in the bound of a loop.
const BOUND_SIZE: usize = 200;

/// Constant expressions for the least and the greatest value of an integer.
pub type Interval = (Expr, Expr);

/// The values of one quantifier: after `setup`, for each `variable` that passes `filter`, the `counter`.
pub struct Domain {
    pub setup: Vec<Binding>,
    pub variable: VarId,
    pub filter: Option<Expr>,
    pub counter: Option<Binding>,
}

impl<'a> Parser<'a> {
    /// `i: T; j := a to b by c do`
    pub(super) fn domains(&mut self) -> Parsed<Vec<Domain>> {
        let mut domains = vec![self.domain()?];
        while self.skip_semicolons() && !self.at("do") {
            self.deepen()?;
            domains.push(self.domain()?);
        }
        self.expect("do")?;
        Ok(domains)
    }

    fn domain(&mut self) -> Parsed<Domain> {
        let name = self.name()?;
        if self.eat(":") {
            let ty = self.finite_type(name.0)?;
            return self.whole_type(name, ty);
        }
        self.expect(":=")?;
        let first = self.expression_of(INTEGER)?;
        self.expect("to")?;
        let last = self.expression_of(INTEGER)?;
        let step = if self.eat("by") { Some(self.expression_of(INTEGER)?) } else { None };
        let span = self.since(name.1);
        self.note_direction(&first, &last, step.as_ref(), span);
        match (first.value, last.value, step.as_ref().map_or(Some(1), |step| step.value)) {
            (_, _, Some(0)) => Err(Diagnostic::new(span, "the step of this loop is 0")),
            (Some(from), Some(to), Some(by)) if by > 0 && from <= to || by < 0 && from >= to => {
                self.constant_domain(name, [first, last, step.unwrap_or(Expr::integer(by))], span)
            }
            (Some(_), Some(_), Some(_)) if !self.is_cmurphi() => {
                let help = "Rumur refuses this too; with --dialect cmurphi the loop runs no round";
                Err(Diagnostic::new(span, "the step of this loop leads away from its last value").with_help(help))
            }
            _ => self.varying_domain(name, first, last, step, span),
        }
    }

    /// The tools disagree on a loop that starts past its last value. If constants show that, Rumur rejects it.
    fn note_direction(&mut self, first: &Expr, last: &Expr, step: Option<&Expr>, span: Span) {
        let Some(by) = step.map_or(Some(1), |step| step.value) else { return self.clues.only_in(Dialect::Rumur) };
        let (lower, upper) = if by > 0 { (first, last) } else { (last, first) };
        let Some(((_, greatest), (least, _))) = self.interval(lower).zip(self.interval(upper)) else { return };
        if greatest.value > least.value {
            if first.value.is_some() && last.value.is_some() {
                self.clues.only_in(Dialect::Cmurphi);
            }
            let difference = if step.is_some() { Difference::BackwardStep } else { Difference::BackwardLoop };
            self.clues.differs(difference, span, Matters::Always);
        }
    }

    fn whole_type(&mut self, name: (&'a str, Span), ty: TypeId) -> Parsed<Domain> {
        let slot = self.new_slot(ty);
        let variable = self.declare_variable(name, slot, Role::Bound)?;
        Ok(Domain { setup: Vec::new(), variable, filter: None, counter: None })
    }

    fn constant_domain(&mut self, name: (&'a str, Span), [first, last, step]: [Expr; 3], span: Span) -> Parsed<Domain> {
        if step == Expr::integer(1) {
            let ty = self.add_type(TypeKind::Range(first, last), None)?;
            return self.whole_type(name, ty);
        }
        self.rely_on(&first, if step.value > Some(0) { Operator::AtMost } else { Operator::AtLeast }, &last, span);
        let last_round = last.folded(Operator::Subtract, first.clone()).folded(Operator::Divide, step.clone());
        let variable = self.round_variable(name.0, last_round, span)?;
        let counter =
            self.bind(name, first.folded(Operator::Add, self.read(variable).folded(Operator::Multiply, step)))?;
        Ok(Domain { setup: Vec::new(), variable, filter: None, counter: Some(counter) })
    }

    fn varying_domain(
        &mut self,
        name: (&'a str, Span),
        first: Expr,
        last: Expr,
        step: Option<Expr>,
        span: Span,
    ) -> Parsed<Domain> {
        let unbounded = || Diagnostic::new(span, "a loop with such complicated bounds is not supported");
        let (low, high) = self.hull(&first, &last).ok_or_else(unbounded)?;
        let variable = self.round_variable(name.0, high.clone().folded(Operator::Subtract, low.clone()), span)?;
        let mut setup = Vec::new();
        let first = self.evaluated_once(first, "first", &mut setup);
        let last = self.evaluated_once(last, "last", &mut setup);
        let distance = last.clone().folded(Operator::Subtract, first.clone());
        let (step, last_round) = match step {
            Some(step) => {
                let step = self.evaluated_once(step, "step", &mut setup);
                let count = ExprKind::StepCount([first.clone(), last, step.clone()]);
                (
                    step.clone(),
                    if self.is_cmurphi() { self.steps_or_none(distance, step) } else { Expr::new(count, INTEGER) },
                )
            }
            None if self.is_cmurphi() => (Expr::integer(1), distance),
            // Without a step, Rumur counts down to a last value that is below the first.
            None => {
                let upwards = first.clone().binary(Operator::AtMost, last);
                let step = upwards.clone().conditional(Expr::integer(1), Expr::integer(-1), INTEGER);
                (step, upwards.conditional(distance.clone(), distance.negated(), INTEGER))
            }
        };
        let last_round = self.evaluated_once(last_round, "last_round", &mut setup);
        let counter =
            self.bind(name, first.folded(Operator::Add, self.read(variable).folded(Operator::Multiply, step)))?;
        self.intervals.insert(counter.variable, (low, high));
        let filter = self.read(variable).binary(Operator::AtMost, last_round);
        Ok(Domain { setup, variable, filter: Some(filter), counter: Some(counter) })
    }

    /// In CMurphi a loop that starts past its last value runs no round.
    fn steps_or_none(&self, distance: Expr, step: Expr) -> Expr {
        let is_past =
            distance.clone().binary(Operator::Multiply, step.clone()).binary(Operator::Less, Expr::integer(0));
        is_past.conditional(Expr::integer(-1), distance.folded(Operator::Divide, step), INTEGER)
    }

    fn evaluated_once(&mut self, value: Expr, name: &str, setup: &mut Vec<Binding>) -> Expr {
        if value.value.is_some() {
            return value;
        }
        let variable = self.temporary(name, INTEGER);
        setup.push(Binding { variable, value });
        self.read(variable)
    }

    /// A variable that counts from 0 to `last`.
    fn round_variable(&mut self, owner: &str, last: Expr, span: Span) -> Parsed<VarId> {
        if last.value.is_none() {
            return Err(Diagnostic::new(span, "this loop has too many rounds"));
        }
        let ty = self.add_type(TypeKind::Range(Expr::integer(0), last), None)?;
        Ok(self.temporary(&format!("{owner}_round"), ty))
    }

    pub(super) fn remember_interval(&mut self, variable: VarId, value: &Expr) {
        if value.ty == INTEGER
            && let Some(interval) = self.interval(value)
        {
            self.intervals.insert(variable, interval);
        }
    }

    pub(super) fn interval(&self, integer: &Expr) -> Option<Interval> {
        use Operator::*;
        let magnitude = |(low, high): Interval| high.extreme(AtLeast, low.negated());
        let around_zero = |bound: Expr| (bound.clone().negated(), bound);
        let (low, high) = match (&*integer.kind, self.program.kind(integer.ty)) {
            _ if integer.value.is_some() => (integer.clone(), integer.clone()),
            (_, TypeKind::Range(low, high)) => (low.clone(), high.clone()),
            (ExprKind::Read(place), _) => self.intervals.get(&place.root)?.clone(),
            (ExprKind::Negate(operand), _) => {
                self.interval(operand).map(|(low, high)| (high.negated(), low.negated()))?
            }
            (ExprKind::Let(_, body), _) => self.interval(body)?,
            (ExprKind::Conditional(_, yes, no), _) => self.hull(yes, no)?,
            (ExprKind::Binary(operator, left, right), _) => {
                let (a, b) = (self.interval(left)?, self.interval(right)?);
                match operator {
                    Add => (a.0.folded(Add, b.0), a.1.folded(Add, b.1)),
                    Subtract => (a.0.folded(Subtract, b.1), a.1.folded(Subtract, b.0)),
                    Multiply => around_zero(magnitude(a).folded(Multiply, magnitude(b))),
                    Divide => around_zero(magnitude(a)),
                    _ => around_zero(magnitude(b)),
                }
            }
            _ => return None,
        };
        (low.value.is_some() && high.value.is_some() && low.size() + high.size() < BOUND_SIZE).then_some((low, high))
    }

    /// An interval that holds both `a` and `b`.
    fn hull(&self, a: &Expr, b: &Expr) -> Option<Interval> {
        let (a, b) = (self.interval(a)?, self.interval(b)?);
        Some((a.0.extreme(Operator::AtMost, b.0), a.1.extreme(Operator::AtLeast, b.1)))
    }

    pub(super) fn for_loop(&mut self, block: &mut Vec<Stmt>, span: Span) -> Parsed<()> {
        let domains = self.domains()?;
        let mut body = self.block()?;
        self.expect_end("endfor")?;
        let statement = |kind| Stmt { kind, span };
        for Domain { setup, variable, filter, counter } in domains.into_iter().rev() {
            body.splice(0..0, counter.map(StmtKind::Bind).map(statement));
            if let Some(filter) = filter {
                body = vec![statement(StmtKind::If(vec![(filter, body)], Vec::new()))];
            }
            body =
                setup.into_iter().map(StmtKind::Bind).chain([StmtKind::For(variable, body)]).map(statement).collect();
        }
        block.extend(body);
        Ok(())
    }

    pub(super) fn while_loop(&mut self, block: &mut Vec<Stmt>, span: Span) -> Parsed<()> {
        let earlier_writes = self.writes.len();
        let mut condition = self.expression_of(BOOLEAN)?;
        self.expect("do")?;
        let body = self.block()?;
        self.expect_end("endwhile")?;
        let statement = |kind| Stmt { kind, span };
        // A condition with side effects must not be evaluated again once it has been false.
        let mut otherwise = Vec::new();
        if self.program.has_effects(&condition) {
            let running = self.temporary_local("running", BOOLEAN);
            let set =
                |truth: bool| statement(StmtKind::Assign(self.whole(running), Expr::literal(truth.into(), BOOLEAN)));
            block.extend([statement(StmtKind::Declare(running)), set(true)]);
            otherwise.push(set(false));
            condition = Expr::all(vec![self.read(running), condition]);
        }
        let counted = body.iter().find_map(|statement| self.counter_span(statement, &self.writes[earlier_writes..]));
        let overrun = counted.is_none().then(|| {
            let message = "this while loop has not ended after WHILE_LIMIT rounds; --set can raise that";
            StmtKind::Assert(condition.clone().not(), Some(message.to_owned()))
        });
        let last_round = counted.unwrap_or_else(|| self.while_limit(span).folded(Operator::Subtract, Expr::integer(1)));
        let variable = self.round_variable("while", last_round, span)?;
        let round = statement(StmtKind::If(vec![(condition, body)], otherwise));
        block.extend([StmtKind::For(variable, vec![round])].into_iter().chain(overrun).map(statement));
        Ok(())
    }

    /// If `statement` is `i := i + 1` or the like, and the loop's only write to `i`: the width of the range of `i`.
    /// The loop cannot complete more rounds than that.
    fn counter_span(&self, statement: &Stmt, writes: &[VarId]) -> Option<Expr> {
        let StmtKind::Assign(place, value) = &statement.kind else { return None };
        let ExprKind::Binary(Operator::Add | Operator::Subtract, old, step) = &*value.kind else { return None };
        let TypeKind::Range(low, high) = self.program.kind(place.slot.ty) else { return None };
        // A `var` parameter and a global variable may be one place.
        let is_shared = |id: VarId| self.program.variable(id).role != Role::Local;
        let may_overlap = |id: VarId| id == place.root || is_shared(id) && is_shared(place.root);
        let counts = *old == self.read(place.root)
            && step.is_literal()
            && step.value != Some(0)
            && place.root == self.program.storage(place.root)
            && writes.iter().filter(|&&id| may_overlap(id)).count() == 1;
        counts.then(|| high.clone().folded(Operator::Subtract, low.clone()))
    }

    fn while_limit(&mut self, span: Span) -> Expr {
        let limit = self.while_limit.take().unwrap_or_else(|| {
            let name = self.program.names.fresh("WHILE_LIMIT");
            self.add_constant(name, Expr::integer(WHILE_LIMIT), span)
        });
        self.while_limit.insert(limit).clone()
    }
}
