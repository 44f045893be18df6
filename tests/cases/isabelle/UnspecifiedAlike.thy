(* Two unspecified values may differ. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory UnspecifiedAlike imports Main begin
record st = q :: "bool list" bad :: bool
definition "at T i = (if bad T then True else [] ! i)"
definition "start T = (q T = [] ∧ ¬ bad T)"
definition "step T = (case (at T 0, at T 1) of (True, False) ⇒ [T⦇bad := True⦈] | _ ⇒ [])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1)"
end
