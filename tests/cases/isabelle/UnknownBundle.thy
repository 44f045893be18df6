(* A library's bundle may do anything. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says the bundle `some_syntax` *)
(* @says UnknownBundle.thy:9 *)
theory UnknownBundle imports Main begin
record st = n :: nat
unbundle some_syntax
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T⦈]"
definition "safe T = (n T = 0)"
end
