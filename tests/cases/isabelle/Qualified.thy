(* After its block, a qualified name needs its qualifier. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory Qualified imports Main begin
record st = n :: nat
context begin
qualified definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
end
definition "start T = (n T = 0)"
definition "step T = [T⦇n := Qualified.max 5 5 + max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
