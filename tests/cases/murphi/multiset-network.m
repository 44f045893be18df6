-- Two multisets with the same entries are one state, and one that never empties is no failure of progress.
-- The counts are CMurphi's, whose compiler needs the inner invariant left out.
-- @expect safe
-- @run explore $FILE --deadlock --json
-- @exit 0
-- @json /states 900
-- @json /transitions 4530
-- @run explore $FILE --symmetry --json
-- @exit 0
-- @json /states 459
type Core: scalarset(2); Message: record from: Core; hops: 0..1; note: boolean end;
var net: array [boolean] of multiset [2] of Message; seen: multiset [2] of Core;
procedure send(from: Core; side: boolean); var message: Message; begin
  message.from := from; message.hops := 0; MultiSetAdd(message, net[side])
end;
startstate undefine net; undefine seen end;
ruleset core: Core; side: boolean do
  rule "send" MultiSetCount(i: net[side], true) < 2 ==> send(core, side) end
end;
ruleset side: boolean do choose i: net[side] do alias channel: net[side]; message: channel[i] do
  rule "hop" message.hops = 0 ==> message.hops := 1 end;
  rule "receive" net[side][i].hops = 1 ==>
    if MultiSetCount(j: seen, seen[j] = message.from) = 0 then MultiSetAdd(message.from, seen) end;
    MultiSetRemove(i, channel)
  end;
  invariant isundefined(message.note)
end endchoose end;
ruleset core: Core do
  rule "forget" MultiSetCount(i: seen, true) = 2 ==> MultiSetRemovePred(i: seen, seen[i] = core) end
end;
invariant forall core: Core do MultiSetCount(i: seen, seen[i] = core) <= 1 end;
