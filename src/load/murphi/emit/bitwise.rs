//! Bitwise operators as functions on two's complement numbers, since `.cxl` has only arithmetic.

use super::Emitter;
use crate::load::murphi::tree::{BitOperator, Bitwise};

impl Bitwise {
    pub(super) fn name(self) -> String {
        let operation = match self.operator {
            BitOperator::And => "and",
            BitOperator::Or => "or",
            BitOperator::Xor => "xor",
            BitOperator::Shift { .. } => "shift",
        };
        format!("{operation}_{}_bits", self.bits)
    }
}

impl Emitter<'_> {
    pub(super) fn define_bitwise(&mut self, name: &str, Bitwise { operator, bits }: Bitwise) {
        let [a, b] = ["left", "right"].map(|wanted| self.names.fresh(wanted));
        let sign = 1_i64 << bits;
        let operand = format!("-{sign}..{}", sign - 1);
        let connective = match operator {
            BitOperator::And => "&&",
            BitOperator::Or => "||",
            BitOperator::Xor => "!=",
            BitOperator::Shift { least, greatest } => {
                self.lines.open(format!("fn {name}({a}: {operand}, {b}: int): int"));
                for count in (least..=greatest).filter(|count| count.abs() < Bitwise::OVERSHIFT) {
                    self.lines.open(format!("if {b} == {count}"));
                    self.return_shifted(&a, bits, count);
                    self.lines.close();
                }
                self.lines.push("return 0");
                return self.lines.close();
            }
        };
        self.lines.push(format!("fn {name}({a}: {operand}, {b}: {operand}): int ="));
        self.lines.push(format!("  (if ({a} < 0) {connective} ({b} < 0) then -{sign} else 0)"));
        for weight in (0..bits).map(|bit| 1_i64 << bit) {
            let [in_a, in_b] = [&a, &b].map(|value| format!("(({value} + {sign}) / {weight} % 2 == 1)"));
            self.lines.push(format!("  + (if {in_a} {connective} {in_b} then {weight} else 0)"));
        }
    }

    /// Returns `value`, which has `bits` bits and a sign, shifted left by `count`.
    fn return_shifted(&mut self, value: &str, bits: u32, count: i64) {
        let (bits, widest) = (i64::from(bits), i64::from(Bitwise::WIDEST));
        if count < 0 {
            // Division rounds towards zero, so the value is made positive first.
            let (offset, divisor) = (1_i64 << bits, 1_i64 << bits.min(-count));
            return self.lines.push(format!("return ({value} + {offset}) / {divisor} - {}", offset / divisor));
        }
        if bits + count > widest {
            let greatest = (1_i64 << (widest - count).max(0)) - 1;
            let fits = format!("-{greatest} <= {value} && {value} <= {greatest}");
            self.lines.push(format!("assert {fits}, \"the result of this shift has more than {widest} bits\""));
        }
        self.lines.push(format!("return {value} * {}", 1_i64 << count.min(widest)));
    }
}
