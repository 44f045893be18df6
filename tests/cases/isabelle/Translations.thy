(* The translation makes `old` mean `new`. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `translations` is not supported *)
(* @says Translations.thy:11 *)
theory Translations imports Main begin
record st = n :: nat
definition old :: "nat ⇒ nat" where "old a = a"
definition new :: "nat ⇒ nat" where "new a = a + 1"
translations "CONST old" ⇀ "CONST new"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := old (n T)⦈]"
definition "safe T = (n T = 0)"
end
