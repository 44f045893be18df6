(* A guard that needs an unspecified value may be true. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory UnspecifiedGuard imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [] ∧ ¬ bad T)"
definition "step T = (if q T ! 0 then [T⦇bad := True⦈] else [])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1)"
end
