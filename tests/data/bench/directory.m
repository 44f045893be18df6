-- A directory protocol for benchmarking `explore`. Each further client gives about twenty times the states.
-- The home serves one request at a time, and recalls the copies that are in its way.
const
  CLIENTS: 3;

type
  Client: 1..CLIENTS;
  Access: enum { NoAccess, ReadAccess, WriteAccess };
  Order: enum { NoOrder, Recall, AllowRead, AllowWrite };
  Port: record
    access: Access;
    wanted: Access;   -- the request on its way to the home
    order: Order;     -- the message on its way to the client
    returned: boolean; -- the answer to a recall, on its way to the home
    listed: boolean;
    to_recall: boolean;
  end;

var
  port: array [Client] of Port;
  serving: Access;
  served: Client;
  has_writer: boolean;

startstate begin
  for c: Client do
    port[c].access := NoAccess;
    port[c].wanted := NoAccess;
    port[c].order := NoOrder;
    port[c].returned := false;
    port[c].listed := false;
    port[c].to_recall := false;
  end;
  serving := NoAccess;
  served := 1;
  has_writer := false;
end;

ruleset c: Client do
  rule "AskToRead" port[c].wanted = NoAccess & port[c].access = NoAccess ==> begin
    port[c].wanted := ReadAccess;
  end;

  rule "AskToWrite" port[c].wanted = NoAccess & port[c].access != WriteAccess ==> begin
    port[c].wanted := WriteAccess;
  end;

  rule "Serve" serving = NoAccess & port[c].wanted != NoAccess ==> begin
    serving := port[c].wanted;
    served := c;
    port[c].wanted := NoAccess;
    for o: Client do
      port[o].to_recall := port[o].listed;
    end;
  end;

  rule "SendRecall"
    port[c].to_recall & port[c].order = NoOrder & (serving = WriteAccess | (serving = ReadAccess & has_writer))
  ==> begin
    port[c].order := Recall;
    port[c].to_recall := false;
  end;

  rule "GiveUp" port[c].order = Recall & !port[c].returned ==> begin
    port[c].order := NoOrder;
    port[c].access := NoAccess;
    port[c].returned := true;
  end;

  rule "Unlist" port[c].returned & serving != NoAccess ==> begin
    port[c].returned := false;
    port[c].listed := false;
    has_writer := false;
  end;

  rule "Allow"
    served = c & port[c].order = NoOrder & !has_writer
    & (serving = ReadAccess | (serving = WriteAccess & forall o: Client do !port[o].listed end))
  ==> begin
    has_writer := serving = WriteAccess;
    if has_writer then port[c].order := AllowWrite; else port[c].order := AllowRead; end;
    port[c].listed := true;
    serving := NoAccess;
  end;

  rule "Accept" port[c].order = AllowRead | port[c].order = AllowWrite ==> begin
    if port[c].order = AllowWrite then port[c].access := WriteAccess; else port[c].access := ReadAccess; end;
    port[c].order := NoOrder;
  end;
end;

invariant "one_writer"
  forall c: Client do
    port[c].access = WriteAccess -> forall o: Client do o = c | port[o].access = NoAccess end
  end;
