(* A withdrawal in a context with parameters is not followed. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says this form of `no_notation` *)
(* @says ContextNotation.thy:11 *)
theory ContextNotation imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" (infixl "+" 65) where "keep a b = a"
context fixes x :: nat begin
no_notation keep (infixl "+" 65)
end
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
