import Pebbling.Lemmas.MovesLeft
import Pebbling.Search.Closure
import Pebbling.Search.Masks

/-! What the searches of the black and the reversible game share. -/

namespace Pebbling

variable {B : Board} {U k c : Nat} {s : State} {P : Position}

/-- Both games are played from their end. -/
def backwardStart (B : Board) : Position :=
  if B.keep then { black := B.targets.reverse } else { pending := B.targets.reverse }

def Position.size (P : Position) (B : Board) : Nat := weigh B.size P.black + weigh B.size P.white

def Position.isBare (P : Position) : Bool := P.black.isEmpty && P.white.isEmpty && P.pending.isEmpty

/-- The nodes that may not be done with yet, since a marked node above needs them again, and they
may not be placed twice. -/
def neededAgain (M : Masks B) (P : Position) : Nat :=
  if M.onceSet = 0 then 0 else M.below P.marked &&& M.onceSet

theorem testBit_neededAgain (M : Masks B) {v : Nat} :
    (neededAgain M P).testBit v ↔ (M.below P.marked).testBit v ∧ v < B.n ∧ B.recomputes v = false := by
  rw [← M.onceSet_spec, neededAgain]
  split <;> simp [*]

/-- The state has the position's black, and has seen its pending targets. -/
structure Position.Within (P : Position) (B : Board) (s : State) : Prop where
  white : P.white = []
  distinct : P.black.Nodup
  black : ∀ v ∈ P.black, 0 < s.b v
  pending : ∀ v ∈ P.pending, v < B.n ∧ s.seen v

theorem Position.mem_marked {v : Nat} : v ∈ P.marked ↔ v ∈ P.pending ∨ v ∈ P.white ∨ v ∈ P.black := by
  simp [marked]

theorem Position.exists_marked (h : P.isBare = false) : ∃ v, v ∈ P.marked := by
  apply List.exists_mem_of_ne_nil
  grind [isBare, marked, List.append_eq_nil_iff, List.isEmpty_iff]

theorem Won.within_start (won : Won B s) (valid : B.Valid) : (backwardStart B).Within B s := by
  have ⟨_, kept, visited, _⟩ := won
  have := valid.parts_pos
  unfold backwardStart
  split
  · exact ⟨rfl, (List.reverse_perm _).nodup_iff.2 Board.targets_nodup, by simp; grind, by simp⟩
  · exact ⟨rfl, by simp, by simp, by
      simpa using fun v target => ⟨Board.lt_of_isTarget target, visited (by grind) v target⟩⟩

namespace Position.Within

theorem marked (h : P.Within B s) (reach : Reach B U s k c) (valid : B.Valid) (kind : B.kind ≠ .white)
    {v : Nat} (mark : v ∈ P.marked) : v < B.n ∧ s.seen v := by
  obtain pending | white | black := mem_marked.1 mark
  · exact h.pending v pending
  · simp [h.white] at white
  · exact ⟨reach.fits.lt_of_black (h.black v black), reach.seen_of_black valid kind (h.black v black)⟩

theorem size_le (h : P.Within B s) (fits : Fits B U s) : P.size B ≤ U := by
  simpa [size, h.white] using fits.weigh_le h.distinct h.black

theorem image (h : P.Within B s) (fits : Fits B U s) (σ : Symmetry B) :
    (P.map σ.image).Within B (σ.move s) where
  white := by simp [map, h.white, mapMarks]
  distinct := σ.nodup_map h.distinct
  black v hv := (σ.move_spec fits v).1 ▸ h.black _ (σ.mem_map.1 hv)
  pending v hv :=
    have pending := h.pending _ (σ.mem_map.1 hv)
    ⟨σ.source_lt.1 pending.1, (σ.move_spec fits v).2.2.2 pending⟩

end Position.Within

/-- Just before its only placement, a node is not below any that has been seen. -/
theorem not_neededAgain (M : Masks B) (reach : Reach B U s k c) (valid : B.Valid)
    (kind : B.kind ≠ .white) {v : Nat} (others : ∀ u ∈ P.marked, u ≠ v → s.seen u)
    (fresh : B.recomputes v = false → ¬s.seen v) : (neededAgain M P).testBit v = false := by
  refine Bool.eq_false_iff.2 fun needed => ?_
  obtain ⟨below, _, once⟩ := (testBit_neededAgain M).1 needed
  obtain ⟨u, mark, below⟩ := M.testBit_below.1 below
  have : v < u := below.least (closed := (· < u)) (fun _ => valid.child_lt)
    fun _ h _ child => Nat.lt_trans (valid.child_lt child) h
  have seen := others u mark (by omega)
  exact fresh once (reach.seen_cone valid kind (fun _ => reach.seen_child valid kind seen) below)

end Pebbling
