(* A private name works inside its block. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory PrivateInside imports Main begin
record st = n :: nat
context begin
private definition max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
definition "low a = max a 1"
end
definition "start T = (n T = 0)"
definition "step T = [T⦇n := low (n T)⦈]"
definition "safe T = (n T = 0)"
end
