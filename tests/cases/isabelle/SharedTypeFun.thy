(* Names that share a type are all declared, so `min` is not HOL's. *)
(* @expect refused with --rules step --invariant safe --initial start *)
theory SharedTypeFun imports Main begin
record st = n :: nat
fun foo min :: "nat ⇒ nat ⇒ nat" where "foo a b = 0" | "min a b = 1"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
