(* An alias hides an earlier name. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `alias` is not supported *)
(* @says Alias.thy:9 *)
theory Alias imports Main begin
record st = n :: nat
alias min = max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
