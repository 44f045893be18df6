-- Rumur counts 190 states.
-- Names that .cxl reserves or scopes differently, anonymous types, and records that are equal only in shape.
const index: 2;
type
  queue: 0..index;
  stream: record in: boolean; head: queue; match: enum { none, some } end;
  option: stream;
  Left: record a: boolean; b: array [boolean] of 1..2 end;
  Right: record a: boolean; b: array [boolean] of 1..2 end;
var
  init: option;
  left: Left;
  right: Right;
  grid: array [enum { up, down }] of array [scalarset(2)] of boolean;

function fn(queue: queue): boolean;
const index: 1;
begin return queue >= index end;

function swapped(given: Right): Left;
var made: Left;
begin
  made := given;
  made.a := !given.a;
  return made;
end;

startstate "1st: all clear" clear init; clear left; clear right; clear grid end;
startstate clear init; clear left; undefine right; right.a := true; clear grid end;

rule "rule" init.head < index ==> init.head := init.head + 1; init.in := fn(init.head) end;
rule "“quoted\" \\ name" begin left := swapped(right) end;
rule "rule"
  type local: enum { here, there };
  var init: local;
begin
  init := there;
  alias left: right.b[init = there] do left := 2 end;
  alias left: right.a do left := left | init = here end;
  if left = right then return end;
  right.a := !right.a;
end;
rule begin switch init.head case 0: init.match := none; case 1, index: init.match := some end end;
ruleset let: boolean do rule left != right ==> clear right; right.a := let end end;
