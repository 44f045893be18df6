-- A call with side effects runs only where its expression gets that far, and a loop's condition once in each round.
-- @expect inductive with --set WHILE_LIMIT=2
var calls: 0..9; seen: array [0..9] of boolean;
function next(): 0..9; begin calls := calls + 1; return calls end;
startstate calls := 0; clear seen end;
rule begin
  calls := 0;
  assert next() = 1 | next() = 9;
  assert exists i: 0..3 do next() = 3 end;
  if next() = 0 then error "first" elsif next() != 5 then error "second" end;
  while next() < 7 do end;
  seen[next()] := calls = 7 ? true : next() = 0;
  assert calls = 8 & seen[8]
end;
