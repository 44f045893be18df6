(* Notation for output is not read. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory OutputNotation imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" where "keep a b = a"
notation (output) keep (infixl "+" 65)
notation (latex output) keep (infixl "+" 65)
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
