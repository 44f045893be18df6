-- The range of the counter grows with the constant that is the scalarset's size.
-- @expect inductive
-- @run matrix $FILE --set N=any
-- @exit 0
-- @says for any size of N
-- @run matrix $FILE --set Node=any
-- @exit 1
-- @says Node=3
const N: 2;
type Node: scalarset(N);
var on: array [Node] of boolean;
    total: 0..N;

function Counted(): 0..N;
var sum: 0..N;
begin
  sum := 0;
  for n: Node do if on[n] then sum := sum + 1 end end;
  return sum;
end;

startstate begin for n: Node do on[n] := false end; total := 0 end;

ruleset n: Node do
  rule "set" !on[n] ==> begin on[n] := true; total := total + 1 end;
  rule "clear" on[n] ==> begin on[n] := false; total := total - 1 end;
end;

invariant "counted" total = Counted();
