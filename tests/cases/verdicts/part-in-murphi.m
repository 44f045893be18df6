-- The part is found inside a function's loop, and placed in the Murphi file.
-- @expect violated in 2
-- @run explore $FILE
-- @exit 1
-- @says (part-in-murphi.m:18) is true
-- @says i = 1
-- @says where a[1] = 2
-- @says dialect (guessed; --dialect sets it)
-- @run explore - --dialect cmurphi --json < $FILE
-- @exit 1
-- @json /dialect "cmurphi"
-- @json /violation/false_part/values {"a[1]": 2}
type Id: 1..2;
var a: array [Id] of 0..2;
function small(): boolean;
begin
  for i: Id do
    if a[i] > 1 then return false; end;
  end;
  return true;
end;
startstate begin for i: Id do a[i] := 0; end; end;
ruleset i: Id do rule "grow" a[i] < 2 ==> begin a[i] := a[i] + 1; end; end;
invariant "small" small();
