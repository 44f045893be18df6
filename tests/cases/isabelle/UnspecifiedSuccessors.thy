(* An unspecified list of successors may have any state in it. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory UnspecifiedSuccessors imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [] ∧ ¬ bad T)"
definition "step T = (if (if q T = [] then ¬ bad T else hd (q T)) then T # undefined else [])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1)"
end
