(* Every name of an unsupported command hides an earlier one. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says cannot translate `min` *)
(* @says SecondName.thy:9 *)
theory SecondName imports Main begin
record st = n :: nat
axiomatization spare :: nat and min :: "nat ⇒ nat ⇒ nat"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
