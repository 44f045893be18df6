-- Only the inner call changes `second`, and it leaves that place undefined.
-- @expect violated in 1
var kept, lost: boolean;
procedure drop(var first, second: boolean; is_outer: boolean); begin
  if is_outer then drop(second, first, false) else undefine first end
end;
startstate kept := true; lost := true end;
rule begin drop(kept, lost, true) end;
invariant !isundefined(kept) & lost;
