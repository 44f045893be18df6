-- CMurphi loops over a union in the order in which its member types were declared, so `Home` comes last.
-- @expect violated in 1
type Cache: enum { Left, Right }; Directory: enum { Home }; Agent: union { Directory, Cache };
var last: Agent;
startstate last := Left end;
rule begin for agent: Agent do last := agent end end;
invariant last != Home;
