(* Coercions change how terms are typed. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `coercion_enabled` *)
(* @says Coercion.thy:9 *)
theory Coercion imports Main begin
record st = n :: nat
declare [[coercion_enabled]]
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T⦈]"
definition "safe T = (n T = 0)"
end
