-- In CMurphi a cleared union of enums equals none of its members.
-- @expect violated in 1
type Cache: enum { Left }; Directory: enum { Home }; Agent: union { Cache, Directory };
var lines: array [0..1] of record owner: Agent; dirty: boolean end;
startstate for i: 0..1 do lines[i].owner := Home; lines[i].dirty := false end end;
rule begin clear lines end;
invariant lines[1].owner = Left | lines[1].owner = Home;
