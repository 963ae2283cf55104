import Pebbling.Branching.Shared.Digits
import Pebbling.Branching.Shared.Paths

/-!
# State pebbles (Definition 6.1), digit by digit

`vary d a` is an input that has `a` in place of the digit `x d`. The digit is black at a state if no
other value gets there. It is white if all values get there, but no other can finish.
-/

namespace Pebbling

variable {D : Dag} {k base : Nat}

/-- An input's digits, and the inputs that differ from it in one digit. -/
structure Neighbourhood (P : Program D k) (base : Nat) where
  x : Nat → Fin base
  vary : Nat → Fin base → Input k

namespace Neighbourhood

variable {P : Program D k} (N : Neighbourhood P base) {s t : Fin P.size} {d : Nat}

def Black (s : Fin P.size) (d : Nat) : Prop := ∀ a, P.Reaches (N.vary d a) s → a = N.x d

def White (s : Fin P.size) (d : Nat) : Prop :=
  ∀ a, P.Reaches (N.vary d a) s ∧ (P.Finishes (N.vary d a) s → a = N.x d)

theorem disjoint (two : 2 ≤ base) (black : N.Black s d) : ¬N.White s d := fun white =>
  have ⟨a, other⟩ := exists_other two (N.x d)
  other (black a (white a).1)

theorem not_white (two : 2 ≤ base) (finishes : ∀ I, P.Finishes I s) : ¬N.White s d := fun white =>
  have ⟨a, other⟩ := exists_other two (N.x d)
  other ((white a).2 (finishes _))

theorem not_black_start (two : 2 ≤ base) (d : Nat) : ¬N.Black P.start d := fun black =>
  have ⟨a, other⟩ := exists_other two (N.x d)
  other (black a Program.reaches_start)

/-- No other value of a pebbled digit passes the state. -/
theorem eq_of_passes (pebbled : N.Black s d ∨ N.White s d) {a : Fin base} (passes : P.Passes (N.vary d a) s) :
    a = N.x d :=
  pebbled.elim (· a passes.1) fun white => (white a).2 passes.2

/-- Propositions 6.7, 6.8 and 7.2: along an edge that the digit has no say in, black can only fall,
and white can only rise. -/
theorem along {q : Variable k} (label : P.label s = .query q) (edge : ∀ a, (N.vary d a q, t) ∈ P.edges s) :
    (N.Black t d → N.Black s d) ∧ (N.White s d → N.White t d) :=
  ⟨fun black a reaches => black a (reaches.next label (edge a)),
    fun white a => ⟨(white a).1.next label (edge a), fun finishes => (white a).2 (finishes.previous label (edge a))⟩⟩

end Neighbourhood

end Pebbling
