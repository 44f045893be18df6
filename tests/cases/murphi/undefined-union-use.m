-- CMurphi lets `return`, `switch` and `ismember` use an undefined union.
-- @expect inductive
type Core: scalarset(2); Agent: union { Core, enum { Home } };
var owner: Agent; flag: boolean;
function current(): Agent; begin return owner; end;
startstate begin undefine owner; flag := false; end;
rule "return" begin owner := current(); end;
rule "switch" begin switch owner case Home: flag := false; else flag := true; end; end;
rule "ismember" begin flag := ismember(owner, Core); end;
