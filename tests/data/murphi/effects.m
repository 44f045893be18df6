-- Rumur counts 16 states.
-- Functions that change the state, and one that only uses a procedure on its own variable.
type Small: 0..3;
var stock, sold: Small; busy: boolean;

procedure bump(var n: Small); begin n := (n + 1) % 4 end;
function successor(n: Small): Small; var next: Small; begin next := n; bump(next); return next end;

function take(var from: Small): boolean;
begin
  if from = 0 then return false end;
  from := from - 1;
  return true;
end;

function sell(): Small;
begin
  if busy then return 0 elsif take(stock) then bump(sold); return sold else return 0 end;
end;

startstate stock := 3; sold := 0; busy := false end;
rule "sell" begin busy := sell() = 2 end;
rule "lose" !busy ==> take(stock) end;
rule "refund" begin if !take(sold) then busy := false; stock := successor(stock) end end;
