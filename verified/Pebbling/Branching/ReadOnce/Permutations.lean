import Pebbling.Branching.Shared.Bottleneck
import Pebbling.Branching.Specification

/-! There are `k!` permutations of the values, which is at least `k^(k/2)`. -/

namespace Pebbling.ReadOnce

/-- Pair each factor `i` with `k + 1 - i`. Their product is at least `k`. -/
theorem pow_le_factorial_sq (k : Nat) : k ^ k ≤ factorial k * factorial k := by
  suffices ∀ i j, i + j = k → k ^ i * factorial j ≤ factorial i * factorial k by simpa [factorial] using this k 0 rfl
  intro i
  induction i with
  | zero => simp +contextual [factorial]
  | succ i ih =>
    intro j sum
    calc k ^ (i + 1) * factorial j = k * (k ^ i * factorial j) := by grind
      _ ≤ (i + 1) * (j + 1) * (k ^ i * factorial j) := Nat.mul_le_mul_right _ (by grind)
      _ = (i + 1) * (k ^ i * factorial (j + 1)) := by grind [factorial]
      _ ≤ (i + 1) * (factorial i * factorial k) := Nat.mul_le_mul_left _ (ih (j + 1) (by omega))
      _ = factorial (i + 1) * factorial k := by grind [factorial]

theorem pow_le_factorial {k t : Nat} (pos : 0 < k) (half : 2 * t ≤ k) : k ^ t ≤ factorial k :=
  Nat.mul_self_le_mul_self_iff.1 <|
    calc k ^ t * k ^ t = k ^ (t + t) := (Nat.pow_add ..).symm
      _ ≤ k ^ k := Nat.pow_le_pow_right pos (by omega)
      _ ≤ _ := pow_le_factorial_sq k

variable {k : Nat}

structure IsPermutation (σ : Fin k → Fin k) : Prop where
  injective : ∀ a b, σ a = σ b → a = b
  surjective : ∀ b, ∃ a, σ a = b

/-- The last value of a permutation is the one that is left over. -/
theorem IsPermutation.ext {σ τ : Fin k → Fin k} (one : IsPermutation σ) (other : IsPermutation τ) (last : Fin k)
    (same : ∀ a, a ≠ last → σ a = τ a) : σ = τ := by
  have ⟨a, image⟩ := other.surjective (σ last)
  have := one.injective a last
  funext b
  grind

def swap (a b c : Fin k) : Fin k := if c = a then b else if c = b then a else c

theorem swap_swap (a b c : Fin k) : swap a b (swap a b c) = c := by grind [swap]

/-- The permutations of the first `n` values. Each comes from one of `n - 1` values by one swap. -/
def permutations (k : Nat) : (n : Nat) → n ≤ k → List (Fin k → Fin k)
  | 0, _ => [id]
  | n + 1, h => (List.finRange (n + 1)).flatMap fun i =>
    (permutations k n (by omega)).map (swap ⟨n, h⟩ (i.castLE h) ∘ ·)

variable {n : Nat} {h : n ≤ k} {σ : Fin k → Fin k}

theorem length_permutations : (permutations k n h).length = factorial n := by
  induction n with
  | zero => rfl
  | succ n ih => rw [permutations, length_flatMap_eq (N := factorial n) (by simp [ih]), List.length_finRange, factorial]

theorem of_mem_permutations (mem : σ ∈ permutations k n h) : IsPermutation σ ∧ ∀ a, n ≤ a.val → σ a = a := by
  induction n generalizing σ with
  | zero =>
    obtain rfl : σ = id := by simpa [permutations] using mem
    exact ⟨⟨fun _ _ => id, fun b => ⟨b, rfl⟩⟩, fun _ _ => rfl⟩
  | succ n ih =>
    simp only [permutations, List.mem_flatMap, List.mem_map] at mem
    obtain ⟨i, _, τ, earlier, rfl⟩ := mem
    have ⟨⟨injective, surjective⟩, fixes⟩ := ih earlier
    refine ⟨⟨by grind [swap], fun b => ?_⟩, by grind [swap]⟩
    have ⟨a, image⟩ := surjective (swap ⟨n, h⟩ (i.castLE h) b)
    exact ⟨a, by simp [image, swap_swap]⟩

theorem id_mem_permutations : id ∈ permutations k n h := by
  induction n with
  | zero => simp [permutations]
  | succ n ih =>
    simp only [permutations, List.mem_flatMap, List.mem_map]
    exact ⟨Fin.last n, List.mem_finRange _, id, ih, funext (by grind [swap])⟩

theorem nodup_permutations : (permutations k n h).Nodup := by
  induction n with
  | zero => simp [permutations]
  | succ n ih =>
    refine nodup_flatMap (List.nodup_finRange _) (fun i _ => nodup_map ih fun σ τ same => funext fun a => ?_) ?_
    · simpa [swap_swap] using congrArg (swap ⟨n, h⟩ (i.castLE h)) (congrFun same a)
    · have image {i : Fin (n + 1)} {σ} (mem : σ ∈ (permutations k n (by omega)).map (swap ⟨n, h⟩ (i.castLE h) ∘ ·)) :
          (σ ⟨n, h⟩).val = i := by
        obtain ⟨τ, earlier, rfl⟩ := List.mem_map.1 mem
        simp [(of_mem_permutations earlier).2 ⟨n, h⟩ (Nat.le_refl n), swap]
      exact fun i j σ one other => Fin.ext ((image one).symm.trans (image other))

end Pebbling.ReadOnce
