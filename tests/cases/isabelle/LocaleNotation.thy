(* Notation in a locale stays there. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory LocaleNotation imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" where "keep a b = a"
locale l begin
notation keep (infixl "+" 65)
end
notation (in l) keep (infixl "+" 65)
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
