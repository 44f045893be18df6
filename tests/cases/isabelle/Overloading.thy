(* A constant that `overloading` defines is refused. *)
(* @expect refused with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 2 *)
(* @says gives it no value *)
(* @says Overloading.thy:9 *)
theory Overloading imports Main begin
record st = n :: nat
consts c :: nat
overloading d ≡ c begin
definition "d = (1::nat)"
end
definition "start T = (n T = 0)"
definition "step T = [T⦇n := c⦈]"
definition "safe T = (n T = 0)"
end
