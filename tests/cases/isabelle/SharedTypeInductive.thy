(* Names that share a type are all declared, so `even` is not HOL's. *)
(* @expect refused with --rules step --invariant safe --initial start *)
theory SharedTypeInductive imports Main begin
record st = n :: nat
inductive foo even :: "nat ⇒ bool" where "even 1" | "foo 0"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := (if even (n T) then 0 else 1)⦈]"
definition "safe T = (n T = 0)"
end
