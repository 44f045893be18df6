(* A hidden name cannot be used. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says `spare` is hidden here *)
theory HiddenName imports Main begin
record st = n :: nat
definition spare :: nat where "spare = 0"
hide_const spare
definition "start T = (n T = 0)"
definition "step T = [T⦇n := spare⦈]"
definition "safe T = (n T = 0)"
end
