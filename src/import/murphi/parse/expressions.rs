//! Operators, from the loosest binding to the tightest.

use super::{Parsed, Parser};
use crate::import::murphi::lexer::Token;
use crate::import::murphi::tree::{BOOLEAN, Expr, ExprKind, INTEGER, Operator, TypeId};
use crate::source::{Diagnostic, Span};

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
        let yes = self.expression()?;
        self.expect(":")?;
        let no = self.expression()?;
        let (yes, no) = self.balance(yes, no, self.since(start))?;
        let ty = if self.program.is_integer(yes.ty) { INTEGER } else { yes.ty };
        Ok(condition.conditional(yes, no, ty))
    }

    fn implication(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let premise = self.junction("|", |parser| parser.junction("&", Self::comparison, Expr::all), Expr::any)?;
        if !self.at("->") {
            return Ok(premise);
        }
        let premise = self.coerce(premise, BOOLEAN, self.since(start))?;
        self.advance();
        let conclusion = self.nested(|parser| parser.operand_of(BOOLEAN, Self::implication))?;
        Ok(premise.binary(Operator::Implies, conclusion))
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
        if self.program.is_integer(first.ty) {
            return Err(Diagnostic::new(self.span(), format!("the bitwise operator `{operator}` is not supported")));
        }
        let mut operands = vec![self.coerce(first, BOOLEAN, self.since(start))?];
        while self.eat(operator) {
            operands.push(self.operand_of(BOOLEAN, operand)?);
        }
        Ok(join(operands))
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let left = self.sum()?;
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
        let right = self.sum()?;
        self.compare(left, operator, right, self.since(start))
    }

    pub(super) fn compare(&mut self, left: Expr, operator: Operator, right: Expr, span: Span) -> Parsed<Expr> {
        let (left, right) = self.balance(left, right, span)?;
        if let (ExprKind::Variant(a), ExprKind::Variant(b)) = (&*left.kind, &*right.kind) {
            return Ok(Expr::literal(((a == b) == (operator == Operator::Equal)).into(), BOOLEAN));
        }
        Ok(left.binary(operator, right))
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
        if matches!(self.peek(), Token::Fixed("^" | "<<" | ">>")) {
            return Err(self.expected("an operator"));
        }
        Ok(left)
    }

    /// Murphi's `!` binds more loosely than a comparison: `!a = b` is `!(a = b)`.
    fn prefixed(&mut self) -> Parsed<Expr> {
        if self.eat("!") {
            self.nested(|parser| parser.operand_of(BOOLEAN, Self::comparison)).map(Expr::not)
        } else if self.eat("-") {
            self.nested(|parser| parser.operand_of(INTEGER, Self::prefixed)).map(Expr::negated)
        } else if self.eat("+") {
            self.nested(|parser| parser.operand_of(INTEGER, Self::prefixed))
        } else {
            self.operand()
        }
    }
}
