-- An addition to a full multiset is a violation.
-- @expect violated in 3
var flags: multiset [2] of boolean; next: boolean;
startstate undefine flags; next := false end;
rule begin MultiSetAdd(next, flags); next := !next end;
