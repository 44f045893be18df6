(* A private name ends with its block. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory Private imports Main begin
record st = n :: nat
context begin
private definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
end
definition "start T = (n T = 0)"
definition "step T = [T⦇n := max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
