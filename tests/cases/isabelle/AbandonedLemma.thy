(* A lemma that is abandoned changes nothing. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory AbandonedLemma imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat" where "keep a = a"
lemma "keep a = 1"
  oops
definition "start T = (n T = 0)"
definition "step T = [T⦇n := keep (n T)⦈]"
definition "safe T = (n T = 0)"
end
