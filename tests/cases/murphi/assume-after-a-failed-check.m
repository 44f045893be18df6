-- A step that fails a check is a violation, even if an `assume` would have discarded it later.
-- @expect violated in 2
var level: 0..1;
startstate level := 0 end;
rule begin level := level + 1; assume level = 1 end;
