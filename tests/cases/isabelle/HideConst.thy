(* Every name of a `hide_const` is hidden, so `max` is HOL's. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory HideConst imports Main begin
record st = n :: nat
definition spare :: nat where "spare = 0"
definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
hide_const spare max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
