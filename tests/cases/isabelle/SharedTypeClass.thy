(* Names that share a type are all declared, so `min` is not HOL's. *)
(* @expect refused with --rules step --invariant safe --initial start *)
theory SharedTypeClass imports Main begin
record st = n :: nat
class c = fixes bar :: "'a" and min foo :: "'a ⇒ 'a ⇒ 'a"
instance nat :: c ..
definition "start T = (n T = 0)"
definition "step T = [T⦇n := min (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
