//! Operators, from the loosest binding to the tightest.

use super::{Parsed, Parser};
use crate::base::source::Span;
use crate::load::murphi::dialect::{Dialect, Difference, Matters};
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{BOOLEAN, Expr, ExprKind, INTEGER, Operator, TypeId};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(Self::conditional)
    }

    pub(super) fn spanned_expression(&mut self) -> Parsed<(Expr, Span)> {
        let start = self.span();
        Ok((self.expression()?, self.since(start)))
    }

    pub(super) fn expression_of(&mut self, ty: TypeId) -> Parsed<Expr> {
        self.operand_of(ty, Self::expression)
    }

    fn operand_of(&mut self, ty: TypeId, parse: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.span();
        let operand = parse(self)?;
        self.coerce(operand, ty, self.since(start))
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let condition = self.implication()?;
        if !self.at("?") {
            return Ok(condition);
        }
        let condition = self.coerce(condition, BOOLEAN, self.since(start))?;
        self.advance();
        let (mut yes, yes_span) = self.spanned_expression()?;
        self.expect(":")?;
        let (mut no, no_span) = self.spanned_expression()?;
        let mut early = Vec::new();
        self.evaluate_early(&mut yes, yes_span, &mut early);
        self.evaluate_early(&mut no, no_span, &mut early);
        let (yes, no) = self.balance(yes, no, self.since(start))?;
        let ty = if self.program.is_integer(yes.ty) { INTEGER } else { yes.ty };
        let choice = condition.conditional(yes, no, ty);
        Ok(choice.under(early))
    }

    fn implication(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let premise = self.disjunction()?;
        if !self.at("->") {
            return Ok(premise);
        }
        let premise = self.coerce(premise, BOOLEAN, self.since(start))?;
        self.advance();
        let conclusion = self.nested(|parser| parser.operand_of(BOOLEAN, Self::implication))?;
        Ok(premise.binary(Operator::Implies, conclusion))
    }

    /// Rumur's `||` and `&&` both bind more loosely than `|` and `&`.
    fn disjunction(&mut self) -> Parsed<Expr> {
        self.junction("||", |parser| parser.junction("&&", Self::tight_disjunction, Expr::all), Expr::any)
    }

    fn tight_disjunction(&mut self) -> Parsed<Expr> {
        self.junction("|", Self::exclusion, Expr::any)
    }

    fn exclusion(&mut self) -> Parsed<Expr> {
        let conjunction = |parser: &mut Self| parser.junction("&", Self::comparison, Expr::all);
        let start = self.span();
        let first = conjunction(self)?;
        self.bitwise_chain(first, start, &["^"], conjunction)
    }

    fn shift(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let first = self.sum()?;
        self.bitwise_chain(first, start, &["<<", ">>"], Self::sum)
    }

    /// What follows `left`, which began at `start`, in a chain of the bitwise operators `symbols`.
    fn bitwise_chain(
        &mut self,
        mut left: Expr,
        start: Span,
        symbols: &[&str],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let depth = self.depth;
        while let Some(symbol) = symbols.iter().find(|symbol| self.at(symbol)) {
            left = self.coerce(left, INTEGER, self.since(start))?;
            self.advance();
            self.deepen()?;
            let right = self.operand_of(INTEGER, operand)?;
            left = self.bitwise(left, symbol, right, self.since(start))?;
        }
        self.depth = depth;
        Ok(left)
    }

    fn junction(
        &mut self,
        operator: &str,
        operand: fn(&mut Self) -> Parsed<Expr>,
        join: fn(Vec<Expr>) -> Expr,
    ) -> Parsed<Expr> {
        let start = self.span();
        let first = operand(self)?;
        if !self.at(operator) {
            return Ok(first);
        }
        if self.program.is_integer(first.ty) && matches!(operator, "&" | "|") {
            return self.bitwise_chain(first, start, &[operator], operand);
        }
        let mut operands = vec![self.coerce(first, BOOLEAN, self.since(start))?];
        while self.eat(operator) {
            operands.push(self.operand_of(BOOLEAN, operand)?);
        }
        Ok(join(operands))
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let left = self.shift()?;
        let operator = match self.peek() {
            Token::Fixed("=") => Operator::Equal,
            Token::Fixed("!=") => Operator::NotEqual,
            Token::Fixed("<") => Operator::Less,
            Token::Fixed("<=") => Operator::AtMost,
            Token::Fixed(">") => Operator::Greater,
            Token::Fixed(">=") => Operator::AtLeast,
            _ => return Ok(left),
        };
        let is_ordering = !matches!(operator, Operator::Equal | Operator::NotEqual);
        let left = if is_ordering { self.coerce(left, INTEGER, self.since(start))? } else { left };
        self.advance();
        let right = self.shift()?;
        self.compare(left, operator, right, self.since(start))
    }

    pub(super) fn compare(&mut self, left: Expr, operator: Operator, right: Expr, span: Span) -> Parsed<Expr> {
        let mut calls = Vec::new();
        let (left, right) = (self.name_unchecked_call(left, &mut calls), self.name_unchecked_call(right, &mut calls));
        let (left, right) = self.balance(left, right, span)?;
        if let (ExprKind::Variant(a), ExprKind::Variant(b)) = (&*left.kind, &*right.kind) {
            return Ok(Expr::literal(((a == b) == (operator == Operator::Equal)).into(), BOOLEAN));
        }
        if !self.program.is_scalar(left.ty) {
            self.clues.only_in(Dialect::Rumur);
        }
        let mut operator = operator;
        if self.program.is_unchecked_in_cmurphi(left.ty) {
            for place in [&left, &right].into_iter().filter_map(Expr::converted_place) {
                self.clues.differs(Difference::UndefinedCompared, span, Matters::IfUndefined(place.slot.cell));
            }
            if self.is_cmurphi() {
                operator = if operator == Operator::Equal { Operator::Identical } else { Operator::Distinct };
            }
        }
        Ok(left.binary(operator, right).under(calls))
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.arithmetic(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.arithmetic(
            &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)],
            Self::prefixed,
        )
    }

    fn arithmetic(&mut self, operators: &[(&str, Operator)], operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let (start, depth) = (self.span(), self.depth);
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.at(symbol)) {
            left = self.coerce(left, INTEGER, self.since(start))?;
            self.advance();
            self.deepen()?;
            left = left.binary(operator, self.operand_of(INTEGER, operand)?);
        }
        self.depth = depth;
        Ok(left)
    }

    /// Murphi's `!` binds more loosely than a comparison: `!a = b` is `!(a = b)`.
    fn prefixed(&mut self) -> Parsed<Expr> {
        if self.eat("!") {
            self.nested(|parser| parser.operand_of(BOOLEAN, Self::comparison)).map(Expr::not)
        } else if self.eat("-") {
            self.nested(|parser| parser.operand_of(INTEGER, Self::prefixed)).map(Expr::negated)
        } else if self.eat("~") {
            self.clues.only_in(Dialect::Rumur);
            let operand = self.nested(|parser| parser.operand_of(INTEGER, Self::prefixed))?;
            Ok(Expr::integer(-1).folded(Operator::Subtract, operand))
        } else if self.eat("+") {
            self.after_plus_sign()
        } else {
            self.operand()
        }
    }

    /// In CMurphi a sign makes a value of a variable, so an alias or a parameter does not follow its changes.
    fn after_plus_sign(&mut self) -> Parsed<Expr> {
        let operand = self.nested(|parser| parser.operand_of(INTEGER, Self::prefixed))?;
        let is_made_a_value = self.is_cmurphi() && operand.place().is_some();
        Ok(if is_made_a_value { Expr::integer(0).binary(Operator::Add, operand) } else { operand })
    }

    /// Whether the expression ahead starts with `+`, perhaps inside brackets.
    pub(super) fn is_before_plus_sign(&self) -> bool {
        let mut ahead = self.tokens[self.position..].iter().map(|(token, _)| *token);
        ahead.find(|token| *token != Token::Fixed("(")) == Some(Token::Fixed("+"))
    }
}
