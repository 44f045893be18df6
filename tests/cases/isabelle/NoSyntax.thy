(* `no_syntax` can withdraw notation. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `no_syntax` is not supported *)
(* @says NoSyntax.thy:10 *)
theory NoSyntax imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" (infixl "+" 65) where "keep a b = a"
no_syntax "\<^const>NoSyntax.keep" :: "nat ⇒ nat ⇒ nat" (infixl "+" 65)
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
