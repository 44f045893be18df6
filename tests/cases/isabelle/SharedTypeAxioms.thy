(* Names that share a type are all declared, so `min` is not HOL's. *)
(* @expect refused with --rules step --invariant safe --initial start *)
theory SharedTypeAxioms imports Main begin
record st = n :: nat
axiomatization foo min :: "nat ⇒ nat ⇒ nat"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
