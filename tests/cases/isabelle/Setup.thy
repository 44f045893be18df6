(* ML can change what any name means. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `setup` runs ML *)
(* @says Setup.thy:10 *)
theory Setup imports Main begin
record st = n :: nat
definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
setup ‹Sign.hide_const true "Setup.max"›
definition "start T = (n T = 0)"
definition "step T = [T⦇n := max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
