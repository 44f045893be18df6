-- @expect refused
-- @run check $FILE
-- @exit 2
-- @says a function with side effects or `assume` is not supported in a property
var lit: boolean;
function test(): boolean; begin assume lit; return true end;
startstate lit := false end;
invariant test();
