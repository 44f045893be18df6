//! Expressions and patterns.

use super::{Kind, Parsed, Parser};
use crate::base::source::Span;
use crate::lang::syntax::ast::{
    Argument, Arithmetic, Comparison, Definition, Expr, ExprKind, Pattern, PatternKind, Quantifier,
};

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
            ExprKind::In(Box::new(left), self.list(Kind::OpenBrace, Kind::CloseBrace, Self::expression)?)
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
        self.at(Kind::Bang)
            && matches!(self.peek_second(), Kind::In | Kind::Is)
            && self.span().end == self.tokens[self.position + 1].span.start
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
        let depth = self.depth;
        let mut base = self.primary()?;
        loop {
            let start = base.span;
            let kind = if self.eat(Kind::Dot) {
                ExprKind::Field(Box::new(base), self.name()?)
            } else if self.eat(Kind::OpenBracket) {
                let index = self.boxed()?;
                self.expect(Kind::CloseBracket)?;
                ExprKind::Index(Box::new(base), index)
            } else if self.at(Kind::OpenParen) {
                ExprKind::Call(Box::new(base), self.optional_list(|parser| parser.argument(Self::expression))?)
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

    fn parenthesized<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Kind::OpenParen)?;
        let inner = item(self)?;
        self.expect(Kind::CloseParen)?;
        Ok(inner)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Name => ExprKind::Name(self.name()?.text),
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
            _ if self.eat(Kind::Match) => ExprKind::Match(self.boxed()?, self.arms(Self::expression)?),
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
        let binders = self.separated(Kind::Comma, |parser| parser.deepen().and_then(|()| parser.binder()))?;
        self.expect(Kind::Dot)?;
        Ok(ExprKind::Quantified(quantifier, binders, self.boxed()?))
    }

    pub(super) fn definition(&mut self) -> Parsed<Definition> {
        Ok(Definition { name: self.name()?, ty: self.after(Kind::Colon, Self::ty)?, value: self.value()? })
    }

    pub(super) fn arms<T>(&mut self, body: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<(Pattern, T)>> {
        let depth = self.depth;
        let arms = self.braced(Kind::Comma, |parser| {
            let pattern = parser.pattern()?;
            parser.expect(Kind::Arrow)?;
            Ok((pattern, body(parser)?))
        })?;
        // Arms become a chain of `if`s, one level each.
        arms.iter().try_for_each(|_| self.deepen())?;
        self.depth = depth;
        Ok(arms)
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let mut alternatives = self.nested(|parser| parser.separated(Kind::Bar, Self::simple_pattern))?;
        if alternatives.len() == 1 {
            return Ok(alternatives.remove(0));
        }
        Ok(Pattern { span: start.to(self.previous()), kind: PatternKind::Or(alternatives) })
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::OpenParen => self.parenthesized(Self::pattern)?.kind,
            Kind::Number => PatternKind::Number(self.number()?),
            Kind::Name => {
                let first = self.name()?;
                let (qualifier, name) = match self.after(Kind::Dot, Self::name)? {
                    Some(second) => (Some(first), second),
                    None => (None, first),
                };
                let fields = self.at(Kind::OpenParen).then(|| self.optional_list(|p| p.argument(Self::pattern)));
                PatternKind::Named { qualifier, name, fields: fields.transpose()? }
            }
            _ if self.eat(Kind::Minus) => PatternKind::Number(-self.number()?),
            _ if self.eat(Kind::True) => PatternKind::Bool(true),
            _ if self.eat(Kind::False) => PatternKind::Bool(false),
            _ if self.eat(Kind::None) => PatternKind::None,
            _ if self.eat(Kind::Some) => {
                let content = self.at(Kind::OpenParen).then(|| self.parenthesized(Self::pattern));
                PatternKind::Some(content.transpose()?.map(Box::new))
            }
            _ => return Err(self.expected("a pattern")),
        };
        Ok(Pattern { span: start.to(self.previous()), kind })
    }
}
