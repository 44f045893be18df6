(* Overloading a constant of HOL may change any term. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `adhoc_overloading` *)
(* @says AdhocOverloading.thy:9 *)
theory AdhocOverloading imports Main begin
record st = n :: nat
adhoc_overloading min ⇌ max
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
