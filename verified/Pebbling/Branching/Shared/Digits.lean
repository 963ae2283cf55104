import Pebbling.Branching.Shared.Amounts
import Pebbling.Branching.Shared.Bottleneck

/-!
# The pebbling argument

A value has one digit for each unit of a pebble, and digit `d` belongs to the node `d / parts`. A
proof says which digits are black and which are white along a computation path. Either some state
gives away more digits than the limit, or the path is a pebbling within the limit. Below the
pebbling number it cannot be that, so each input has a *supercritical* state.
-/

namespace Pebbling

namespace BoundedGame

variable (B : BoundedGame)

def digits : Nat := B.dag.varying B.goal * B.parts

/-- The game with whole pebbles, where a node is its own only digit. -/
abbrev ofWhole (D : Dag) (goal : Goal) (game : Game) (ending : Ending) (limit : Nat) (free : game ≠ .reversible) : BoundedGame :=
  ⟨D, goal, game, ending, 1, limit, Nat.one_pos, fun _ => rfl, free⟩

/-- How many of the node's digits are in the set. -/
noncomputable def units (S : Nat → Prop) (v : Nat) : Nat := count B.parts fun j => S (v * B.parts + j)

/-- These digits may be black and white at once. -/
structure Within (black white : Nat → Prop) : Prop where
  disjoint : ∀ d, black d → ¬white d
  load : count B.digits (fun d => black d ∨ white d) ≤ B.limit
  no_white : B.game = .black → ∀ d, ¬white d

/-- The game can be won from here, within the limit. -/
structure Wins (black white : Nat → Prop) : Prop where
  within : B.Within black white
  ends : B.CanEnd False (B.units black) (B.units white)

variable {B} {black white black' white' S T : Nat → Prop} {v : Nat}

theorem digit_div {j : Nat} (hj : j < B.parts) : (v * B.parts + j) / B.parts = v := by
  rw [Nat.mul_comm, Nat.mul_add_div B.parts_pos, Nat.div_eq_of_lt hj, Nat.add_zero]

theorem units_mono (h : ∀ d, d / B.parts = v → S d → T d) : B.units S v ≤ B.units T v :=
  count_mono fun _ hj => h _ (digit_div hj)

theorem units_eq_zero (h : ∀ d, d / B.parts = v → ¬S d) : B.units S v = 0 :=
  total_eq_zero fun _ hj => if_neg (h _ (digit_div hj))

theorem units_eq_parts (h : ∀ d, d / B.parts = v → S d) : B.units S v = B.parts := by
  rw [units, count, total_congr (g := fun _ => 1) fun _ hj => if_pos (h _ (digit_div hj))]
  induction B.parts <;> simp [total, *]

theorem total_units (n : Nat) : total n (B.units S) = count (n * B.parts) S := by
  have split (start j) : count (start + j) S = count start S + count j fun i => S (start + i) := by
    unfold count
    induction j <;> simp [total, ← Nat.add_assoc, *]
  induction n with
  | zero => simp [count, total]
  | succ n ih => rw [total, ih, Nat.succ_mul, split, units]

theorem Within.units_add (h : B.Within black white) (v : Nat) :
    B.units black v + B.units white v = B.units (fun d => black d ∨ white d) v := by
  have := h.disjoint
  exact total_add.symm.trans (total_congr (by grind))

theorem Within.fits (h : B.Within black white) : B.Fits (B.units black) (B.units white) where
  capacity v _ := by
    rw [h.units_add, ← B.units_eq_parts (S := fun _ => True) (v := v) (by simp)]
    exact units_mono (by simp)
  load := by simpa only [h.units_add, total_units, digits] using h.load
  no_white game _ _ := units_eq_zero fun d _ => h.no_white game d

theorem Wins.done (within : B.Within black white) (root : ∀ d, d / B.parts = B.dag.root → black d)
    (bare : ∀ d, d / B.parts < B.dag.nodes → ¬white d) : B.Wins black white :=
  ⟨within, .done within.fits (units_eq_parts root) fun _ _ => units_eq_zero (by grind)⟩

/-- Black may fall and white may rise. -/
theorem Wins.free (rest : B.Wins black' white') (within : B.Within black white)
    (le : ∀ d, (black' d → black d) ∧ (white d → white' d)) : B.Wins black white :=
  ⟨within, rest.ends.free within.fits rest.within.fits fun _ _ => ⟨units_mono (by grind), units_mono (by grind)⟩⟩

/-- So they may on the other nodes, while one whose children are pebbled changes in any way. -/
theorem Wins.work (rest : B.Wins black' white') (within : B.Within black white) (hv : v < B.dag.nodes)
    (ready : ∀ d, d / B.parts ∈ B.dag.children v → black d ∨ white d)
    (le : ∀ d, d / B.parts ≠ v → (black' d → black d) ∧ (white d → white' d)) : B.Wins black white :=
  ⟨within, rest.ends.work within.fits rest.within.fits hv
    (fun c _ => (within.units_add c).trans (units_eq_parts (by grind)))
    fun _ _ _ => ⟨units_mono (by grind), units_mono (by grind)⟩⟩

/-- The game can be won from the empty configuration. -/
def IsWon (B : BoundedGame) : Prop := B.CanEnd False (fun _ => 0) fun _ => 0

theorem Wins.isWon (h : B.Wins black white) (bare : ∀ d, ¬black d) : B.IsWon :=
  h.ends.free (h.within.fits.of_le (by simp)) h.within.fits fun _ _ => ⟨Nat.le_of_eq (units_eq_zero (by grind)), by simp⟩

/-- **The pebbling argument**, for inputs that are given by their digits to some base. -/
theorem argument (B : BoundedGame) {size base : Nat} {p : Rat} (pos : 0 < base)
    (needs : B.dag.NeedsFor B.goal B.game B.ending p) (below : B.limit < p * B.parts)
    (Charged : (Nat → Fin base) → Fin size → (Nat → Prop) → Prop)
    (pebbles : ∀ x, (∀ d, B.digits ≤ d → (x d).val = 0) → (∀ s F, Charged x s F → count B.digits F ≤ B.limit) → B.IsWon)
    (decodes : ∀ x y s F G, Charged x s F → Charged y s G → (∀ d, ¬F d → ¬G d → x d = y d) →
      ∀ d < B.digits, F d → x d = y d) : base ^ (B.limit + 1) ≤ size := by
  refine bottleneck_of_digits pos Charged (fun x zero => Classical.byContradiction fun none => ?_) decodes
  exact Rat.not_le.2 below (CanEnd.needs_le (pebbles x zero (by grind)) needs)

end BoundedGame

/-- A bound at each limit below `a / b` pebbles gives the bound at that fraction. -/
theorem pow_le_of_limits {base size parts a b : Nat} (base_pos : 0 < base) (size_pos : 0 < size) (b_pos : 0 < b)
    (h : ∀ limit : Nat, limit < (a / b : Rat) * parts → base ^ (limit + 1) ≤ size) :
    (base ^ parts) ^ a ≤ size ^ b := by
  rw [← Nat.pow_mul]
  obtain zero | pos := Nat.eq_zero_or_pos (parts * a)
  · exact zero ▸ Nat.pow_pos size_pos
  let limit := (parts * a - 1) / b
  have below : limit * b < parts * a := Nat.lt_of_le_of_lt (Nat.div_mul_le_self _ _) (by omega)
  have above : parts * a ≤ (limit + 1) * b := by
    have := Nat.lt_mul_div_succ (parts * a - 1) b_pos
    grind
  have bound := h limit <| by
    have cancel : (a / b : Rat) * b = a := Rat.div_mul_cancel (by simpa using Nat.ne_of_gt b_pos)
    rw [← Rat.mul_lt_mul_right (Rat.natCast_pos.2 b_pos), Rat.mul_comm (a / b), Rat.mul_assoc, cancel]
    exact_mod_cast below
  calc base ^ (parts * a) ≤ base ^ ((limit + 1) * b) := Nat.pow_le_pow_right base_pos above
    _ ≤ size ^ b := Nat.pow_mul .. ▸ Nat.pow_le_pow_left bound b

end Pebbling
