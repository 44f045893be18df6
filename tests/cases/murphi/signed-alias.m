-- In CMurphi `+g` is a value, so y keeps 1. In Rumur it is the variable.
-- @expect violated in 1 with --dialect cmurphi
-- @expect inductive with --dialect rumur
-- @run check $FILE
-- @exit 0
-- @says `+x` is the variable itself in Rumur
var g, o: 0..9;
startstate begin g := 1; o := 5; end;
rule begin g := 1; alias y: +g do g := 5; o := y; end; end;
invariant o = 5;
