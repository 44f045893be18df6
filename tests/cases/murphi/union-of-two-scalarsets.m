-- A union of two scalarsets and an enum indexes an array and is the parameter of a start state. Both stay symmetric.
-- The states are a holder of the token and a set of visited nodes that has it: 5 * 16, in 9 + 2 * 12 classes.
-- @expect inductive
-- @run explore $FILE --json
-- @exit 0
-- @json /states 80
-- @run explore $FILE --symmetry --json
-- @exit 0
-- @json /states 33
-- @json /symmetry/reduced ["Left","Right"]
type
  Left: scalarset(2);
  Right: scalarset(2);
  Node: union { Left, enum { Hub }, Right };
var
  nodes: array [Node] of record holds: boolean; visited: boolean end;

procedure give(target: Node);
begin
  for n: Node do alias it: nodes[n] do
    it.holds := n = target;
    it.visited := it.visited | it.holds;
  end end;
end;

ruleset first: Node do startstate clear nodes; give(first) end end;

ruleset a: Node; b: Node do rule nodes[a].holds ==> give(b) end end;

invariant forall a: Node do forall b: Node do nodes[a].holds & nodes[b].holds -> a = b end end;
invariant exists a: Node do nodes[a].holds & nodes[a].visited end;
