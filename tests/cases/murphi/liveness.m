-- Each instance of a `liveness` property is a progress goal. Nothing leads back to level 0.
-- @expect inductive
-- @run explore $FILE --deadlock --json
-- @exit 1
-- @json /violation/kind "progress"
-- @run explore $FILE --deadlock --set LOWEST=1
-- @exit 0
const LOWEST: 0;
var level: 0..2;
startstate level := 0 end;
rule begin level := level % 2 + 1 end;
ruleset wanted: LOWEST..2 do liveness "comes back" level = wanted end;
