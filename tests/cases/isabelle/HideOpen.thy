(* `(open)` hides the base name, and leaves the qualified one. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory HideOpen imports Main begin
record st = n :: nat
definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
hide_const (open) max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := HideOpen.max 5 5 + max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
