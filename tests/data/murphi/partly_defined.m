-- Rumur counts 88 states.
-- Values that are undefined only on some paths, for some elements, or in later rounds of a loop.
type Id: 1..3;
var
  branch, early, always: boolean;
  some_elements: array [Id] of boolean;
  undone: array [Id] of boolean;
  swept: array [Id] of boolean;
  diagonal: array [Id] of array [Id] of boolean;
  wide: 0..5;

procedure widen(n: 0..5); begin if isundefined(n) then undefine wide else wide := n end end;
procedure set_early(skip: boolean); begin if skip then return end; early := false end;

ruleset choice: boolean do startstate
  var narrow: 1..2;
begin
  if choice then branch := false; narrow := 1 end;
  if choice then always := true else always := false end;
  set_early(choice);
  widen(narrow);
  for i := 1 to 2 do some_elements[i] := false end;
  for i: Id do undefine undone; undone[i] := false; diagonal[i][i] := false end;
  for i: Id do undefine swept[i]; swept[i] := false end;
end end;

rule begin branch := false end;
rule begin early := false end;
rule begin clear some_elements end;
rule begin clear undone end;
rule begin clear diagonal end;
rule begin wide := 0 end;
rule begin undefine always; always := swept[1] end;
