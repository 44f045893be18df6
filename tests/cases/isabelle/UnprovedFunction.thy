(* The equation of a function that does not terminate need not hold. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says without a `termination` proof *)
(* @says UnprovedFunction.thy:9 *)
theory UnprovedFunction imports Main begin
record st = q :: "bool list" bad :: bool
function f :: "nat ⇒ bool" where "f k = (False ∧ f k)" by auto
definition "start T = (q T = [] ∧ ¬ bad T)"
definition "step T = ([T⦇bad := f 0⦈])"
definition "safe T = (¬ bad T ∧ length (q T) ≤ 1)"
end
