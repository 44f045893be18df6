theory Open imports Main begin

text ‹Values that HOL leaves open, and lists that outgrow their bounds.›

datatype kind = Calm | Wild
datatype message = Tagged (tag: kind) | Blank
record st = q :: "kind list" slot :: "kind option" m :: message out :: kind

fun by_fun :: "message ⇒ kind" where "by_fun (Tagged k) = k"
primrec by_primrec :: "message ⇒ kind" where "by_primrec (Tagged k) = k"

definition "start T = (q T = [] ∧ slot T = None ∧ m T = Blank ∧ out T = Calm)"
definition "loose_start T = (out T = Calm)"
definition "long_start T = (q T = [Calm, Calm, Calm] ∧ out T = Calm)"
definition "calm T = (out T = Calm ∧ length (q T) ≤ 1)"
definition "steady T = (hd ([] :: kind list) = undefined ∧ (undefined = Calm ∨ undefined = Wild) ∧ out T = out T)"

definition "Head T = [T⦇out := hd (q T)⦈]"
definition "The T = [T⦇out := the (slot T)⦈]"
definition "Fun T = [T⦇out := by_fun (m T)⦈]"
definition "Case T = [T⦇out := (case m T of Tagged k ⇒ k)⦈]"
definition "Selector T = [T⦇out := tag (m T)⦈]"
definition "Undefined T = [T⦇out := undefined⦈]"
definition "Primrec T = [T⦇out := by_primrec (m T)⦈]"
definition "Nth T = [T⦇out := q T ! 0⦈]"
definition "WholeState (T :: st) = (case m T of Tagged k ⇒ [T])"
definition "Guarded T = (if q T ≠ [] ∧ hd (q T) = Calm then [T⦇out := hd (q T)⦈] else [])"

definition "PushTwo T = (if q T = [] then [] else [T⦇q := q T @ [Calm, Calm]⦈])"
definition "Push T = [T⦇q := q T @ [Calm]⦈]"
definition "short T = (length (q T) ≠ 5)"

end
