(* `oops` takes the function back, so `max` would be HOL's. *)
(* @expect refused with --rules step --invariant safe --initial start *)
theory AbandonedFunction imports Main begin
record st = n :: nat
function max :: "nat ⇒ nat ⇒ nat" where "max a b = 0"
  oops
definition "start T = (n T = 0)"
definition "step T = [T⦇n := max (n T) 1⦈]"
definition "safe T = (n T = 0)"
end
