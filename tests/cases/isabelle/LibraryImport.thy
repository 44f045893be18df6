(* A theory of the library is not read, and the import says so. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
(* @run import isabelle . -o out.cxl --rules step --invariant safe --initial start *)
(* @exit 0 *)
(* @says `HOL-Library.Multiset` is not read *)
theory LibraryImport imports "HOL-Library.Multiset" begin
record st = n :: nat
definition "start T = (n T = 0)"
definition "step T = [T⦇n := n T⦈]"
definition "safe T = (n T = 0)"
end
