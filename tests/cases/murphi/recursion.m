-- A recursive function runs as deep as RECURSION_LIMIT, and one call more is a violation that names the constant.
-- @expect inductive
-- @expect inductive with --set RECURSION_LIMIT=5
-- @expect violated in 4 with --set RECURSION_LIMIT=4
-- @expect refused with --set RECURSION_LIMIT=0
-- @run explore $FILE --set RECURSION_LIMIT=4
-- @exit 1
-- @says calls of triangle nest deeper than RECURSION_LIMIT
-- @run import murphi $FILE -o copies.cxl
-- @exit 0
-- @run explore copies.cxl --set RECURSION_LIMIT=20
-- @exit 2
-- @says import the model again
var side: 0..4;
function triangle(n: 0..4): 0..10; begin if n = 0 then return 0 end; return n + triangle(n - 1) end;
startstate side := 0 end;
rule side < 4 ==> side := side + 1; assert 2 * triangle(side) = side * (side + 1) end;
