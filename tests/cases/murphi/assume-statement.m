-- A failed `assume` discards the step at once, from any depth of calls and from a guard. The counts are Rumur's.
-- @expect safe
-- @run explore $FILE --json
-- @exit 0
-- @json /states 3
-- @json /transitions 4
-- @json /assumptions/0/label "room to grow"
-- @json /assumptions/1/location/line 29
-- @run explore $FILE --deadlock=stuttering
-- @exit 0
-- @says proved, under 3 assumptions
-- @says assuming: "room to grow" (assume-statement.m:23)
-- @run import murphi $FILE -o imported.cxl
-- @exit 0
-- @run explore imported.cxl
-- @exit 0
-- @says proved, under 3 assumptions: 3 states, 4 transitions
type Level: 0..3;
var level, limit: Level;

function above(var old: Level; most: Level): Level;
begin
  assume "room to grow" old < most;
  return old + 1
end;
procedure grow(); begin level := above(level, limit); assert level < 3 end;

function is_positive(): boolean;
begin assume level > 0; return true end;

ruleset first: Level do startstate assume first = 2; level := 0; limit := first end end;
rule "grow" grow() end;
rule "shrink" is_positive() ==> level := level - 1 end;
invariant level <= limit;
