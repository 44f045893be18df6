(* With the synonym hidden, `int` is HOL's, and 0 - 1 is negative. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory HideType imports Main begin
record st = n :: nat
typedecl spare
type_synonym int = nat
hide_type spare int
definition "start T = (n T = 0)"
definition "step T = [T⦇n := (if (0::int) - 1 < 0 then 1 else 0)⦈]"
definition "safe T = (n T = 0)"
end
