import Pebbling.Branching.Shared.Queries

/-!
# Renaming

Add `σ v` to each value of the node `v`, modulo `k`. That moves the entries of its parents' tables. Over all
such shifts, each entry comes to each place equally often.
-/

namespace Pebbling.Dag

variable (D : Dag) {k : Nat}

def shift (σ : Nat → Fin k) (q : Variable k) : Variable k := ⟨q.node, q.arguments.mapIdx fun i a => a + σ (D.children q.node)[i]!⟩

variable [NeZero k]

def unshift (σ : Nat → Fin k) : Variable k → Variable k := D.shift (0 - σ ·)

def renamed (σ : Nat → Fin k) (I : Input k) : Input k := fun q => I (D.unshift σ q) + σ q.node

/-- Those that leave the root alone. -/
def shifts (k : Nat) [NeZero k] : List (Nat → Fin k) := variations (fun _ => List.finRange k) (fun _ => 0) (List.range D.root)

variable {D} {σ τ x : Nat → Fin k} {q : Variable k} {v : Nat}

@[simp] theorem unshift_shift : D.unshift σ (D.shift σ q) = q :=
  congrArg (Variable.mk q.node) (List.ext_getElem (by simp [shift]) (by simp [shift]; grind))

@[simp] theorem shift_unshift : D.shift σ (D.unshift σ q) = q :=
  congrArg (Variable.mk q.node) (List.ext_getElem (by simp [unshift, shift]) (by simp [unshift, shift]; grind))

omit [NeZero k] in
theorem shift_map : D.shift σ ⟨v, (D.children v).map x⟩ = ⟨v, (D.children v).map fun c => x c + σ c⟩ :=
  congrArg (Variable.mk v) (List.ext_getElem (by simp) (by simp +contextual))

theorem value_renamed (I : Input k) (v : Nat) : D.value (D.renamed σ I) v = D.value I v + σ v :=
  value_unique (x := fun v => D.value I v + σ v) (fun v => by rw [renamed, ← shift_map, unshift_shift, value_eq I v]; rfl) v

theorem thrifty_renamed (I : Input k) (v : Nat) : D.thrifty (D.renamed σ I) v = D.shift σ (D.thrifty I v) := by
  simp [thrifty, shift_map, value_renamed]

theorem mem_shifts : σ ∈ D.shifts k ↔ ∀ v, D.root ≤ v → σ v = 0 := by simp [shifts, mem_variations]

theorem shifts_pos : 0 < (D.shifts k).length := List.length_pos_of_mem (mem_shifts.2 fun _ _ => rfl)

theorem eq_map (mem : q ∈ D.entries k v) : v < D.nodes ∧ ∃ x, q = ⟨v, (D.children v).map x⟩ := by
  obtain ⟨has, rfl⟩ := mem_entries.1 mem
  exact ⟨has.1, has.exists_values.imp fun _ same => by simpa [thrifty] using same.symm⟩

theorem sum_swap {α β : Type} (xs : List α) (ys : List β) (f : α → β → Nat) :
    (xs.map fun a => (ys.map (f a)).sum).sum = (ys.map fun b => (xs.map (f · b)).sum).sum := by
  induction xs with
  | nil => simp [List.map_const']
  | cons a xs ih =>
    simp only [List.map_cons, List.sum_cons, ih]
    clear ih
    induction ys <;> grind

theorem sum_mono {α : Type} {xs : List α} {f g : α → Nat} (h : ∀ a ∈ xs, f a ≤ g a) : (xs.map f).sum ≤ (xs.map g).sum := by
  induction xs <;> grind

theorem sum_mul {α : Type} (xs : List α) (f : α → Nat) (n : Nat) : (xs.map (n * f ·)).sum = n * (xs.map f).sum := by
  induction xs <;> grind

/-- What one entry gets on average over the shifts is at most the table's average. -/
theorem average (f : Variable k → Nat) (mem : q ∈ D.entries k v) :
    (D.entries k v).length * ((D.shifts k).map fun σ => f (D.shift σ q)).sum ≤ (D.shifts k).length * ((D.entries k v).map f).sum := by
  have alike (p) (other : p ∈ D.entries k v) :
      ((D.shifts k).map fun σ => f (D.shift σ q)).sum ≤ ((D.shifts k).map fun σ => f (D.shift σ p)).sum := by
    obtain ⟨inside, x, rfl⟩ := eq_map mem
    obtain ⟨_, y, rfl⟩ := eq_map other
    refine sum_le_of_injective (fun σ c => if c < D.root then σ c + x c - y c else σ c)
      (nodup_variations List.nodup_range fun _ => List.nodup_finRange k)
      (fun σ own => ⟨by grind [mem_shifts], Nat.le_of_eq ?_⟩) fun σ _ τ _ same => funext fun c => by have := congrFun same c; grind
    rw [shift_map, shift_map]
    congr 2
    exact List.map_congr_left fun c child => by have := D.child_lt child; grind [root]
  have permuted (σ : Nat → Fin k) : ((D.entries k v).map fun p => f (D.shift σ p)).sum ≤ ((D.entries k v).map f).sum :=
    sum_le_of_injective (D.shift σ) nodup_entries (fun p own => ⟨by simpa [mem_entries, shift, Has] using own, Nat.le_refl _⟩)
      fun _ _ _ _ same => by simpa using congrArg (D.unshift σ) same
  have := Nat.le_trans (sum_mono alike) (sum_swap .. ▸ sum_mono (xs := D.shifts k) fun σ _ => permuted σ)
  simpa [List.map_const'] using this

/-- If fewer than one entry in `m` is bad, some shift moves each of the first `m` to a good one. -/
theorem exists_shift (isBad : Variable k → Bool) {m : Nat} (few : (D.entries k v).countP isBad * m < (D.entries k v).length) :
    ∃ σ, ∀ q ∈ (D.entries k v).take m, ¬isBad (D.shift σ q) := by
  refine Classical.byContradiction fun none => ?_
  have counted (list : List (Variable k)) (p : Variable k → Bool) : (list.map (p · |>.toNat)).sum = list.countP p := by
    induction list <;> grind
  have hit : (D.shifts k).length ≤ (((D.entries k v).take m).map fun q => ((D.shifts k).map fun σ => (isBad (D.shift σ q)).toNat).sum).sum := by
    rw [sum_swap]
    refine Nat.le_trans (by simp [List.map_const']) (sum_mono (f := fun _ => 1) fun σ _ => ?_)
    rw [counted]
    exact List.countP_pos_iff.2 (by simpa using not_exists.1 none σ)
  have spread := sum_mono (xs := (D.entries k v).take m) fun q mem => average (isBad · |>.toNat) (List.mem_of_mem_take mem)
  simp only [sum_mul, List.map_const', List.sum_replicate_nat, counted (D.entries k v)] at spread
  have := Nat.mul_le_mul_left (D.entries k v).length hit
  have := Nat.mul_lt_mul_of_pos_left few (shifts_pos (D := D) (k := k))
  have := Nat.mul_le_mul_right ((D.shifts k).length * (D.entries k v).countP isBad) (List.length_take_le m (D.entries k v))
  grind

end Pebbling.Dag
