(* The reverse of a bundle is not followed. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says this form of `unbundle` *)
(* @says UnbundleNo.thy:15 *)
theory UnbundleNo imports Main begin
record st = n :: nat
definition keep :: "nat ⇒ nat ⇒ nat" where "keep a b = a"
bundle b begin
no_notation plus (infixl "+" 65)
notation keep (infixl "+" 65)
end
unbundle b
unbundle no b
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T + 1⦈]"
definition "safe T = (n T = 0)"
end
