theory Safety imports Links begin

definition SWMR :: "system ⇒ bool" where
  "SWMR T = (∀i < 2. line_of T i = M ⟶ line_of T (other i) ∉ {S, M})"

definition both :: "(nat ⇒ bool) ⇒ bool" where "both p ⟷ p 0 ∧ p 1"

definition granted :: "line ⇒ system ⇒ nat ⇒ bool" where
  "granted l T i = starts (λm. case m of Grant l' _ ⇒ l' = l | _ ⇒ False) (down T i)"

definition SWMR_state_machine :: "system ⇒ bool" where
  "SWMR_state_machine T = (SWMR T ∧
     (length (up0 T) ≤ 1 ∧ length (up1 T) ≤ 1) ∧ ― ‹one request at a time›
     both (λi. length (down T i) ≤ 1) ∧
     both (λi. up T i ≠ [] ∨ down T i ≠ [] ⟶ line_of T i ∈ {IS, IM}) ∧
     both (λi. up T i = [] ∨ down T i = []) ∧
     (down0 T = [] ∨ down1 T = []) ∧
     both (λi. granted M T i ⟶ line_of T (other i) ∉ {S, M}) ∧
     both (λi. granted S T i ⟶ line_of T (other i) ≠ M) ∧
     (down0 T = [] ∨ down1 T = []))"

definition initial_state :: "system ⇒ bool" where
  "initial_state T = both (λi. line_of T i = I ∧ up T i = [] ∧ down T i = [])"

definition "nobody_writes T = (line_of T 0 ≠ M)"

end
