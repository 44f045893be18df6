-- Rumur counts 56 states.
-- A sorted buffer: loops with steps and varying bounds, `while`, `put`, and arithmetic.
const SIZE: 3; TOP: SIZE - 1; VERBOSE: false;
var
  count: 0..SIZE;
  entry: array [0..TOP] of -2..2;
  evens: 0..SIZE;

procedure insert(value: -2..2);
var at: 0..SIZE;
begin
  at := count;
  while at > 0 & entry[at - 1] > value do
    entry[at] := entry[at - 1];
    at := at - 1;
  endwhile;
  entry[at] := value;
  count := count + 1;
end;

procedure recount();
var done: boolean; at: 0..SIZE;
begin
  evens := 0; at := 0; done := count = 0;
  while !done do
    if entry[at] % 2 = 0 then evens := evens + 1 end;
    if at + 1 = count then done := true else at := at + 1 end;
  end;
end;

startstate count := 0; evens := 0; for i := TOP to 0 by -1 do clear entry[i] end end;

ruleset value: -2..2; halved: boolean do
  rule count < SIZE ==> insert(halved ? -(value / 2) : value); recount(); if VERBOSE then put entry[0] end end;
end;

rule "shift" count > 0 ==>
begin
  if count > 1 then for i := 1 to count - 1 do entry[i - 1] := entry[i] end end;
  count := count - 1;
  put "shifted\n"; put -1;
  clear entry[count];
  recount();
end;

rule "shift" count = SIZE ==> for i := count - 1 to 0 do entry[i] := entry[TOP] end; recount() end;

invariant count < 2 | forall i := 0 to count - 2 by 1 do entry[i] <= entry[i + 1] end;
invariant !evens > count;
invariant evens = 0 | exists i := count - 1 to 0 do entry[i] % 2 = 0 endexists;
