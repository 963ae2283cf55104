import Pebbling.Lemmas.History
import Pebbling.Lemmas.Peaks

/-!
# Theorem 2.7 for fractions, from below

The bound is Vanderzwet's (arXiv:1305.6376). Whenever a node of `h ≥ 3` levels is worked on, the nodes below it have
peaks of `h / 2 + 1`. So has the whole subtree whenever its root is fully pebbled, since its black was placed and its white
will be confirmed. The two subtrees of a node then add up to half a pebble more.
-/

namespace Pebbling

/-- The `nodes` form a complete binary tree of so many levels within the graph, if they are distinct. -/
inductive Graph.HasTree (G : Graph) : (root levels : Nat) → (nodes : List Nat) → Prop
  | leaf {v} : v < G.nodes → HasTree G v 1 [v]
  | inner {v c c' h left right} : v < G.nodes → c ∈ G.children v ∧ c' ∈ G.children v ∧ c ≠ v ∧ c' ≠ v →
    HasTree G c h left → HasTree G c' h right → HasTree G v (h + 1) (v :: (left ++ right))

variable {G : Graph} {t v h : Nat} {nodes : List Nat}

theorem Graph.HasTree.inside (tree : G.HasTree v h nodes) : ∀ u ∈ nodes, u < G.nodes := by
  induction tree <;> grind

theorem Graph.HasTree.eq_cons (tree : G.HasTree v h nodes) : nodes = v :: nodes.tail := by cases tree <;> rfl

namespace History

variable (H : History G)

def weight (nodes : List Nat) (t : Nat) : Rat := (nodes.map fun v => H.black t v + H.white t v).sum

theorem weight_nonneg (nodes : List Nat) (t : Nat) : 0 ≤ H.weight nodes t := by
  have := H.nonneg t
  unfold weight
  induction nodes <;> grind

theorem weight_append (left right : List Nat) : H.weight (left ++ right) = fun t => H.weight left t + H.weight right t := by
  funext t
  unfold weight
  induction left <;> grind

theorem weight_root (tree : G.HasTree v h nodes) (t : Nat) :
    H.weight nodes t = H.black t v + H.white t v + H.weight nodes.tail t := by
  cases tree <;> simp [weight]

theorem two_le (tree : G.HasTree v (h + 2) nodes) (works : H.Works t v) : 2 ≤ H.weight nodes.tail t := by
  obtain _ | @⟨_, c, c', _, left, right, _, ⟨one, other, _, _⟩, first, second⟩ := tree
  have := H.ready works c one ‹_›
  have := H.ready works c' other ‹_›
  have := H.weight_nonneg left.tail t
  have := H.weight_nonneg right.tail t
  simp only [List.tail_cons, weight_append, H.weight_root first, H.weight_root second]
  grind

/-- From the nodes below a root to the whole subtree. -/
theorem peaks_of_full {m : Rat} (tree : G.HasTree v h nodes) (full : H.black t v + H.white t v = 1)
    (below : ∀ u, H.Works u v → HasPeaks (H.weight nodes.tail) u m) : HasPeaks (H.weight nodes) t m := by
  have split := H.weight_root tree
  have nonneg (τ) := H.nonneg τ v
  have := nonneg t
  have le (τ) : 0 ≤ H.weight nodes.tail τ ∧ H.weight nodes.tail τ ≤ H.weight nodes τ :=
    ⟨H.weight_nonneg _ τ, by have := split τ; have := nonneg τ; grind⟩
  have early : Side (H.weight nodes) t True m (H.black t v) ∨ HasPeaks (H.weight nodes) t m := by
    by_cases pos : 0 < H.black t v
    · have ⟨u, before, works, held⟩ := H.placed pos
      exact (below u works).placed before (by grind) le fun τ a b => by have := held τ a b; have := split τ; have := nonneg τ; grind
    · exact .inl (absurd · pos)
  have late : Side (H.weight nodes) t False m (H.white t v) ∨ HasPeaks (H.weight nodes) t m := by
    by_cases pos : 0 < H.white t v
    · have ⟨z, after, works, _, held⟩ := H.guessed (tree.inside v (tree.eq_cons ▸ List.mem_cons_self)) pos
      exact (below z works).guessed after (by grind) le fun τ a b => by
        have := held τ (by omega) b; have := split τ; have := nonneg τ; grind
    · exact .inl (absurd · pos)
  obtain early | peaks := early
  · obtain late | peaks := late
    · exact ⟨H.black t v, by grind, by grind, early, by rwa [show 1 - H.black t v = H.white t v by grind]⟩
    · exact peaks
  · exact peaks

/-- On two levels, black was placed beside two pebbles. -/
theorem early_of_two (tree : G.HasTree v 2 nodes) (full : H.black t v + H.white t v = 1) (pos : 0 < H.black t v) :
    Peak (H.weight nodes) t True 2 (H.black t v) := by
  have ⟨u, _, works, held⟩ := H.placed pos
  have := H.two_le tree works
  have facts (τ) := And.intro (H.weight_root tree τ) (And.intro (H.nonneg τ v) (H.weight_nonneg nodes.tail τ))
  have := facts t
  exact ⟨u, by grind, by have := facts u; grind, fun τ _ => by have := facts τ; have := held τ; by_cases τ = u <;> grind⟩

/-- White will be confirmed on top of two, since it cannot slide. -/
theorem late_of_two (tree : G.HasTree v 2 nodes) (stays : H.white t v ≤ H.white (t + 1) v) (pos : 0 < H.white t v) :
    Peak (H.weight nodes) t False (2 + H.white t v) (H.white t v) := by
  have ⟨z, _, works, falls, held⟩ := H.guessed (tree.inside v (tree.eq_cons ▸ List.mem_cons_self)) pos
  have := H.two_le tree works
  have facts (τ) := And.intro (H.weight_root tree τ) (And.intro (H.nonneg τ v) (H.weight_nonneg nodes.tail τ))
  have : z ≠ t := by grind
  exact ⟨z, by grind, by have := facts z; have := held z; grind, fun τ _ => by have := facts τ; have := held τ; grind⟩

/-- The share is the lesser black on the two children. -/
theorem peaks_of_three (tree : G.HasTree v 3 nodes) (works : H.Works t v) : HasPeaks (H.weight nodes.tail) t (5 / 2) := by
  obtain _ | @⟨_, c, c', _, left, right, _, ⟨one, other, _, _⟩, first, second⟩ := tree
  have ⟨full, stays⟩ := H.ready works c one ‹_›
  have ⟨full', stays'⟩ := H.ready works c' other ‹_›
  have := H.nonneg t c
  have := H.nonneg t c'
  have nonneg (τ) := And.intro (H.weight_nonneg left τ) (H.weight_nonneg right τ)
  rw [List.tail_cons, weight_append]
  refine ⟨min (H.black t c) (H.black t c'), by grind, by grind, fun pos => ?_, fun pos => ?_⟩
  · have ⟨p, _, _, keeps⟩ := H.early_of_two first full (by grind)
    have ⟨q, _, _, keeps'⟩ := H.early_of_two second full' (by grind)
    refine ⟨max p q, by grind, ?_, fun τ _ => by have := keeps τ (by grind); have := nonneg τ; grind⟩
    by_cases order : p ≤ q
    · rw [Nat.max_eq_right order]; have := keeps q (by grind); grind
    · rw [Nat.max_eq_left (by omega)]; have := keeps' p (by grind); grind
  · by_cases less : H.black t c ≤ H.black t c'
    · have ⟨p, side, _, keeps⟩ := H.late_of_two first stays (by grind)
      exact ⟨p, side, by have := nonneg p; grind, fun τ on => by have := keeps τ on; have := nonneg τ; grind⟩
    · have ⟨p, side, _, keeps⟩ := H.late_of_two second stays' (by grind)
      exact ⟨p, side, by have := nonneg p; grind, fun τ on => by have := keeps τ on; have := nonneg τ; grind⟩

theorem peaks (tree : G.HasTree v (h + 3) nodes) (works : H.Works t v) : HasPeaks (H.weight nodes.tail) t (h / 2 + 5 / 2) := by
  induction h generalizing v nodes t with
  | zero => exact (by simp; grind : (5 / 2 : Rat) = (0 : Nat) / 2 + 5 / 2) ▸ H.peaks_of_three tree works
  | succ h ih =>
    obtain _ | @⟨_, c, c', _, left, right, _, ⟨one, other, _, _⟩, first, second⟩ := tree
    rw [List.tail_cons, weight_append, show ((h + 1 : Nat) / 2 + 5 / 2 : Rat) = h / 2 + 5 / 2 + 1 / 2 by simp; grind]
    exact (H.peaks_of_full first (H.ready works c one ‹_›).1 fun _ => ih first).add
      (H.peaks_of_full second (H.ready works c' other ‹_›).1 fun _ => ih second) fun τ => ⟨H.weight_nonneg .., H.weight_nonneg ..⟩

theorem reaches (tree : G.HasTree v h nodes) (tall : 2 ≤ h) (works : H.Works t v) : ∃ p, h / 2 + 1 ≤ H.weight nodes.tail p := by
  obtain _ | _ | _ | h := h
  · omega
  · omega
  · exact ⟨t, Rat.le_trans (by simp; grind) (H.two_le tree works)⟩
  · have ⟨p, high⟩ := (H.peaks tree works).reaches
    exact ⟨p, Rat.le_trans (by simp; grind) high⟩

end History

theorem sum_le_of_subset {f : Nat → Rat} {all : List Nat} (distinct : nodes.Nodup) (within : ∀ v ∈ nodes, v ∈ all)
    (nonneg : ∀ v ∈ all, 0 ≤ f v) : (nodes.map f).sum ≤ (all.map f).sum := by
  induction nodes generalizing all with
  | nil => clear within; induction all <;> grind
  | cons v nodes ih =>
    have := ih (all := all.erase v) (by grind) (by grind) (by grind)
    have taken (all : List Nat) (mem : v ∈ all) : (all.map f).sum = f v + ((all.erase v).map f).sum := by
      induction all <;> grind
    have := taken all (by grind)
    grind

/-- Under any rules, a target with such a tree of `h` levels takes `h / 2 + 1` pebbles on the nodes below it. -/
theorem Graph.HasTree.le_pebbles {R : Rules} {moves : List Move} {unit : Rat} (tree : G.HasTree v h nodes) (tall : 2 ≤ h)
    (distinct : nodes.Nodup) (target : v ∈ G.targets) (sizes : ∀ u < G.nodes, 0 ≤ G.size u ∧ (u ≠ v → G.size u = unit))
    (pos : 0 ≤ unit) (legal : Legal G R moves) : (h / 2 + 1) * unit ≤ pebbles G moves := by
  obtain ⟨H, worked, within⟩ := legal.history
  obtain ⟨_, works⟩ := worked v target
  obtain ⟨p, high⟩ := H.reaches tree tall works
  have inside := tree.inside
  rw [tree.eq_cons] at distinct inside
  have scaled (all : List Nat) (same : ∀ u ∈ all, G.size u = unit) :
      (all.map fun u => (H.black p u + H.white p u) * G.size u).sum = H.weight all p * unit := by
    unfold History.weight
    induction all <;> grind
  refine Rat.le_trans (Rat.mul_le_mul_of_nonneg_right high pos) (Rat.le_trans ?_ (within p))
  rw [← scaled _ (by grind)]
  exact sum_le_of_subset (by grind) (by grind) fun u mem =>
    Rat.mul_nonneg (by have := H.nonneg p u; grind) (sizes u (List.mem_range.1 mem)).1

end Pebbling
