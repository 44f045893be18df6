-- CMurphi converts an enum to pass it as a union, and so reads it.
-- @expect violated in 1
type Core: scalarset(2); Directory: enum { Home }; Agent: union { Core, Directory };
var home: Directory; sent: boolean;
procedure send(receiver: Agent); begin sent := true end;
startstate sent := false end;
rule begin send(home) end;
