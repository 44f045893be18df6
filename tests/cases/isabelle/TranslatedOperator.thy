(* A translation may change HOL's own operators. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `translations` is not supported *)
(* @says TranslatedOperator.thy:9 *)
theory TranslatedOperator imports Main begin
record st = n :: nat
translations "a * b" ⇀ "a + b"
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T * 1⦈]"
definition "safe T = (n T = 0)"
end
