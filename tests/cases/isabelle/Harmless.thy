(* None of these commands can change the rule or the invariant. *)
(* @expect inductive with --rules step --invariant safe --initial start *)
theory Harmless imports Main keywords "sketch" :: diag begin
record st = n :: nat
definition old :: "nat ⇒ nat" where "old a = a"
definition new :: "nat ⇒ nat" where "new a = a + 1"
section%important ‹Facts›
lemma a: "old 0 = 0" unfolding old_def by simp
lemma b: "True ∧ True"
proof (rule conjI)
  show True ..
next
  have True by - simp
  then show True .
qed
lemma c: "xs @ [] = xs" by (induct xs)
auto
lemmas both =
a
b
declare old_def [simp]
new_def [simp]
value [code] "old 1"
thm a b
export_code old in SML
module_name Old
hide_const (open) new foldr Orderings.bot
hide_fact a
no_notation Set.member (infix "∈" 50)
unbundle lattice_syntax
nonterminal items
syntax "_twice" :: "items ⇒ nat" ("⟨_⟩") "" :: "nat ⇒ items" ("_") "_more" :: "nat ⇒ items ⇒ items" ("_ := _")
translations "⟨a⟩" ⇌ "CONST old a" "_twice (_more a b)" ⇀ "a"
translations "CONST Suc" ↽ "CONST old" "CONST Harmless.new" ⇀ "CONST Suc"
consts any :: 'a
adhoc_overloading any ⇌ old
alias other = old
locale l = fixes f :: "nat ⇒ nat ⇒ nat" (infixl "+" 65)
interpretation mine: l min .
inductive reaches :: "nat ⇒ nat ⇒ bool" (infix "↝" 50) where "reaches a a"
function down :: "nat ⇒ nat" where "down 0 = 0" | "down (Suc k) = down k" by pat_completeness auto
termination by lexicographic_order
sketch it
definition "start T = (n T = 0)"
definition "step T = [T⦇n := old (n T) + down 2⦈]"
definition "safe T = (n T = 0)"
ML ‹val later = true›
end
