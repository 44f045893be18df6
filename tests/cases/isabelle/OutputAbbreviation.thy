(* The notation of an abbreviation for output is not read. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory OutputAbbreviation imports Main begin
record st = n :: nat
abbreviation (output) keep :: "nat ⇒ nat ⇒ nat" (infixl "+" 65) where "keep a b ≡ a"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
