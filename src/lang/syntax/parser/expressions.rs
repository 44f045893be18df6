//! Expressions.

use super::{Kind, Parsed, Parser};
use crate::base::limits;
use crate::base::source::{Diagnostic, Span};
use crate::lang::syntax::ast::{Argument, Arithmetic, Binder, Comparison, Definition, Expr, ExprKind, Quantifier};

impl Parser<'_> {
    /// `= expression`
    pub(super) fn value(&mut self) -> Parsed<Expr> {
        self.expect(Kind::Assign)?;
        self.expression()
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let left = parser
                .chain(Kind::Or, ExprKind::Or, |parser| parser.chain(Kind::And, ExprKind::And, Self::comparison))?;
            Ok(match parser.after(Kind::Implies, Self::boxed)? {
                Some(right) => parser.since(left.span, ExprKind::Implies(Box::new(left), right)),
                None => left,
            })
        })
    }

    fn boxed(&mut self) -> Parsed<Box<Expr>> {
        self.expression().map(Box::new)
    }

    /// A node that runs from `start` to the last token taken.
    fn since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { span: start.to(self.previous()), kind }
    }

    fn chain(
        &mut self,
        operator: Kind,
        node: fn(Vec<Expr>) -> ExprKind,
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let first = operand(self)?;
        if !self.at(operator) {
            return Ok(first);
        }
        let (start, mut operands) = (first.span, vec![first]);
        while self.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.since(start, node(operands)))
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let left = self.sum(Self::unary)?;
        let start = left.span;
        let negated = self.at_negated_test() && self.eat(Kind::Bang);
        let kind = if self.eat(Kind::In) {
            let container = if self.at(Kind::OpenBrace) { self.primary() } else { self.postfix() };
            ExprKind::In(Box::new(left), Box::new(container?))
        } else if self.eat(Kind::Is) {
            ExprKind::Is(Box::new(left), Box::new(self.pattern()?))
        } else {
            let comparison = match self.peek() {
                Kind::Equal => Comparison::Equal,
                Kind::NotEqual => Comparison::NotEqual,
                Kind::Less => Comparison::Less,
                Kind::LessEqual => Comparison::LessEqual,
                Kind::Greater => Comparison::Greater,
                Kind::GreaterEqual => Comparison::GreaterEqual,
                _ => return Ok(left),
            };
            self.advance();
            ExprKind::Compare(comparison, Box::new(left), Box::new(self.sum(Self::unary)?))
        };
        let test = self.since(start, kind);
        Ok(if negated { self.since(start, ExprKind::Not(Box::new(test))) } else { test })
    }

    /// Whether `!in` or `!is` comes next, as opposed to `x! in`.
    fn at_negated_test(&self) -> bool {
        self.at(Kind::Bang) && matches!(self.peek_second(), Kind::In | Kind::Is) && self.touches_next()
    }

    fn touches_next(&self) -> bool {
        self.span().end == self.tokens[self.position + 1].span.start
    }

    fn test_or_expression(&mut self) -> Parsed<Expr> {
        if !self.at(Kind::Name) || self.peek_second() != Kind::Arrow {
            return self.expression();
        }
        let name = self.name()?;
        self.advance();
        let condition = self.boxed()?;
        Ok(self.since(name.span, ExprKind::Test(name, condition)))
    }

    /// `count` is a keyword only before a binder.
    fn at_count(&self) -> bool {
        let third = self.tokens.get(self.position + 2).map(|token| token.kind);
        self.spelling() == "count"
            && self.peek_second() == Kind::Name
            && matches!(third, Some(Kind::Colon | Kind::In | Kind::Comma | Kind::NotEqual))
    }

    /// A constant in a type. It has no postfix forms, so that `forall i: 0..N. p` ends the type at the dot.
    pub(super) fn bound(&mut self) -> Parsed<Expr> {
        self.sum(|parser| parser.negated(Self::primary))
    }

    fn sum(&mut self, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        const SUMS: [(Kind, Arithmetic); 2] = [(Kind::Plus, Arithmetic::Add), (Kind::Minus, Arithmetic::Subtract)];
        const PRODUCTS: [(Kind, Arithmetic); 3] = [
            (Kind::Star, Arithmetic::Multiply),
            (Kind::Slash, Arithmetic::Divide),
            (Kind::Percent, Arithmetic::Remainder),
        ];
        self.arithmetic(&SUMS, |parser| parser.arithmetic(&PRODUCTS, operand))
    }

    fn arithmetic(
        &mut self,
        operators: &[(Kind, Arithmetic)],
        operand: impl Fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let depth = self.depth;
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.iter().find(|(token, _)| self.eat(*token)) {
            self.deepen()?;
            let right = operand(self)?;
            left = self.since(left.span, ExprKind::Arithmetic(*operator, Box::new(left), Box::new(right)));
        }
        self.depth = depth;
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if self.eat(Kind::Bang) {
            let operand = self.nested(Self::unary)?;
            return Ok(self.since(start, ExprKind::Not(Box::new(operand))));
        }
        self.negated(Self::postfix)
    }

    fn negated(&mut self, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.span();
        if !self.eat(Kind::Minus) {
            return operand(self);
        }
        let operand = self.nested(|parser| parser.negated(operand))?;
        let zero = Expr { span: start, kind: ExprKind::Number(0) };
        Ok(self.since(start, ExprKind::Arithmetic(Arithmetic::Subtract, Box::new(zero), Box::new(operand))))
    }

    pub(super) fn postfix(&mut self) -> Parsed<Expr> {
        self.postfix_with(|parser| parser.at(Kind::Dot))
    }

    /// What follows `in` in a binder. A dot starts a field only if it touches the name, so that
    /// `forall m in net. p` ends the container at the dot.
    pub(super) fn ranged_container(&mut self) -> Parsed<Expr> {
        self.postfix_with(|parser| parser.at(Kind::Dot) && parser.peek_second() == Kind::Name && parser.touches_next())
    }

    fn postfix_with(&mut self, at_field: fn(&Self) -> bool) -> Parsed<Expr> {
        let depth = self.depth;
        let mut base = self.primary()?;
        loop {
            let start = base.span;
            let kind = if at_field(self) && self.eat(Kind::Dot) {
                ExprKind::Field(Box::new(base), self.name()?)
            } else if self.eat(Kind::OpenBracket) {
                let index = self.boxed()?;
                self.expect(Kind::CloseBracket)?;
                ExprKind::Index(Box::new(base), index)
            } else if self.at(Kind::OpenParen) {
                ExprKind::Call(Box::new(base), self.optional_list(|parser| parser.argument(Self::test_or_expression))?)
            } else if !self.at_negated_test() && self.eat(Kind::Bang) {
                ExprKind::Content(Box::new(base))
            } else {
                self.depth = depth;
                return Ok(base);
            };
            self.deepen()?;
            base = self.since(start, kind);
        }
    }

    pub(super) fn argument<T>(&mut self, value: fn(&mut Self) -> Parsed<T>) -> Parsed<Argument<T>> {
        let label = (self.peek_second() == Kind::Colon).then(|| self.name()).transpose()?;
        if label.is_some() {
            self.advance();
        }
        Ok(Argument { label, value: value(self)? })
    }

    pub(super) fn parenthesized<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Kind::OpenParen)?;
        let inner = item(self)?;
        self.expect(Kind::CloseParen)?;
        Ok(inner)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Name if self.at_count() => {
                self.advance();
                ExprKind::Count(self.binders_and_dot()?, self.boxed()?)
            }
            Kind::Name => ExprKind::Name(self.name()?.text),
            Kind::OpenBrace => ExprKind::Set(self.list(Kind::OpenBrace, Kind::CloseBrace, Self::expression)?),
            Kind::Number => ExprKind::Number(self.number()?),
            Kind::OpenParen => self.parenthesized(Self::expression)?.kind,
            Kind::OpenBracket => {
                let entries = self.list(Kind::OpenBracket, Kind::CloseBracket, Self::expression)?;
                self.longest_list = self.longest_list.max(entries.len());
                ExprKind::List(entries)
            }
            _ if self.eat(Kind::True) => ExprKind::Bool(true),
            _ if self.eat(Kind::False) => ExprKind::Bool(false),
            _ if self.eat(Kind::None) => ExprKind::None,
            _ if self.eat(Kind::Default) => ExprKind::Default,
            _ if self.eat(Kind::Some) => ExprKind::Some(self.parenthesized(Self::boxed)?),
            _ if self.eat(Kind::Any) => ExprKind::Any(Box::new(self.ty()?)),
            _ if self.eat(Kind::Forall) => self.quantified(Quantifier::Forall)?,
            _ if self.eat(Kind::Exists) => self.quantified(Quantifier::Exists)?,
            _ if self.eat(Kind::Match) => ExprKind::Match(self.subjects()?, self.arms(Self::expression)?),
            _ if self.eat(Kind::If) => {
                let condition = self.boxed()?;
                self.expect(Kind::Then)?;
                let then = self.boxed()?;
                self.expect(Kind::Else)?;
                ExprKind::If(condition, then, self.boxed()?)
            }
            _ if self.eat(Kind::Let) => {
                let definition = self.definition()?;
                self.expect(Kind::Semicolon)?;
                ExprKind::Let(Box::new(definition), self.boxed()?)
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.since(start, kind))
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<ExprKind> {
        Ok(ExprKind::Quantified(quantifier, self.binders_and_dot()?, self.boxed()?))
    }

    fn binders_and_dot(&mut self) -> Parsed<Vec<Binder>> {
        let binders = self.separated(Kind::Comma, |parser| parser.deepen().and_then(|()| parser.binder()))?;
        self.expect(Kind::Dot)?;
        Ok(binders)
    }

    /// The values that a `match` looks at.
    pub(super) fn subjects(&mut self) -> Parsed<Vec<Expr>> {
        let subjects = self.separated(Kind::Comma, Self::expression)?;
        if subjects.len() > limits::BOUND_NAMES {
            return Err(Diagnostic::new(subjects[0].span, "too many values are matched at once"));
        }
        Ok(subjects)
    }

    pub(super) fn definition(&mut self) -> Parsed<Definition> {
        Ok(Definition { name: self.name()?, ty: self.after(Kind::Colon, Self::ty)?, value: self.value()? })
    }
}
