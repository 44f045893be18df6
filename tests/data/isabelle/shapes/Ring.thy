theory Ring imports Main begin

text ‹A token on a ring of three nodes, with a state that is made of functions, a set, a tuple and an option.›

datatype node = A | B | C
datatype phase = Idle | Busy
record 'a packet = sender :: node payload :: 'a

record net =
  phase :: "node ⇒ phase"
  inbox :: "node ⇒ bool packet list"
  served :: "node set"
  holder :: "node option"
  lamps :: "bool × bool"
  history :: "node list"
  weights :: "nat ⇒ nat"

fun succ :: "node ⇒ node" where "succ A = B" | "succ B = C" | "succ C = A"

definition Enter :: "node ⇒ net ⇒ net list" where
  "Enter x N = (case inbox N x of [] ⇒ [] | p # rest ⇒
     [N⦇phase := (phase N)(x := Busy), inbox := (inbox N)(x := rest), holder := Some x, served := insert x (served N),
        history := history N @ [sender p]⦈])"

(* The token goes on, or back to the same node. *)
definition Leave :: "net ⇒ net list" where
  "Leave N = (case holder N of None ⇒ [] | Some x ⇒
     [N⦇phase := (phase N)(x := Idle), holder := None, lamps := (snd (lamps N), fst (lamps N)),
        inbox := (inbox N)(y := inbox N y @ [⦇sender = x, payload = True⦈])⦈. y ← [succ x, x]])"

definition Forget :: "net ⇒ net set" where "Forget N = (if served N = UNIV then {N⦇served := {}⦈} else {})"

definition tokens :: "net ⇒ nat" where
  "tokens N = sum_list (map (λx. length (inbox N x)) [A, B, C]) + (if holder N = None then 0 else 1)"

definition safe :: "net ⇒ bool" where "safe = (λN.
  (∀x y. phase N x = Busy ∧ phase N y = Busy ⟶ x = y) ∧ (∀x. phase N x = Busy ⟷ holder N = Some x) ∧
  (∀x. length (inbox N x) ≤ 1) ∧ tokens N = 1 ∧ fst (lamps N) ≠ snd (lamps N) ∧
  (∀x. ∀p ∈ set (inbox N x). payload p))"

definition begin_at_A :: "net ⇒ bool" where "begin_at_A N = (
  phase N = (λ_. Idle) ∧ holder N = None ∧ served N = {} ∧ lamps N = (True, False) ∧
  inbox N = (λx. if x = A then [⦇sender = C, payload = True⦈] else []))"

definition "never_all_served N = (served N ≠ UNIV)"
definition "weighed N = (weights N 0 = 0)"

inductive reachable :: "net ⇒ bool" where "begin_at_A N ⟹ reachable N"
definition "uses_inductive N = reachable N"

end
