(* An abbreviation in a pattern is not a variable. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says an abbreviation in a pattern *)
(* @says AbbreviationPattern.thy:10 *)
theory AbbreviationPattern imports Main begin
record st = n :: nat
abbreviation nothing :: "nat option" where "nothing ≡ None"
fun f :: "nat option ⇒ nat" where "f nothing = 0" | "f (Some k) = 1"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := f (Some 0)⦈]"
definition "safe T = (n T = 0)"
end
