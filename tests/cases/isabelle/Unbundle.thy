(* `unbundle` applies a bundle's notation. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory Unbundle imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" where "keep a b = a"
bundle b begin
no_notation plus (infixl "+" 65)
notation keep (infixl "+" 65)
end
unbundle b
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
