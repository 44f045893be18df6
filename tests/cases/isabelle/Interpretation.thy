(* An interpretation brings in the locale's names. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `interpretation` *)
(* @says Interpretation.thy:9 *)
theory Interpretation imports Main begin
record st = n :: nat
interpretation order "(≥)" "(>) :: nat ⇒ _" sorry
definition "start T = (n T = 0)"
definition "step T = [T⦇n := max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
