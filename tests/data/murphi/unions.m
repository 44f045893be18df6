-- Rumur counts 32 states in unions_as_ranges.m, which is the same model.
-- Unions as values, array indices and ruleset parameters.
const CORES: 2;
type
  Core: scalarset(CORES);
  Home: enum { Memory };
  Agent: union { Home, Core };
  Owner: union { Core, enum { Nobody } };
var
  inbox: array [Agent] of Agent;
  owner: Owner;

procedure send(target: Agent; sender: Agent); begin inbox[target] := sender end;

startstate for a: Agent do send(a, UNDEFINED) end; owner := Nobody end;

ruleset c: Core do
  rule "ask" isundefined(inbox[Memory]) & owner != c ==> send(Memory, c) end;
end;

ruleset a: Agent do
  rule "receive" !isundefined(inbox[a]) ==>
    if ismember(a, Home) then
      if !isundefined(inbox[inbox[a]]) then return end;
      send(inbox[a], a);
    else
      switch inbox[a] case Memory: owner := a; else error "cores do not talk to each other" end;
    end;
    undefine inbox[a];
  end;
end;

rule "release" IsMember(owner, Core) ==> var c: Core; begin c := owner; undefine inbox[c]; owner := Nobody end;

invariant isundefined(inbox[Memory]) | ismember(inbox[Memory], Core);
