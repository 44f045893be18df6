(* The fields of an unsupported record hide earlier constants. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says cannot translate `id` *)
(* @says ExtendedRecord.thy:9 *)
theory ExtendedRecord imports Main begin
record st = n :: nat
record big = st + id :: nat
definition "start T = (n T = 0)"
definition "step T = [T⦇n := id (n T)⦈]"
definition "safe T = (n T = 0)"
end
