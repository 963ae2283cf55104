/-!
# The Loomis–Whitney inequality, as matrix products need it

A *product* has a left and a right factor, and goes into a result. Its factors lie in one *layer*, as the
column and the row with the same number do. So few factors and results allow only few products.
-/

namespace Pebbling

structure Term where
  left : Nat
  right : Nat
  result : Nat

theorem length_filter_add {α : Type} (list : List α) (is : α → Bool) :
    (list.filter is).length + (list.filter (!is ·)).length = list.length := by
  simpa [← List.countP_eq_length_filter] using (List.length_eq_countP_add_countP is).symm

theorem four_mul_le_square (a b : Nat) : 4 * (a * b) ≤ (a + b) * (a + b) := by
  obtain le | le := Nat.le_total a b <;> obtain ⟨d, rfl⟩ := Nat.exists_eq_add_of_le le
  all_goals simp only [Nat.mul_add, Nat.add_mul, Nat.mul_comm]; omega

/-- The inequality of the means, for `m / 2`, `m / 2` and `c`. -/
theorem square_mul_le_cube (m c : Nat) : 27 * (m * m * c) ≤ 4 * (m + c) ^ 3 := by
  obtain le | le := Nat.le_total m (2 * c) <;> obtain ⟨d, eq⟩ := Nat.exists_eq_add_of_le le
  all_goals
    have : 4 * (m + c) ^ 3 = 27 * (m * m * c) + d * d * (4 * m + c) := by grind
    omega

/-- Bounds of the form `2 x ≤ m √c` add up. -/
theorem root_bounds_add {x y m n c : Nat} (first : 4 * (x * x) ≤ m * m * c) (second : 4 * (y * y) ≤ n * n * c) :
    4 * ((x + y) * (x + y)) ≤ (m + n) * (m + n) * c := by
  have mixed : 4 * (x * y) ≤ m * n * c := Nat.mul_self_le_mul_self_iff.1 <| by
    have := Nat.mul_le_mul first second
    grind
  have : (m + n) * (m + n) * c = m * m * c + 2 * (m * n * c) + n * n * c := by grind
  have : (x + y) * (x + y) = x * x + 2 * (x * y) + y * y := by grind
  omega

variable {terms : List Term} {factors results : List Nat} {layer : Nat → Nat} {isLeft : Nat → Bool}

/-- The terms use only these factors and results. Two factors give a term, and so do a layer and a result. -/
structure Uses (terms : List Term) (factors results : List Nat) (layer : Nat → Nat) (isLeft : Nat → Bool) : Prop where
  within : ∀ p ∈ terms, p.left ∈ factors ∧ p.right ∈ factors ∧ p.result ∈ results
  sides : ∀ p ∈ terms, isLeft p.left ∧ isLeft p.right = false ∧ layer p.right = layer p.left
  pairs : terms.Pairwise fun p q => ¬(p.left = q.left ∧ p.right = q.right)
  sums : terms.Pairwise fun p q => ¬(layer p.left = layer q.left ∧ p.result = q.result)

theorem Uses.filter (h : Uses terms factors results layer isLeft) (keeps : Nat → Bool) :
    Uses (terms.filter fun p => keeps (layer p.left)) (factors.filter fun u => keeps (layer u)) results layer isLeft :=
  ⟨by have := h.within; have := h.sides; grind, by have := h.sides; grind, h.pairs.filter _, h.sums.filter _⟩

theorem Uses.one_layer {k : Nat} (h : Uses terms factors results layer isLeft) (same : ∀ p ∈ terms, layer p.left = k) :
    4 * (terms.length * terms.length) ≤ factors.length * factors.length * results.length := by
  have within := h.within
  have sides := h.sides
  have byResults : (terms.map (·.result)).length ≤ results.length :=
    List.Nodup.length_le_of_subset (List.pairwise_map.2 (h.sums.imp_of_mem (by grind))) (by grind)
  let lefts := factors.filter isLeft
  let rights := factors.filter (!isLeft ·)
  have byPairs : (terms.map fun p => (p.left, p.right)).length ≤ (lefts.flatMap fun a => rights.map (a, ·)).length :=
    List.Nodup.length_le_of_subset (List.pairwise_map.2 (h.pairs.imp (by grind))) (by grind)
  have all : lefts.length + rights.length = factors.length := length_filter_add ..
  simp only [List.length_map, List.length_flatMap, List.map_const', List.sum_replicate_nat] at byResults byPairs
  have := four_mul_le_square lefts.length rights.length
  rw [← Nat.mul_assoc]
  exact Nat.mul_le_mul (by rw [← all]; omega) byResults

theorem Uses.square_le (h : Uses terms factors results layer isLeft) :
    4 * (terms.length * terms.length) ≤ factors.length * factors.length * results.length := by
  induction size : terms.length using Nat.strongRecOn generalizing terms factors with
  | _ count ih =>
    obtain _ | ⟨p, rest⟩ := terms
    · simp [← size]
    have own := (h.filter (· == layer p.left)).one_layer (k := layer p.left) (by grind)
    have others := ih _ (by grind) (h.filter fun k => !(k == layer p.left)) rfl
    have := root_bounds_add own others
    rwa [length_filter_add, length_filter_add, size] at this

/-- With `d` factors and results in all, there are at most `(d / 3) ^ (3 / 2)` terms. -/
theorem Uses.length_le {most d : Nat} (h : Uses terms factors results layer isLeft)
    (few : factors.length + results.length ≤ d) (cube : d ^ 3 < 27 * ((most + 1) * (most + 1))) : terms.length ≤ most := by
  have := h.square_le
  have := square_mul_le_cube factors.length results.length
  have := Nat.pow_le_pow_left few 3
  exact Nat.le_of_lt_succ (Nat.mul_self_lt_mul_self_iff.1 (by simp only [Nat.succ_eq_add_one]; omega))

end Pebbling
