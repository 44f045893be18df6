-- Assumptions are evaluated in their order, and a failed check in one is a violation.
-- @expect violated in 2
var level: 0..3; seen: array [0..1] of boolean;
startstate level := 0; clear seen end;
rule level < 3 ==> level := level + 1 end;
rule level := 3 end;
assume level < 3;
assume !seen[level];
