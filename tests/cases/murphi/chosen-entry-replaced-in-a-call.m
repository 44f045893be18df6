-- In CMurphi, the rule removes the 2 that has taken the chosen entry's place.
-- @expect refused
-- @run check $FILE
-- @exit 2
-- @says may both empty and refill its multiset
type V: 0..2; M: multiset[2] of V;
var m: M; done: boolean;
procedure Send(v: V); var t: V; begin t := v; MultiSetAdd(t, m); end;
procedure Reset(); begin undefine m; Send(2); Send(1); end;
startstate begin undefine m; Send(1); done := false; end;
choose i: m do rule !done ==> begin Reset(); MultiSetRemove(i, m); done := true; end; end;
invariant done -> MultiSetCount(j: m, m[j] = 1) = 0;
