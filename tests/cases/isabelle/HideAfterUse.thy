(* Hiding leaves earlier definitions as they are. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory HideAfterUse imports Main begin
record st = n :: nat
definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
definition "low a = max a 1"
hide_const max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := low (n T)⦈]"
definition "safe T = (n T = 0)"
end
