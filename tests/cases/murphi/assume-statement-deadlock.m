-- To Rumur a rule that an `assume` statement discards has not fired, so this state is stuck.
-- @expect inductive
-- @run explore $FILE --deadlock --json
-- @exit 1
-- @json /violation/kind "deadlock"
-- @json /transitions 0
var lit: boolean;
startstate lit := false end;
rule begin lit := true; assume !lit end;
invariant !lit;
