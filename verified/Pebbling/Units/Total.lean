/-! Sums over the nodes `0, …, n - 1`, and over lists of nodes. -/

namespace Pebbling

/-- `f 0 + … + f (n - 1)`. -/
def total (n : Nat) (f : Nat → Nat) : Nat :=
  match n with
  | 0 => 0
  | n + 1 => total n f + f n

variable {n : Nat} {f g : Nat → Nat}

theorem total_mono (h : ∀ v < n, f v ≤ g v) : total n f ≤ total n g := by
  induction n <;> grind [total]

theorem total_prefix {m : Nat} (h : m ≤ n) : total m f ≤ total n f := by
  induction h <;> grind [total]

theorem total_congr (h : ∀ v < n, f v = g v) : total n f = total n g := by
  induction n <;> grind [total]

theorem total_eq_zero (h : ∀ v < n, f v = 0) : total n f = 0 := by
  induction n <;> grind [total]

theorem total_add : total n (fun v => f v + g v) = total n f + total n g := by
  induction n <;> grind [total]

theorem total_mul {a : Nat} : total n (fun v => a * f v) = a * total n f := by
  induction n <;> grind [total]

theorem total_single (u a : Nat) :
    total n (fun v => if v = u then a else 0) = if u < n then a else 0 := by
  induction n <;> grind [total]

/-- Two sums compare if their terms do, with `a` and `b` added to the terms of one node. -/
theorem total_mono_at {u : Nat} (a b : Nat) (hu : u < n) (hat : f u + a ≤ g u + b)
    (h : ∀ v < n, v ≠ u → f v ≤ g v) : total n f + a ≤ total n g + b := by
  have := @total_mono n (fun v => f v + if v = u then a else 0)
    (fun v => g v + if v = u then b else 0) (by grind)
  simpa [total_add, total_single, hu] using this

/-- The sum of `f` over a list. -/
@[inline] def weigh (f : Nat → Nat) (nodes : List Nat) : Nat := nodes.foldl (fun sum v => sum + f v) 0

theorem weigh_eq_sum {nodes : List Nat} : weigh f nodes = (nodes.map f).sum := by
  rw [List.sum_eq_foldl, List.foldl_map, weigh]

@[simp] theorem weigh_nil : weigh f [] = 0 := rfl

@[simp] theorem weigh_cons {v : Nat} {nodes : List Nat} :
    weigh f (v :: nodes) = f v + weigh f nodes := by
  simp [weigh_eq_sum]

theorem weigh_range : weigh f (List.range n) = total n f := by
  induction n <;> simp_all [weigh_eq_sum, total, List.range_succ]

theorem weigh_eq_total {nodes : List Nat} (h : ∀ v ∈ nodes, v < n) :
    weigh f nodes = total n (fun v => nodes.count v * f v) := by
  induction nodes with
  | nil => simp [total_eq_zero]
  | cons u nodes ih =>
    have single := @total_single n u (f u)
    rw [if_pos (h u (by simp))] at single
    rw [weigh_cons, ih (by grind), ← single, ← total_add]
    apply total_congr
    intro v _
    grind [Nat.add_mul]

theorem length_eq_total {nodes : List Nat} (h : ∀ v ∈ nodes, v < n) :
    nodes.length = total n (nodes.count ·) := by
  have ones : weigh (fun _ => 1) nodes = nodes.length := by
    clear h
    induction nodes <;> simp [*, Nat.add_comm]
  simpa [ones] using @weigh_eq_total n (fun _ => 1) nodes h

/-- A sum over distinct nodes is part of the sum over all. -/
theorem weigh_le_total {nodes : List Nat} (distinct : nodes.Nodup)
    (h : ∀ v ∈ nodes, v < n ∧ f v ≤ g v) : weigh f nodes ≤ total n g := by
  rw [@weigh_eq_total n f nodes (by grind)]
  apply total_mono
  intro v _
  rw [distinct.count]
  grind

/-- So is a sum over the images of an injection. -/
theorem total_comp_le {m : Nat} {φ : Nat → Nat} (range : ∀ v < m, φ v < n)
    (injective : ∀ u < m, ∀ v < m, φ u = φ v → u = v) :
    total m (fun v => f (φ v)) ≤ total n f := by
  induction m generalizing f with
  | zero => simp [total]
  | succ m ih =>
    let rest := fun v => if v = φ m then 0 else f v
    have others := @ih rest (by grind) (by grind)
    rw [@total_congr m _ (fun v => f (φ v)) (by grind)] at others
    have := @total_mono_at n rest f (φ m) (f (φ m)) 0 (range m (by omega)) (by grind) (by grind)
    simp only [total]
    omega

end Pebbling
