-- An array with a count is a channel too.
-- @expect safe
-- @run explore $FILE --deadlock
-- @exit 1
-- @says Message(Request) waits in inbox[2]
-- @says Receive(2) is blocked:
-- @says behind 1 message
-- @omits waits in inbox[1]
type Node: 1..2;
     Message: record kind: enum { Request, Reply }; end;
var inbox: array [Node] of array [0..1] of Message;
    sent: array [Node] of 0..3;
    filled: array [Node] of 0..2;
    busy: boolean;
startstate begin
  undefine inbox; busy := false;
  for n: Node do filled[n] := 0; sent[n] := 0; end;
end;
rule "Start" !busy ==> begin busy := true; sent[2] := 1; end;
rule "Send" busy & filled[2] < 2 ==> begin inbox[2][filled[2]].kind := Request; filled[2] := filled[2] + 1; end;
ruleset n: Node do
  rule "Receive" filled[n] > 0 & !busy ==> begin
    inbox[n][0] := inbox[n][1]; undefine inbox[n][1]; filled[n] := filled[n] - 1;
  end;
end;
invariant "counted" sent[2] <= 1 & (filled[2] = 2 -> !isundefined(inbox[2][0].kind));
