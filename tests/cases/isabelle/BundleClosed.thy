(* A bundle does nothing until it is opened. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory BundleClosed imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" where "keep a b = a"
bundle b begin
no_notation plus (infixl "+" 65)
notation keep (infixl "+" 65)
end
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
