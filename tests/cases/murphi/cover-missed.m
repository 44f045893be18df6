-- A state that an assumption drops hits no cover, and neither does a routine that nobody calls.
-- @expect inductive
-- @except explore: it tests the covers
-- @except symmetry: it tests the covers
-- @run explore $FILE
-- @exit 1
-- @says violated, under 1 assumption: 2 covers never hit in 2 states
-- @says cover "level is 2" (cover-missed.m:20): never hit
-- @omits proved
-- @run explore $FILE --json
-- @exit 1
-- @json /violation {"kind":"cover","missed":["unused","level_is_2"]}
-- @json /covers/1/hit true
var level: 0..2;
procedure idle(); begin cover "unused" true end;
startstate level := 0 end;
rule level < 2 ==> level := level + 1 end;
assume level < 2;
cover "level is 1" level = 1;
cover "level is 2" level = 2;
