-- Rumur evaluates each instance of a cover in each state, also once it has been hit.
-- @expect inductive
-- @except explore: it tests the covers
-- @except symmetry: it tests the covers
-- @run explore $FILE
-- @exit 1
-- @says "the cover divides can be evaluated" (cover-that-fails-a-check.m:11) is false after 1 step
var level: 1..2;
startstate level := 2 end;
rule level := 1 end;
ruleset less: 0..1 do cover "divides" 2 / (level - less) > 0 end;
