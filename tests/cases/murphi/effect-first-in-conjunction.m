-- A call with side effects may be an operand of `&`.
-- @expect inductive
var idle, asked: boolean;
function ask(): boolean; begin asked := true; return true; end;
startstate begin idle := true; asked := false; end;
rule begin if ask() & idle then idle := false; end; end;
