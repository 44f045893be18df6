(* Notation for & leaves ∧ as it is. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory AsciiNotation imports Main begin
record st = n :: nat
definition never :: "bool ⇒ bool ⇒ bool" (infixr "&" 35) where "never a b = False"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := (if True ∧ True then 1 else 0)⦈]"
definition "safe T = (n T = 0)"
end
