(* The part of Isabelle/HOL that imported theories may use, with HOL's names, priorities and meanings.
   `consts` declares the primitives of reduce/primitives.rs. Names that start with `prelude_` are not HOL's. *)
theory Main imports Pure begin

(* theory/scope.rs relies on the order of these types and of their constructors. *)
typedecl "fun"
typedecl int
datatype bool = False | True
datatype nat = prelude_zero | Suc nat
datatype 'a list = Nil | Cons 'a "'a list" (infixr "#" 65)
datatype 'a option = None | Some (the: 'a)
datatype 'a set = set "'a list" | Collect "'a => bool"
datatype ('a, 'b) prod = Pair (fst: 'a) (snd: 'b)
datatype unit = Unity
datatype ('a, 'b) sum = isl: Inl (projl: 'a) | Inr (projr: 'b)
type_synonym ('a, 'b) map = "'a => 'b option"

consts
  If :: "bool => 'a => 'a => 'a"
  conj :: "bool => bool => bool" (infixr "∧" 35)
  disj :: "bool => bool => bool" (infixr "∨" 30)
  implies :: "bool => bool => bool" (infixr "⟶" 25)
  Not :: "bool => bool" ("¬ _" [40] 40)
  eq :: "'a => 'a => bool" (infixl "=" 50)
  less_eq :: "'a => 'a => bool" (infix "≤" 50)
  plus :: "'a => 'a => 'a" (infixl "+" 65)
  minus :: "'a => 'a => 'a" (infixl "-" 65)
  times :: "'a => 'a => 'a" (infixl "*" 70)
  append :: "'a list => 'a list => 'a list" (infixr "@" 65)
  length :: "'a list => nat"
  undefined :: 'a
  (* These two round towards zero. *)
  prelude_quotient :: "'a => 'a => 'a"
  prelude_remainder :: "'a => 'a => 'a"
  prelude_is_nat :: "'a => bool"
  prelude_cast :: "'a => 'b"
  (* Every value of a finite type. *)
  prelude_values :: "'a list"
notation disj (infixr "|" 30) and eq (infix "≡" 2) and eq (infixr "⟷" 25)

definition not_equal :: "'a => 'a => bool" (infix "≠" 50) where "not_equal a b = (¬ a = b)"
definition less :: "'a => 'a => bool" (infix "<" 50) where "less a b = (¬ b ≤ a)"
definition greater :: "'a => 'a => bool" (infix ">" 50) where "greater a b = (b < a)"
definition greater_eq :: "'a => 'a => bool" (infix "≥" 50) where "greater_eq a b = (b ≤ a)"
definition uminus :: "int => int" ("- _" [81] 80) where "uminus a = 0 - a"
definition min :: "'a => 'a => 'a" where "min a b = (if a ≤ b then a else b)"
definition max :: "'a => 'a => 'a" where "max a b = (if a ≤ b then b else a)"
definition abs :: "int => int" ("¦_¦") where "abs a = (if a < 0 then - a else a)"
definition int :: "nat => int" where "int n = prelude_cast n"
definition nat :: "int => nat" where "nat i = (if i < 0 then 0 else prelude_cast i)"
definition divide :: "'a => 'a => 'a" (infixl "div" 70) where
  "divide a b = (if b = 0 then 0 else let q = prelude_quotient a b in
     if prelude_is_nat a ∨ q * b = a ∨ (a < 0) = (b < 0) then q else q - 1)"
definition modulo :: "'a => 'a => 'a" (infixl "mod" 70) where
  "modulo a b = (if b = 0 then a else let r = prelude_remainder a b in
     if prelude_is_nat a ∨ r = 0 ∨ (r < 0) = (b < 0) then r else r + b)"
definition even :: "'a => bool" where "even a = (a mod 2 = 0)"
definition odd :: "'a => bool" where "odd a = (a mod 2 ≠ 0)"
definition of_bool :: "bool => 'a" where "of_bool b = (if b then 1 else 0)"

definition id :: "'a => 'a" where "id x = x"
definition comp :: "('b => 'c) => ('a => 'b) => 'a => 'c" (infixl "∘" 55) where "comp f g x = f (g x)"
definition fun_upd :: "('a => 'b) => 'a => 'b => 'a => 'b" where "fun_upd f a b x = (if x = a then b else f x)"
definition Let :: "'a => ('a => 'b) => 'b" where "Let x f = f x"
fun case_prod :: "('a => 'b => 'c) => 'a * 'b => 'c" where "case_prod f (a, b) = f a b"
definition is_none :: "'a option => bool" where "is_none x = (x = None)"
definition empty :: "'a => 'b option" where "empty x = None"
fun map_option :: "('a => 'b) => 'a option => 'b option" where
  "map_option f None = None" | "map_option f (Some x) = Some (f x)"
fun case_option :: "'b => ('a => 'b) => 'a option => 'b" where
  "case_option a f None = a" | "case_option a f (Some x) = f x"
fun bind :: "'a option => ('a => 'b option) => 'b option" where "bind None f = None" | "bind (Some x) f = f x"

fun hd :: "'a list => 'a" where "hd (x # _) = x"
fun tl :: "'a list => 'a list" where "tl [] = []" | "tl (_ # xs) = xs"
fun last :: "'a list => 'a" where "last [x] = x" | "last (_ # xs) = last xs"
fun butlast :: "'a list => 'a list" where "butlast [] = []" | "butlast [x] = []" | "butlast (x # xs) = x # butlast xs"
definition null :: "'a list => bool" where "null xs = (xs = [])"
definition size :: "'a list => nat" where "size xs = length xs"
primrec nth :: "'a list => nat => 'a" (infixl "!" 100) where "nth (x # xs) n = (if n = 0 then x else nth xs (n - 1))"
fun list_update :: "'a list => nat => 'a => 'a list" where
  "list_update [] n y = []" | "list_update (x # xs) n y = (if n = 0 then y # xs else x # list_update xs (n - 1) y)"
fun foldr :: "('a => 'b => 'b) => 'a list => 'b => 'b" where
  "foldr f [] a = a" | "foldr f (x # xs) a = f x (foldr f xs a)"
fun fold :: "('a => 'b => 'b) => 'a list => 'b => 'b" where "fold f [] a = a" | "fold f (x # xs) a = fold f xs (f x a)"
definition foldl :: "('b => 'a => 'b) => 'b => 'a list => 'b" where "foldl f a xs = fold (%x b. f b x) xs a"
definition map :: "('a => 'b) => 'a list => 'b list" where "map f xs = foldr (%x ys. f x # ys) xs []"
definition concat :: "'a list list => 'a list" where "concat xss = foldr (@) xss []"
definition maps :: "('a => 'b list) => 'a list => 'b list" where "maps f xs = concat (map f xs)"
definition rev :: "'a list => 'a list" where "rev xs = fold (#) xs []"
definition filter :: "('a => bool) => 'a list => 'a list" where
  "filter p xs = foldr (%x ys. if p x then x # ys else ys) xs []"
definition find :: "('a => bool) => 'a list => 'a option" where
  "find p xs = foldr (%x y. if p x then Some x else y) xs None"
definition removeAll :: "'a => 'a list => 'a list" where "removeAll x xs = filter (%y. y ≠ x) xs"
definition sum_list :: "'a list => 'a" where "sum_list xs = foldr (+) xs 0"
definition count_list :: "'a list => 'a => nat" where "count_list xs x = length (filter (%y. y = x) xs)"
fun remove1 :: "'a => 'a list => 'a list" where
  "remove1 x [] = []" | "remove1 x (y # ys) = (if x = y then ys else y # remove1 x ys)"
fun list_all :: "('a => bool) => 'a list => bool" where
  "list_all p [] = True" | "list_all p (x # xs) = (p x ∧ list_all p xs)"
fun list_ex :: "('a => bool) => 'a list => bool" where
  "list_ex p [] = False" | "list_ex p (x # xs) = (p x ∨ list_ex p xs)"
fun take :: "nat => 'a list => 'a list" where
  "take 0 xs = []" | "take n [] = []" | "take n (x # xs) = x # take (n - 1) xs"
fun drop :: "nat => 'a list => 'a list" where
  "drop 0 xs = xs" | "drop n [] = []" | "drop n (x # xs) = drop (n - 1) xs"
fun takeWhile :: "('a => bool) => 'a list => 'a list" where
  "takeWhile p [] = []" | "takeWhile p (x # xs) = (if p x then x # takeWhile p xs else [])"
fun dropWhile :: "('a => bool) => 'a list => 'a list" where
  "dropWhile p [] = []" | "dropWhile p (x # xs) = (if p x then dropWhile p xs else x # xs)"
fun zip :: "'a list => 'b list => ('a * 'b) list" where "zip (x # xs) (y # ys) = (x, y) # zip xs ys" | "zip _ _ = []"
fun map_of :: "('a * 'b) list => 'a => 'b option" where
  "map_of [] k = None" | "map_of ((a, b) # rest) k = (if a = k then Some b else map_of rest k)"
fun replicate :: "nat => 'a => 'a list" where "replicate 0 x = []" | "replicate (Suc n) x = x # replicate n x"
fun prelude_range :: "'a => 'a => 'a list" where
  "prelude_range a b = (if a < b then a # prelude_range (a + 1) b else [])"
definition upt :: "nat => nat => nat list" where "upt a b = prelude_range a b"

(* A set is a list of its elements where one is known, so that its type need not be finite. *)
definition All :: "('a => bool) => bool" where "All p = list_all p prelude_values"
definition Ex :: "('a => bool) => bool" where "Ex p = list_ex p prelude_values"
fun prelude_member :: "'a => 'a set => bool" (infix "∈" 50) where
  "prelude_member x (set xs) = list_ex (%y. x = y) xs" | "prelude_member x (Collect p) = p x"
definition not_member :: "'a => 'a set => bool" (infix "∉" 50) where "not_member x A = (¬ x ∈ A)"
fun Ball :: "'a set => ('a => bool) => bool" where
  "Ball (set xs) p = list_all p xs" | "Ball (Collect q) p = (ALL x. q x ⟶ p x)"
fun Bex :: "'a set => ('a => bool) => bool" where
  "Bex (set xs) p = list_ex p xs" | "Bex (Collect q) p = (EX x. q x ∧ p x)"
fun prelude_elements :: "'a set => 'a list" where
  "prelude_elements (set xs) = xs" | "prelude_elements (Collect p) = filter p prelude_values"
fun set_filter :: "('a => bool) => 'a set => 'a set" where
  "set_filter p (set xs) = set (filter p xs)" | "set_filter p (Collect q) = {x. q x ∧ p x}"
fun union :: "'a set => 'a set => 'a set" (infixl "∪" 65) where
  "union (set xs) (set ys) = set (xs @ ys)" | "union A B = {x. x ∈ A ∨ x ∈ B}"
definition inter :: "'a set => 'a set => 'a set" (infixl "∩" 70) where "inter A B = {x ∈ A. x ∈ B}"
definition insert :: "'a => 'a set => 'a set" where "insert x A = {x} ∪ A"
definition UNIV :: "'a set" where "UNIV = {x. True}"
definition image :: "('a => 'b) => 'a set => 'b set" (infixr "`" 90) where
  "image f A = set (map f (prelude_elements A))"
definition subset_eq :: "'a set => 'a set => bool" (infix "⊆" 50) where "subset_eq A B = (∀x ∈ A. x ∈ B)"
definition prelude_same_set :: "'a set => 'a set => bool" where "prelude_same_set A B = (A ⊆ B ∧ B ⊆ A)"
definition prelude_difference :: "'a set => 'a set => 'a set" where "prelude_difference A B = {x ∈ A. x ∉ B}"
definition atLeastLessThan :: "'a => 'a => 'a set" where "atLeastLessThan a b = set (prelude_range a b)"
definition atLeastAtMost :: "'a => 'a => 'a set" where "atLeastAtMost a b = {a..<b + 1}"
definition lessThan :: "nat => nat set" where "lessThan b = {0..<b}"
definition atMost :: "nat => nat set" where "atMost b = {0..b}"
definition dom :: "('a => 'b option) => 'a set" where "dom m = {x. m x ≠ None}"
fun set_option :: "'a option => 'a set" where "set_option None = {}" | "set_option (Some x) = {x}"
fun remdups :: "'a list => 'a list" where
  "remdups [] = []" | "remdups (x # xs) = (if x ∈ set xs then remdups xs else x # remdups xs)"
fun distinct :: "'a list => bool" where "distinct [] = True" | "distinct (x # xs) = (x ∉ set xs ∧ distinct xs)"
definition card :: "'a set => nat" where "card A = length (remdups (prelude_elements A))"

end
