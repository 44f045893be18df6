(* Notation from `syntax` is refused where it is used. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `syntax` is not supported *)
(* @says Syntax.thy:9 *)
theory Syntax imports Main begin
record st = n :: nat
syntax "_next" :: "nat ⇒ nat" ("⟨_⟩")
translations "⟨a⟩" ⇌ "CONST Suc a"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := ⟨n T⟩⦈]"
definition "safe T = (n T = 0)"
end
