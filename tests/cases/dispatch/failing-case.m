-- A failure names the arms that lead to it.
-- @expect violated in 2
-- @run matrix $FILE
-- @exit 1
-- @says Busy, at failing-case.m:18
-- @says Ping, at failing-case.m:20
-- @omits Idle, at
type State: enum { Idle, Busy };
     Kind: enum { Ping, Pong };
var state: State;
    kind: Kind;
procedure Handle(k: Kind);
begin
  switch state
  case Idle:
    state := Busy;
  case Busy:
    switch k
    case Ping:
      error "a second ping";
    case Pong:
      state := Idle;
    endswitch;
  endswitch;
end;
startstate begin state := Idle; kind := Ping; end;
rule "receive" begin Handle(kind); end;
