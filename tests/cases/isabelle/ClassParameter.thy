(* The parameter of a class hides an earlier constant. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says type classes *)
(* @says ClassParameter.thy:9 *)
theory ClassParameter imports Main begin
record st = n :: nat
class c = fixes min :: "'a ⇒ 'a ⇒ 'a"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
