-- People see labels as they were typed. JSON, saved traces and flags have the names that are made from them.
-- @expect violated in 2
-- @run explore $FILE --html page.html --save-trace trace.json
-- @exit 1
-- @says "互斥 <b>" (labels.m:36) is false
-- @says "send (shared)"(true)
-- @says "Rückgabe "jetzt""
-- @file-has page.html Rückgabe
-- @file-lacks page.html 互斥 <b>
-- @file-has trace.json send_shared
-- @file-lacks trace.json (shared)
-- @run replay $FILE --trace trace.json --json
-- @exit 1
-- @json /trace/steps/1/rule "R_ckgabe_jetzt"
-- @json /violation/conjunct "b"
-- @run matrix $FILE --rule R_ckgabe_jetzt --html matrix.html
-- @exit 1
-- @says "Rückgabe "jetzt"" breaks "互斥 <b>"
-- @file-has matrix.html 互斥
-- @run matrix $FILE --rule "send (shared)" --conjunct b
-- @omits fails:
-- @exit 0
-- @run explore $FILE --set LAST=1 --deadlock
-- @exit 1
-- @says "back to 0?" can never be met
-- @run explore $FILE --set LAST=3
-- @exit 1
-- @says a failed assertion: not "3", or a \ of it
const LAST: 2;
var stage: 0..3;
startstate "begin here" stage := 0 end;
ruleset shared: boolean do rule "send (shared)" stage = 0 & shared ==> stage := 1 end end;
rule "Rückgabe \"jetzt\"" stage = 1 ==> stage := LAST; assert stage != 3 "not \"3\", or a \\ of it" end;
liveness "back to 0?" stage = 0;

invariant "互斥 <b>" stage != 2;
