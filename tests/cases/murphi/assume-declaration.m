-- A state that breaks an assumption is dropped before its invariants are tested. The step to it still counts, and keeps
-- its state from being a deadlock of either kind. The counts are Rumur's.
-- @expect inductive
-- @run explore $FILE --deadlock=stuttering --json
-- @exit 0
-- @json /states 3
-- @json /transitions 4
-- @run explore $FILE --deadlock=stuttering --symmetry
-- @exit 0
-- @says proved, under 1 assumption: 2 states
-- @run matrix $FILE --set Core=any
-- @exit 0
-- @says proved, under 1 assumption
-- @run bmc $FILE --depth 2
-- @exit 0
-- @says assuming: "one owner"
type Core: scalarset(2);
var owns: array [Core] of boolean;
ruleset first: boolean do startstate for c: Core do owns[c] := first end end end;
ruleset c: Core do rule "take" !owns[c] ==> owns[c] := true; return end end;
ruleset a: Core; b: Core do assume "one owner" owns[a] & owns[b] -> a = b end;
invariant forall a: Core do forall b: Core do a != b -> !(owns[a] & owns[b]) end end;
