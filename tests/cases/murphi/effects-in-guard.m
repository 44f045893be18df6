-- Rumur keeps the side effects of a guard if it holds, and then names the aliases again.
-- @expect inductive
-- @run explore $FILE --json
-- @exit 0
-- @json /states 4
-- @json /transitions 3
var tries: 0..4; marked: array [0..4] of boolean;
function is_early(): boolean; begin alias count: tries do return count < 4 end end;
function attempt(): boolean; begin tries := tries + 1; return is_early() end;
startstate tries := 0; clear marked end;
alias mark: marked[tries] do rule attempt() ==> mark := true end end;
invariant !marked[0] & tries < 4 & (tries > 0 -> marked[tries]);
