(* Another conjunct shows that the entry is there. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory UnspecifiedNotNeeded imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [True] ∧ ¬ bad T)"
definition "step T = ([T⦇q := [q T ! 0]⦈])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1 ∧ q T ≠ [] ∧ q T ! 0)"
end
