(* With q = [] the invariant holds in HOL, and the step breaks it. That state is not reachable. *)
(* @expect safe with --rules step --invariant safe --initial start *)
theory UnspecifiedList imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [True] ∧ ¬ bad T)"
definition "step T = (if q T = [] then [T⦇bad := True⦈] else [])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1 ∧ (case q T of x # _ ⇒ [x]) = [True])"
end
