-- The trial of a rule changes a copy of the multiset, and the discarded step leaves the real one alone.
-- @expect safe
-- @run explore $FILE
-- @exit 0
-- @says 2 states, 1 transition
var net: multiset [2] of 0..2;
startstate undefine net; MultiSetAdd(0, net) end;
choose i: net do rule begin net[i] := net[i] + 1; assume MultiSetCount(j: net, net[j] = 2) = 0 end end;
invariant MultiSetCount(j: net, net[j] < 2) = 1;
