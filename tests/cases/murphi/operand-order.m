-- Built with GCC, Rumur's verifier reads `count` before the call that changes it.
-- @expect violated in 1
var count, total: 0..3;
function bump(): 0..3; begin count := 1; return 0 end;
startstate count := 0; total := 1 end;
rule begin total := bump() + count end;
invariant total = 1;
