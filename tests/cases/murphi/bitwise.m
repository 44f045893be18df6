-- Rumur's bitwise operators, on two's complement numbers and with C's precedence.
-- @expect inductive
const BITS: 2; TOP: (1 << BITS) - 1;
var a, b: -4..TOP;
ruleset x: -4..TOP; y: -4..TOP do startstate a := x; b := y end end;
rule begin a := a ^ b; b := ~b end;
invariant (a & b) + (a | b) = a + b & (a ^ b) = (a | b) - (a & b) & (a & TOP) = (a + 4) % 4;
invariant (a | b ^ a & b) = (a | b) & a << 1 + 1 = a * 4 & a >> 1 = (a + 4) / 2 - 2;
invariant a << b = a >> -b & a << 64 = 0;
