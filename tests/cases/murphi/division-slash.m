-- Rumur reads U+2215 as `/`.
-- @expect inductive
var size: 0..4;
startstate begin size := 4; end;
rule begin size := size ∕ 2; end;
