(* HOL's + is withdrawn, and another takes its place. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory NotationReplaced imports Main begin
record st = n :: nat
no_notation plus (infixl "+" 65)
definition keep :: "nat ⇒ nat ⇒ nat" (infixl "+" 65) where "keep a b = a"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
