(* An unknown command is no part of the one before it. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says the command `rename_const` *)
(* @says UnknownAfterScript.thy:10 *)
theory UnknownAfterScript imports Main begin
record st = n :: nat
lemma "True" apply simp done
rename_const min "max"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
