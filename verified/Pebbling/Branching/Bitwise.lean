import Pebbling.Branching.Shared.StatePebbles

/-!
# Bitwise-independent thrifty programs (§6), on any DAG

Each bit of a value is a unit of pebble. The state pebbles of the bits are a fractional pebbling, in
any thrifty program. Independence serves only to show that a state gives its pebbled bits away.
-/

namespace Pebbling.Bitwise

open Program

variable {bits : Nat} {D : Dag} {P : Program D (2 ^ bits)} {x y : Nat → Fin 2} {s : Fin P.size} {d : Nat} {goal : Goal}

/-- Each node's value, where digit `v * bits + j` is bit `j` of the node `v`. -/
noncomputable def values (bits : Nat) (x : Nat → Fin 2) (v : Nat) : Fin (2 ^ bits) :=
  (exists_number bits fun j => x (v * bits + j) = 1).choose

theorem testBit_values (x : Nat → Fin 2) (v : Nat) {j : Nat} (hj : j < bits) :
    (values bits x v).val.testBit j = decide (x (v * bits + j) = 1) :=
  (exists_number bits fun j => x (v * bits + j) = 1).choose_spec j hj

theorem values_congr {v : Nat} (same : ∀ j < bits, x (v * bits + j) = y (v * bits + j)) :
    values bits x v = values bits y v :=
  eq_of_testBit rfl fun j low => by rw [testBit_values x v low, testBit_values y v low, same j low]

theorem digit_eq (pos : 0 < bits) (same : values bits x (d / bits) = values bits y (d / bits)) : x d = y d := by
  have := congrArg (·.val.testBit (d % bits)) same
  simp only [testBit_values _ _ (Nat.mod_lt d pos), Nat.div_add_mod'] at this
  grind

noncomputable abbrev input (bits : Nat) (x : Nat → Fin 2) : Input (2 ^ bits) := .constant (values bits x)

noncomputable abbrev around (P : Program D (2 ^ bits)) (x : Nat → Fin 2) : Neighbourhood P 2 :=
  ⟨x, fun d a => input bits (update x d a)⟩

abbrev Pebbled (P : Program D (2 ^ bits)) (x : Nat → Fin 2) (s : Fin P.size) (d : Nat) : Prop :=
  (around P x).Black s d ∨ (around P x).White s d

/-- Proposition 6.3: the inputs that pass a state agree on its pebbled bits. -/
theorem pinned (independent : P.BitwiseIndependent) (one : P.Passes (input bits x) s)
    (other : P.Passes (input bits y) s) (pebbled : Pebbled P x s d) : x d = y d := by
  refine ((around P x).eq_of_passes pebbled ((independent.2 s).2 _ fun v _ j hj => ?_)).symm
  rw [Nat.log2_two_pow] at hj
  by_cases own : v * bits + j = d
  · exact ⟨_, other, by simp [testBit_values _ _ hj, own]⟩
  · exact ⟨_, one, by simp [testBit_values _ _ hj, update, own]⟩

abbrev game (D : Dag) (goal : Goal) (ending : Ending) (limit : Nat) (pos : 0 < bits) : BoundedGame :=
  ⟨D, goal, .fractional, ending, bits, limit, pos, by simp, nofun⟩

/-- Proposition 6.9, turned round: the state pebbles along a path are a pebbling. -/
theorem wins (solves : P.Solves goal) (wanted : D.Wants goal (input bits x)) (thrifty : P.Thrifty) {ending : Ending}
    {limit : Nat} (pos : 0 < bits)
    (few : ∀ s, P.Passes (input bits x) s → count (D.varying goal * bits) (Pebbled P x s) ≤ limit)
    {before after} (c : P.Computation (input bits x) before s after) :
    (game D goal ending limit pos).Wins ((around P x).Black s) ((around P x).White s) := by
  have within {s} (passes : P.Passes (input bits x) s) :
      (game D goal ending limit pos).Within ((around P x).Black s) ((around P x).White s) :=
    ⟨fun _ => (around P x).disjoint (Nat.le_refl 2), few s passes, nofun⟩
  induction after generalizing before s with
  | nil =>
    refine .done (within c.passes) (fun d (root : d / bits = D.root) a reaches => ?_)
      fun _ _ => (around P x).not_white (Nat.le_refl 2) fun _ => c.isFinal.finishes
    have same := (solves.same_root wanted c.isFinal c.passes.1 reaches).symm
    simpa using digit_eq (x := update x d a) (y := x) (d := d) pos (by simpa [root] using same)
  | cons r after ih =>
    have ⟨label, t, edge, next⟩ := c.next
    refine (ih next).work (within c.passes) (P.asks_variables _ _ label).1 (fun d child => ?_) fun d other => ?_
    · have only (a) (passes : P.Passes (input bits (update x d a)) s) : a = x d := by
        have same := thrifty.same_children passes c.passes label _ child
        simpa using digit_eq (x := update x d a) (y := x) (d := d) pos (by simpa using same)
      -- A bit has just one other value, so that either fails to get here or fails to finish.
      refine Classical.or_iff_not_imp_left.2 fun not_black a => ?_
      obtain ⟨b, reaches, differs⟩ : ∃ b, P.Reaches (input bits (update x d b)) s ∧ b ≠ x d := by
        simpa only [Neighbourhood.Black, Classical.not_forall, exists_prop] using not_black
      have arrives : P.Reaches (input bits (update x d a)) s := by
        obtain rfl | rfl : a = b ∨ a = x d := by omega
        · exact reaches
        · simpa using c.passes.1
      exact ⟨arrives, fun finishes => only a ⟨arrives, finishes⟩⟩
    · refine (around P x).along label fun a => ?_
      have : values bits (update x d a) r.1.node = values bits x r.1.node := values_congr fun j hj =>
        if_neg fun (own : _ = d) => other (own ▸ (game D goal ending limit pos).digit_div hj)
      simpa [Input.constant, this] using edge

theorem lower_bound {k : Nat} {P : Program D k} (solves : P.Solves goal) (thrifty : P.Thrifty)
    (independent : P.BitwiseIndependent) {ending : Ending} {a b : Nat} (b_pos : 0 < b)
    (needs : D.NeedsFor goal .fractional ending (a / b)) : k ^ a ≤ P.size ^ b := by
  obtain ⟨bits, rfl⟩ : ∃ bits, k = 2 ^ bits := ⟨_, independent.1⟩
  obtain rfl | pos := Nat.eq_zero_or_pos bits
  · exact P.pow_le_size (by omega) a b
  refine pow_le_of_limits Nat.two_pos P.start.pos b_pos fun limit below => ?_
  refine (game D goal ending limit pos).argument Nat.two_pos needs below
    (fun x s F => P.Passes (input bits x) s ∧ F = Pebbled P x s) (fun x zero few => ?_) ?_
  · have wanted : D.Wants goal (input bits x) := Dag.wants_constant fun v fixed =>
      congrArg Fin.val <| eq_of_testBit (b := 0) rfl fun j low => by
        have := zero (v * bits + j) (Nat.le_trans (Nat.mul_le_mul_right bits fixed) (Nat.le_add_right ..))
        simp [testBit_values x v low, Fin.ext_iff, this]
    have ⟨_, c⟩ := solves.computation wanted
    exact (wins solves wanted thrifty pos (fun s passes => few s _ ⟨passes, rfl⟩) c).isWon
      ((around P x).not_black_start (Nat.le_refl 2))
  · rintro x y s _ _ ⟨one, rfl⟩ ⟨other, _⟩ _ d _ pebbled
    exact pinned independent one other pebbled

end Pebbling.Bitwise
