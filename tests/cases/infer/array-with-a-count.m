-- The invariant speaks of the elements below the count.
-- @expect safe
-- @run infer $FILE -o found.cxl
-- @exit 0
-- @file-has found.cxl i < net.used
type Kind: enum { Noise, Token };
     Node: 0..1;
     Message: record kind: Kind; target: Node; urgent: boolean; end;
var net: record used: 0..3; items: array [0..2] of Message; end;
    has: array [Node] of boolean;
procedure Send(kind: Kind; target: Node);
begin
  net.items[net.used].kind := kind;
  net.items[net.used].target := target;
  net.used := net.used + 1;
end;
startstate begin clear net; has[0] := true; has[1] := false; end;
ruleset n: Node do
  rule "pass" has[n] & net.used < 3 ==> begin has[n] := false; Send(Token, 1 - n); end;
  rule "chat" net.used < 3 ==> begin Send(Noise, n); end;
end;
rule "take" net.used > 0 ==> begin
  if net.items[0].kind = Token then has[net.items[0].target] := true; end;
  for i: 0..1 do net.items[i] := net.items[i + 1]; end;
  net.used := net.used - 1;
end;
invariant "exclusive" !(has[0] & has[1]);
