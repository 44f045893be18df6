(* An unspecified value does not help to show a conjunct. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory UnspecifiedGoal imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [True] ∧ ¬ bad T)"
definition "step T = ([T⦇q := []⦈])"
definition "safe T = (q T ! 0 ∧ ¬ bad T ∧ length (q T) ≤ 1)"
end
