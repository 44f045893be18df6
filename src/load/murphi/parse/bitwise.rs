//! Rumur's bitwise operators. Each becomes a call of a function that is as wide as its operands' ranges need.

use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::tree::{BitOperator, Bitwise, Expr, ExprKind, Operator, TypeKind};

/// The least and the greatest value of an integer.
#[derive(Clone, Copy)]
struct Bounds {
    low: i64,
    high: i64,
}

impl Bounds {
    /// The bits that it takes, beside a sign.
    fn bits(self) -> u32 {
        let magnitude = |value: i64| if value < 0 { !value } else { value };
        i64::BITS - magnitude(self.low).max(magnitude(self.high)).leading_zeros()
    }

    fn of_width(bits: u32, is_signed: bool) -> Self {
        Bounds { low: if is_signed { -(1 << bits) } else { 0 }, high: (1 << bits) - 1 }
    }
}

impl Parser<'_> {
    /// `symbol` is one of `&`, `|`, `^`, `<<` and `>>`.
    pub(super) fn bitwise(&mut self, left: Expr, symbol: &str, right: Expr, span: Span) -> Parsed<Expr> {
        self.clues.only_in(Dialect::Rumur);
        let (symbol, right) = if symbol == ">>" { ("<<", right.negated()) } else { (symbol, right) };
        if let Some((a, b)) = left.value.zip(right.value)
            && let Some(value) = folded(a, symbol, b)
        {
            self.rely_on(&left, Operator::Equal, &Expr::integer(a), span);
            self.rely_on(&right, Operator::Equal, &Expr::integer(b), span);
            return Ok(Expr::integer(value));
        }
        let (a, b) = (self.bounds(&left, span)?, self.bounds(&right, span)?);
        let both = Bounds::of_width(a.bits().max(b.bits()), a.low < 0 || b.low < 0);
        let (operator, operands, result) = match symbol {
            "&" => {
                let mask = [a, b].into_iter().filter(|operand| operand.low >= 0).min_by_key(|operand| operand.high);
                (BitOperator::And, both, mask.map_or(both, |mask| Bounds { low: 0, ..mask }))
            }
            "|" => (BitOperator::Or, both, both),
            "^" => (BitOperator::Xor, both, both),
            _ => {
                let [least, greatest] = [b.low, b.high].map(|by| by.clamp(-Bitwise::OVERSHIFT, Bitwise::OVERSHIFT));
                let bits = (i64::from(a.bits()) + greatest).clamp(0, Bitwise::WIDEST.into()) as u32;
                (BitOperator::Shift { least, greatest }, a, Bounds::of_width(bits, a.low < 0))
            }
        };
        let ty = self.add_type(TypeKind::Range(Expr::integer(result.low), Expr::integer(result.high)), None)?;
        Ok(Expr::new(ExprKind::Bitwise(Bitwise { operator, bits: operands.bits() }, left, right), ty))
    }

    /// Bounds of `operand`, on which the translation then relies. Those that `--set` can move get some room.
    fn bounds(&mut self, operand: &Expr, span: Span) -> Parsed<Bounds> {
        let too_wide = || {
            let message =
                format!("the range of each operand of a bitwise operator must fit in {} bits", Bitwise::WIDEST);
            Diagnostic::new(span, message)
        };
        let (low, high) = self.interval(operand).ok_or_else(too_wide)?;
        let exact = Bounds { low: low.value.unwrap_or_default(), high: high.value.unwrap_or_default() };
        if exact.bits() > Bitwise::WIDEST {
            return Err(too_wide());
        } else if low.is_literal() && high.is_literal() {
            return Ok(exact);
        }
        let bounds = Bounds::of_width(exact.bits(), exact.low < 0);
        self.rely_on(&low, Operator::AtLeast, &Expr::integer(bounds.low), span);
        self.rely_on(&high, Operator::AtMost, &Expr::integer(bounds.high), span);
        Ok(bounds)
    }
}

/// An overshift is not folded: Rumur gives it one value in a declaration and another in a rule.
fn folded(a: i64, symbol: &str, b: i64) -> Option<i64> {
    match symbol {
        "&" => Some(a & b),
        "|" => Some(a | b),
        "^" => Some(a ^ b),
        _ if b < 0 => a.checked_shr(b.unsigned_abs().try_into().ok()?),
        _ => a.checked_mul(2_i64.checked_pow(b.try_into().ok()?)?),
    }
}
