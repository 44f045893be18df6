-- CMurphi fires only the enabled rules with the least priority number, which is 0 if none is given.
-- @expect inductive
-- @run explore $FILE --json
-- @exit 0
-- @json /states 4
-- @json /transitions 4
var level: 0..4;
startstate level := 0 end;
rule 9 "overtaken" level < 2 ==> level := 4 end;
ruleset step: 0..1 do rule 5 "climb" level = step ==> level := level + 1 end end;
rule "finish" 2 = level ==> level := 3 end;
rule 9 "again" level >= 2 ==> level := 0 end;
invariant level < 4;
