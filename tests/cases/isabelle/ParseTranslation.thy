(* ML after a proof is no part of the proof. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `parse_translation` runs ML *)
(* @says ParseTranslation.thy:10 *)
theory ParseTranslation imports Main begin
record st = n :: nat
lemma "True" by simp
parse_translation ‹[]›
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T⦈]"
definition "safe T = (n T = 0)"
end
