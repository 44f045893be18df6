(* `(open)` leaves the qualified name. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory HideOpenQualified imports Main begin
record st = n :: nat
definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
hide_const (open) max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := HideOpenQualified.max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
