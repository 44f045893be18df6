-- Rumur counts 32 states.
-- unions.m with 0 for Memory and for Nobody, so that Rumur can count its states.
const CORES: 2;
var inbox: array [0..CORES] of 0..CORES; owner: 0..CORES;

startstate owner := 0 end;
ruleset c: 1..CORES do
  rule isundefined(inbox[0]) & owner != c ==> inbox[0] := c end;
  rule !isundefined(inbox[c]) ==> owner := c; undefine inbox[c] end;
end;
rule !isundefined(inbox[0]) & isundefined(inbox[inbox[0]]) ==> inbox[inbox[0]] := 0; undefine inbox[0] end;
rule owner != 0 ==> undefine inbox[owner]; owner := 0 end;
