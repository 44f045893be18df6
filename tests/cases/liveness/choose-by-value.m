-- Fairness is owed to each entry that a `choose` can take, wherever it lies in the multiset.
-- @expect inductive
-- @run explore $FILE --fair weak --dialect rumur
-- @exit 0
type Message: enum { Early, Slow, Late };
var net: multiset [2] of Message;
startstate begin undefine net; MultiSetAdd(Early, net); MultiSetAdd(Slow, net); end;
choose i: net do
  rule "Take" true ==> var m: Message; begin
    m := net[i];
    MultiSetRemove(i, net);
    if m = Early then MultiSetAdd(Late, net); elsif m = Late then MultiSetAdd(Early, net); end;
  end;
end;
liveness "delivered" MultiSetCount(i: net, net[i] = Slow) = 0;
