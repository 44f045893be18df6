theory Library imports Main "HOL-Library.Sublist" begin

section ‹Facts of HOL about known values. Each must come out as true.›

datatype colour = Red | Green | Blue
datatype 'a tree = is_leaf: Leaf | Node (left: "'a tree") 'a "'a tree"
record point = px :: int py :: int
record call = method :: bool
type_synonym 'a pair = "'a × 'a"

primrec flatten :: "'a tree ⇒ 'a list" where
  "flatten Leaf = []" | "flatten (Node l x r) = flatten l @ x # flatten r"
fun is_even :: "nat ⇒ bool" and is_odd :: "nat ⇒ bool" where
  "is_even 0 = True" | "is_odd 0 = False" | step: "is_even (Suc n) = is_odd n" | "is_odd (Suc n) = is_even n"
fun total where "total [] = (0::nat)" | "total (x # xs) = x + total xs"
definition swap :: "'a pair ⇒ 'a pair" where "swap = (λ(a, b). (b, a))"
definition gap :: "'a::minus ⇒ 'a ⇒ 'a" (infixl "⊖" 65) where "a ⊖ b = a - b"
definition around :: "nat ⇒ nat list" ("⟨_⟩") where "⟨n⟩ = [n - 1, n + 1]"
definition twice :: ‹('a ⇒ 'a) ⇒ 'a ⇒ 'a› where ‹twice f ≡ f ∘ f›
notation twice ("_\<^sup>2" [1000] 999)
definition "SEVEN = 7"

record st = xs :: "colour list" ys :: "colour list" n :: int ran :: bool copy :: "colour list"

definition known :: "st ⇒ bool" where "known T = (
  (2::nat) - 3 = 0 ∧ (2::int) - 3 = -1 ∧ (2::nat) ⊖ 3 ⊖ 1 = 0 ∧ (2::int) ⊖ 3 ⊖ 1 = -2 ∧
  (-7::int) div 2 = -4 ∧ (-7::int) mod 2 = 1 ∧ (7::int) mod -2 = -1 ∧ (7::nat) div 0 = 0 ∧ SEVEN mod 0 = (7::nat) ∧
  1 + 2 * 3 = (7::nat) ∧ nat (-2) = 0 ∧ int 2 - 3 < 0 ∧ ¦-3¦ = 3 ∧ max 1 2 > min 1 (2::nat) ∧
  (False ⟶ False ⟶ False) ∧ (True ∨ False ∧ False) ∧ (¬ False = True) ∧ (False ⟷ False ∧ True) ∧
  (~ False & True | False --> 1 ~= (2::nat)) ∧ (ALL c. EX d::colour. c ~= d) ∧ (%x. x <= (1::nat)) 1 ∧
  flatten (Node (Node Leaf Red Leaf) Green Leaf) = [Red, Green] ∧ is_leaf (left (Node Leaf Red Leaf)) ∧
  (Suc o max 1 o (λo. 2 * o)) 2 = 5 ∧ method ⦇method = True⦈ ∧ is_even 4 ∧ ¬ is_odd 4 ∧ total [1, 2] = 3 ∧ swap (Red, Blue) = (Blue, Red) ∧ ⟨0⟩ = [0, 1] ∧ (Suc⇧2) 0 = 2 ∧
  (let (a, b) = (1, 2); c = a + b in c) = (3::nat) ∧ (case Some Red of Some Blue ⇒ False | Some _ ⇒ True | None ⇒ False) ∧
  ⦇px = 1, py = 2⦈⦇px := 3, py := 4⦈ = ⦇point.px = 3, py = 4⦈ ∧ ((λ_. Red)(Green := Blue)) Green = Blue ∧
  [Red, Green][1 := Blue] ! 1 = Blue ∧ [2 * x. x ← [0..<3], x ≠ 1] = [0, 4] ∧ rev [Red, Green] = [Green, Red] ∧
  List.concat (List.map (replicate 2) [Red]) = [Red, Red] ∧ foldl (-) 10 [1, 2] = (7::nat) ∧
  foldr (-) [10, 1] 0 = (9::nat) ∧ map_of (zip [Red, Green] [1, 2]) Green = Some (2::nat) ∧
  {c. c ≠ Red} = UNIV - {Red} ∧ card ({Red, Red} ∪ {Blue}) = 2 ∧ {1..3} ∩ {3..<9} = {3::nat} ∧ Suc ` {0} ⊆ {..1} ∧
  (∄p::colour × bool. snd p ∧ ¬ snd p) ∧ (∃i ≤ 2. i = (2::nat)) ∧ ¬ (∃i < 2. i = (2::nat)))"

section ‹The same functions on unknown lists and numbers must agree with those on known ones.›

definition lists :: "colour list list" where
  "lists = (let grow = (λls. [] # [c # l. c ← [Red, Green, Blue], l ← ls]) in grow (grow [[]]))"

definition agree :: "(colour list ⇒ 'a) ⇒ st ⇒ bool" where
  "agree f T = (∀l ∈ set lists. xs T = l ⟶ f (xs T) = f l)"

definition agree_on_numbers :: "(int ⇒ int) ⇒ st ⇒ bool" where
  "agree_on_numbers f T = (∀k ∈ {-3..3}. n T = k ⟶ f (n T) = f k)"

definition changes :: "(colour list ⇒ colour list) list" where
  "changes = [rev, tl, butlast, λl. tl (tl l), λl. tl l @ take 1 l, λl. Red # drop 1 l, filter (λc. c ≠ Green),
              λl. tl (l @ [Blue]), remdups, remove1 Red, λl. l[1 := Red], λl. []]"

definition unknown :: "st ⇒ bool" where "unknown T = (
  list_all (λf. ¬ ran T ⟶ agree f T) changes ∧ length (xs T) ≤ 2 ∧ length (ys T) ≤ 2 ∧ length (copy T) ≤ 2 ∧
  agree length T ∧ agree distinct T ∧ agree (λl. l = rev l) T ∧ agree (λl. Red ∈ set l) T ∧ agree set T ∧
  agree (find (λc. c ≠ Red)) T ∧ agree (λl. length (tl l @ l)) T ∧ agree (λl. l ≠ [] ∧ last l = hd l) T ∧
  agree (λl. if length l > 1 then l ! 1 else Red) T ∧ agree (λl. zip l (tl l)) T ∧
  agree_on_numbers (λk. k div 2) T ∧ agree_on_numbers (λk. k mod -2) T ∧ agree_on_numbers (λk. int (nat k - 1)) T ∧
  (¬ ran T ⟶ copy T = xs T) ∧
  (ran T ⟶ (∀k < length changes. ∀l ∈ set lists. n T = int k ∧ copy T = l ⟶ xs T = (changes ! k) l ∧ ys T = l)))"

definition change :: "nat ⇒ st ⇒ st option" where
  "change k T = (if ran T then None else Some (T⦇xs := (changes ! k) (xs T), ys := xs T, n := int k, ran := True⦈))"

definition "rules = map change [0..<length changes]"
definition "start T = (¬ ran T ∧ length (xs T) ≤ 2 ∧ length (copy T) < 3 ∧ copy T = xs T ∧ ys T = [] ∧ n T ∈ {-3..3})"

end
