/-! Counting and splitting lists. -/

namespace Pebbling

theorem sum_le_of_injective {α β : Type} {xs : List α} {ys : List β} {f : α → Nat} {g : β → Nat} (φ : α → β) (distinct : xs.Nodup)
    (into : ∀ x ∈ xs, φ x ∈ ys ∧ f x ≤ g (φ x)) (injective : ∀ x ∈ xs, ∀ y ∈ xs, φ x = φ y → x = y) :
    (xs.map f).sum ≤ (ys.map g).sum := by
  classical
  induction xs generalizing ys with
  | nil => simp
  | cons x xs ih =>
    have rest := @ih (ys.erase (φ x)) (by grind) (by grind) (by grind)
    have own := into x (by simp)
    have := ((List.perm_cons_erase own.1).map g).sum_nat
    grind

theorem length_le_of_injective {α β : Type} {xs : List α} {ys : List β} (f : α → β) (distinct : xs.Nodup)
    (into : ∀ x ∈ xs, f x ∈ ys) (injective : ∀ x ∈ xs, ∀ y ∈ xs, f x = f y → x = y) :
    xs.length ≤ ys.length := by
  simpa [List.map_const'] using sum_le_of_injective (f := fun _ => 1) (g := fun _ => 1) f distinct (by simpa using into) injective

theorem nodup_flatMap {α β : Type} {xs : List α} {f : α → List β} (distinct : xs.Nodup)
    (each : ∀ x ∈ xs, (f x).Nodup) (disjoint : ∀ x y z, z ∈ f x → z ∈ f y → x = y) : (xs.flatMap f).Nodup :=
  List.pairwise_flatMap.2 ⟨each, distinct.imp (by grind)⟩

theorem nodup_map {α β : Type} {xs : List α} {f : α → β} (distinct : xs.Nodup)
    (injective : ∀ x y, f x = f y → x = y) : (xs.map f).Nodup :=
  List.pairwise_map.2 (distinct.imp (by grind))

theorem le_length_flatMap {α β : Type} {xs : List α} {f : α → List β} {N : Nat}
    (each : ∀ x ∈ xs, N ≤ (f x).length) : xs.length * N ≤ (xs.flatMap f).length := by
  induction xs <;> grind [Nat.add_mul]

theorem length_flatMap_eq {α β : Type} {xs : List α} {f : α → List β} {N : Nat}
    (each : ∀ x ∈ xs, (f x).length = N) : (xs.flatMap f).length = xs.length * N := by
  induction xs <;> grind [Nat.add_mul]

def allPairs (m n : Nat) : List (Fin m × Fin n) := (List.finRange m).flatMap fun a => (List.finRange n).map (a, ·)

theorem mem_allPairs {m n : Nat} (pair : Fin m × Fin n) : pair ∈ allPairs m n :=
  List.mem_flatMap.2 ⟨pair.1, List.mem_finRange _, List.mem_map_of_mem (List.mem_finRange pair.2)⟩

theorem nodup_allPairs (m n : Nat) : (allPairs m n).Nodup :=
  nodup_flatMap (List.nodup_finRange m) (fun _ _ => nodup_map (List.nodup_finRange n) (by simp)) (by grind)

theorem length_allPairs (m n : Nat) : (allPairs m n).length = m * n := by
  simp [allPairs, List.map_const']

theorem exists_pairing (m n : Nat) : ∃ pair : Fin m → Fin n → Fin (m * n), ∀ {a b c d}, pair a b = pair c d → a = c ∧ b = d := by
  have inside (a b) := List.idxOf_lt_length_of_mem (mem_allPairs (m := m) (n := n) (a, b))
  refine ⟨fun a b => ⟨_, length_allPairs m n ▸ inside a b⟩, fun {a b c d} same => Prod.mk.inj ?_⟩
  rw [← List.getElem_idxOf (inside a b), ← List.getElem_idxOf (inside c d)]
  simp only [Fin.mk.inj same]

/-- Lists of so many digits can be numbered. -/
theorem exists_code {base : Nat} (pos : 0 < base) (length : Nat) : ∃ code : List Nat → Fin (base ^ length), ∀ {xs ys},
    (xs.length = length ∧ ∀ x ∈ xs, x < base) → (ys.length = length ∧ ∀ y ∈ ys, y < base) → code xs = code ys → xs = ys := by
  induction length with
  | zero => exact ⟨fun _ => ⟨0, Nat.one_pos⟩, by simp +contextual⟩
  | succ length ih =>
    have ⟨code, rest⟩ := ih
    have ⟨pair, injective⟩ := exists_pairing (base ^ length) base
    refine ⟨fun xs => pair (code xs.tail) ⟨xs.headD 0 % base, Nat.mod_lt _ pos⟩, ?_⟩
    rintro (_ | ⟨x, xs⟩) (_ | ⟨y, ys⟩) one other same <;> simp at one other
    have ⟨tails, heads⟩ := injective same
    rw [show xs = ys from rest ⟨one.1, one.2.2⟩ ⟨other.1, other.2.2⟩ tails]
    simpa [Nat.mod_eq_of_lt, one, other] using heads

theorem exists_last {α : Type} {xs : List α} {p : α → Prop} (found : ∃ x ∈ xs, p x) :
    ∃ front x back, xs = front ++ x :: back ∧ p x ∧ ∀ y ∈ back, ¬p y := by
  induction xs with
  | nil => simp at found
  | cons x xs ih =>
    by_cases later : ∃ y ∈ xs, p y
    · obtain ⟨front, y, back, rfl, h⟩ := ih later
      exact ⟨x :: front, y, back, rfl, h⟩
    · exact ⟨[], x, xs, rfl, by grind⟩

variable {k : Nat}

/-- The lists of at most `n` values. -/
def listsUpTo (k : Nat) : Nat → List (List (Fin k))
  | 0 => [[]]
  | n + 1 => [] :: (List.finRange k).flatMap fun a => (listsUpTo k n).map (a :: ·)

theorem mem_listsUpTo {n : Nat} {values : List (Fin k)} : values ∈ listsUpTo k n ↔ values.length ≤ n := by
  induction n generalizing values <;> cases values <;> simp [listsUpTo, *]

theorem nodup_listsUpTo (n : Nat) : (listsUpTo k n).Nodup := by
  induction n with
  | zero => simp [listsUpTo]
  | succ n ih =>
    exact List.nodup_cons.2
      ⟨by simp, nodup_flatMap (List.nodup_finRange k) (fun _ _ => nodup_map ih (by simp)) (by grind)⟩

end Pebbling
