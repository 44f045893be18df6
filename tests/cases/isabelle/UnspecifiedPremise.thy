(* With q = [] the invariant holds in HOL, and the step breaks it. That state is not reachable. *)
(* @expect safe with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 0 *)
(* @says safe_3 may need an unspecified value *)
theory UnspecifiedPremise imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [True] ∧ ¬ bad T)"
definition "step T = (if q T = [] then [T⦇bad := True⦈] else [])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1 ∧ (q T ! 0 ∨ ¬ q T ! 0))"
end
