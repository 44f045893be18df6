-- Rumur counts 20 states.
-- A token that nodes pass through a mailbox: scalarsets, records, aliases, procedures and undefined values.
CONST NODES: 2; VALUES: 2;
Type
  Node: ScalarSet(NODES);
  Value: scalarset(VALUES);
  Kind: Enum { Nothing, Ask, Give };
  Letter: Record kind: Kind; sender: Node; value: Value; EndRecord;
  Copy: record holds: Boolean; value: Value end;
Var
  mailbox: Letter;
  copy: Array [Node] Of Copy;
  wanted: array [Node] of boolean;
  latest: Value;

Procedure Post(kind: Kind; sender: Node; value: Value);
Begin
  Assert mailbox.kind = Nothing "the mailbox is full";
  Undefine mailbox;
  mailbox.kind := kind;
  mailbox.sender := sender;
  If !IsUndefined(value) Then mailbox.value := value EndIf;
EndProcedure;

procedure Drop(var c: Copy); begin undefine c; c.holds := FALSE end;
procedure Empty(); begin undefine mailbox; mailbox.kind := Nothing end;

function Holders(): 0..NODES;
var count: 0..NODES;
begin
  count := 0;
  for n: Node do count := count + (copy[n].holds ? 1 : 0) end;
  return count;
end;

ruleset first: Node; v: Value do startstate "one holder"
  for n: Node do Drop(copy[n]); wanted[n] := false endfor;
  Empty();
  copy[first].holds := True; copy[first].value := v; latest := v;
endstartstate endruleset;

ruleset n: Node do alias mine: copy[n] do
  rule "want" !mine.holds & !wanted[n] ==> wanted[n] := true end;
  rule "ask" wanted[n] & mailbox.kind = Nothing ==> Post(Ask, n, mine.value) end;
  rule "read mail" mailbox.kind != Nothing & mailbox.sender != n ==>
    switch mailbox.kind
      case Ask:
        if mine.holds then Empty(); Post(Give, n, mine.value); Drop(mine) end;
      case Give:
        if wanted[n] then mine.holds := true; mine.value := mailbox.value; wanted[n] := false; Empty() end;
      else error "no such letter";
    endswitch;
  end;
  ruleset v: Value do rule "write" mine.holds ==> mine.value := v; latest := v end end;
  invariant "fresh" mine.holds -> mine.value = latest;
endalias end;

invariant "one token" Holders() = (mailbox.kind = Give ? 0 : 1);
