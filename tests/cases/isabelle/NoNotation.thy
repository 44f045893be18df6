(* The notation is withdrawn, so + is HOL's. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory NoNotation imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" (infixl "+" 65) where "keep a b = a"
no_notation keep (infixl "+" 65)
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
