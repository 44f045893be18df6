(* A hidden constructor is a variable in a pattern. *)
(* @expect violated in 1 with --rules step --invariant safe --initial start *)
theory HideConstructor imports Main begin
record st = n :: nat
datatype t = A | B
hide_const (open) A
definition "start T = (n T = 0)"
definition "step T = [T⦇n := (case B of A ⇒ 1)⦈]"
definition "safe T = (n T = 0)"
end
