import Pebbling.Units.Play

/-!
# Plain black pebbles

The theorems on trees and pyramids need only the sets of nodes that can be pebbled at once. A
reversible play, or one that never recomputes, is a play of this simpler game too.
-/

namespace Pebbling

/-- The set has at most `U` nodes. -/
def AtMost (U : Nat) (S : Nat → Prop) : Prop :=
  ∀ nodes : List Nat, nodes.Nodup → (∀ v ∈ nodes, S v) → nodes.length ≤ U

/-- The set can be pebbled at once with `U` black pebbles. -/
inductive Holds (B : Board) (U : Nat) : (Nat → Prop) → Prop
  | start : Holds B U fun _ => False
  | remove {S T} : Holds B U S → (∀ u, T u → S u) → Holds B U T
  | place {S T} (v : Nat) : Holds B U S → (∀ c ∈ B.children v, S c) → (∀ u, T u → S u ∨ u = v) →
    AtMost U T → (B.slides v = false → AtMost U fun u => S u ∨ u = v) → Holds B U T

variable {B : Board} {U : Nat} {S T : Nat → Prop}

theorem AtMost.mono (h : AtMost U S) (part : ∀ u, T u → S u) : AtMost U T :=
  fun nodes distinct all => h nodes distinct fun v hv => part v (all v hv)

theorem Holds.atMost (h : Holds B U S) : AtMost U S := by
  induction h with
  | start => intro nodes _ none; simp [List.eq_nil_iff_forall_not_mem.2 none]
  | remove _ part ih => exact ih.mono part
  | place _ _ _ _ few => exact few

theorem Reach.holds {s : State} {k c : Nat} (h : Reach B U s k c) (valid : B.Valid)
    (kind : B.kind ≠ .white) (ones : ∀ v < B.n, B.size v = 1) : Holds B U (0 < s.b ·) := by
  induction h with
  | start => exact Holds.start.remove (by simp [State.empty])
  | @step s t _ _ _ _ reach step fits ih =>
    have before := reach.fits.whole valid kind
    have few : AtMost U (0 < t.b ·) := fun _ => fits.length_le ones
    cases step with
    | place v => exact ih.place v (by grind [State.Ready]) (by grind) few fun _ => few.mono (by grind)
    | _ => exact ih.remove (by grind)

/-- A bound on pebbling one needed node is a bound on the game. -/
theorem Board.needs_of_holds (valid : B.Valid) (kind : B.kind ≠ .white) (ones : ∀ v < B.n, B.size v = 1)
    {v bound : Nat} (needed : B.Needed v) (h : ∀ U S, Holds B U S → S v → bound ≤ U) : B.Needs bound := by
  intro U c win
  obtain ⟨_, _, won, reach⟩ := win.reach
  obtain ⟨s, _, _, reach, full⟩ :=
    reach.moment (reach.seen_cone valid kind (fun _ => reach.seen_target valid won) needed)
  exact h U _ (reach.holds valid kind ones) (full ▸ valid.parts_pos)

end Pebbling
