(* The initial states must not depend on an unspecified value. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says which states are initial depends on a value that is unspecified *)
theory UnspecifiedStart imports Main begin
record st = q :: "bool list" bad :: bool
definition "start T = (q T = [] ∧ ¬ bad T ∧ q T ! 0)"
definition "step T = [T⦇bad := False⦈]"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1)"
end
