-- To Rumur two scalarsets of one size are one type.
-- @expect inductive
type Core: scalarset(2); Port: scalarset(2);
var core: Core; port: Port;
ruleset c: Core do startstate begin core := c; port := core; end; end;
rule begin core := core; end;
