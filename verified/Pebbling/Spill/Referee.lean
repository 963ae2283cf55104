import Pebbling.Program.Referee
import Pebbling.Spill.Specification

/-! The referee with a slow memory. As in `Program/Referee.lean`, only the load is kept as a running sum. -/

namespace Pebbling.Spill

variable (G : Graph) (R : Rules) (M : SlowMemory)

instance (C : SpillConfiguration) (move : SpillMove) : Decidable (SpillAllowed G R M C move) := by
  cases move <;> unfold SpillAllowed <;> infer_instance

def change : SpillMove → Rat
  | .fast move => move.change G
  | .load v => G.weight v 1
  | .store _ | .erase _ => 0

/-- The greatest load from `C` on, or `peak` if that is more. An error counts the legal moves. -/
def replay (C : SpillConfiguration) (load peak : Rat) (played : Nat) : List SpillMove → Except Nat Rat
  | [] => if SpillFinished G R M C then .ok (max peak load) else .error played
  | move :: moves =>
    if SpillAllowed G R M C move then replay (C.after move) (load + change G move) (max peak load) (played + 1) moves
    else .error played

variable {G R M} {C : SpillConfiguration}

theorem load_after (sized : C.fast.Sized G) (move : SpillMove) :
    (C.after move).fast.Sized G ∧ (C.after move).fast.load G = C.fast.load G + change G move := by
  cases move with
  | fast move => exact Pebbling.load_after sized move
  | load v => exact ⟨by simpa [SpillConfiguration.after, Configuration.Sized] using sized, (load_modify sized ..).1⟩
  | _ => exact ⟨sized, (Rat.add_zero _).symm⟩

theorem replay_sound {moves : List SpillMove} {peak result : Rat} {played : Nat} (sized : C.fast.Sized G)
    (h : replay G R M C (C.fast.load G) peak played moves = .ok result) :
    SpillLegalFrom G R M C moves ∧ result = max peak (spillPeakFrom G C moves) := by
  induction moves generalizing C peak played with
  | nil =>
    unfold replay at h
    split at h <;> cases h
    exact ⟨‹_›, rfl⟩
  | cons move moves ih =>
    have ⟨next, load⟩ := load_after sized move
    unfold replay at h
    split at h
    · obtain ⟨legal, rfl⟩ := ih next (load ▸ h)
      refine ⟨⟨‹_›, legal⟩, ?_⟩
      simp only [spillPeakFrom]
      clear h ih load
      grind
    · cases h

theorem load_le_spillPeakFrom (moves : List SpillMove) : C.fast.load G ≤ spillPeakFrom G C moves := by
  cases moves <;> simp only [spillPeakFrom] <;> grind

/-- The pebbles of a legal strategy. -/
def referee (G : Graph) (R : Rules) (M : SlowMemory) (moves : List SpillMove) :
    Except Failure { peak : Rat // SpillLegal G R M moves ∧ spillPebbles G M moves = peak } := do
  let ⟨black, holds⟩ ← confirm (R.game = .black ∧ M.Holds G (SpillConfiguration.start G M).stored)
  let start := (SpillConfiguration.start G M).fast.load G
  match h : replay G R M (.start G M) start start 0 moves with
  | .ok peak =>
    have ⟨legal, eq⟩ := replay_sound (by simp [Configuration.Sized, Configuration.empty, SpillConfiguration.start]) h
    have := @load_le_spillPeakFrom G (.start G M) moves
    pure ⟨peak, ⟨black, holds, legal⟩, by rw [eq, Rat.max_def, if_pos this]; rfl⟩
  | .error played => illegal played moves.length

end Pebbling.Spill
