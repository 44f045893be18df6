(* The header declares a command. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says the command `rename` *)
(* @says HeaderKeyword.thy:9 *)
theory HeaderKeyword imports Main keywords "rename" :: thy_decl begin
record st = n :: nat
lemmas mine = conjI rename min max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
