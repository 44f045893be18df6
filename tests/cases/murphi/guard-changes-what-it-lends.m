-- In a guard's trial, a routine sees through a global name what it has changed through a parameter.
-- @expect violated in 1
var level, other: 0..1;
function raise(var place, unchanged: 0..1): boolean;
begin place := 1; return level = 1 & unchanged = 0 end;
startstate level := 0; other := 0 end;
rule raise(level, other) ==> other := 1 end;
invariant other = 0;
