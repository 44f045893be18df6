-- Curly quotes between straight ones are part of the string.
-- @expect inductive
var lit: boolean;
startstate begin lit := true; end;
rule "the “toggle” step" begin lit := !lit; end;
