-- An equal entry that is added later does not bring the chosen one back. In CMurphi, `m[i]` is then 2.
-- @expect violated in 1
-- @run explore $FILE
-- @exit 1
-- @says the chosen entry is used after it has left its multiset
type V: 0..2; M: multiset[2] of V;
var m: M; seen: V; done: boolean;
procedure Send(v: V); var t: V; begin t := v; MultiSetAdd(t, m); end;
startstate begin undefine m; Send(1); seen := 1; done := false; end;
choose i: m do
  rule !done ==> begin
    MultiSetRemovePred(j: m, m[j] = 1);
    Send(2); Send(1);
    seen := m[i]; done := true;
  end;
end;
invariant seen = 1;
