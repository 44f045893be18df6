-- A cover is hit wherever its code runs: also in a start state, in a guard that is false, and in a step that is then
-- discarded. One in a ruleset needs one instance.
-- @expect inductive
-- @run explore $FILE
-- @exit 0
-- @says cover "in a guard" (cover.m:14): hit
-- @says cover "some level" (cover.m:19): hit
-- @run matrix $FILE --json
-- @exit 0
-- @json /skipped/covers 5
-- @json /warnings/2 "5 covers were not tested; that needs `explore`"
var level: 0..3;
function never(): boolean;
begin cover "in a guard" level = 1; return false end;
startstate level := 0; cover "at the start" true end;
rule never() ==> level := 3 end;
rule level < 3 ==> level := level + 1; cover "discarded" level = 2; assume level < 2 end;
cover level = 1 "label last";
ruleset wanted: 1..3 do cover "some level" level = wanted end;
-- @run export $FILE --to murphi -o export.m
-- @exit 0
-- @says the export leaves out the covers
