/-!
# Peaks around a moment

This is the arithmetic behind Theorem 2.7 for fractions. `f` is the weight on part of a tree, over time.
It *has peaks* of `m` around `t` if, for some share `e`, it comes to `m - 1/2 + e` before `t` and keeps `e`
from then on, and keeps `1 - e` after `t` until it comes to `m + 1/2 - e`. A share of 0 needs no peak.
-/

namespace Pebbling

/-- `τ` is on the way between the moment `t` and the time `p`. A moment lies just after its time. -/
abbrev Between (t p τ : Nat) : Prop := p ≤ τ ∧ τ ≤ t ∨ t < τ ∧ τ ≤ p

/-- On one side of `t`, `f` comes to `height`, and it is at least `kept` on the way. -/
def Peak (f : Nat → Rat) (t : Nat) (isEarly : Prop) (height kept : Rat) : Prop :=
  ∃ p, (isEarly ↔ p ≤ t) ∧ height ≤ f p ∧ ∀ τ, Between t p τ → kept ≤ f τ

def Side (f : Nat → Rat) (t : Nat) (isEarly : Prop) (m share : Rat) : Prop :=
  0 < share → Peak f t isEarly (m - 1 / 2 + share) share

def HasPeaks (f : Nat → Rat) (t : Nat) (m : Rat) : Prop :=
  ∃ e, 0 ≤ e ∧ e ≤ 1 ∧ Side f t True m e ∧ Side f t False m (1 - e)

variable {f g total : Nat → Rat} {t : Nat} {m : Rat}

theorem HasPeaks.reaches (h : HasPeaks f t m) : ∃ p, m ≤ f p := by
  obtain ⟨e, _, _, early, late⟩ := h
  by_cases most : 1 / 2 ≤ e
  · have ⟨p, _, _, _⟩ := early (by grind)
    exact ⟨p, by grind⟩
  · have ⟨p, _, _, _⟩ := late (by grind)
    exact ⟨p, by grind⟩

/-- Of two peaks on one side, the nearer stands on what the other keeps. -/
theorem Side.add {isEarly : Prop} {a b share : Rat} (first : Side f t isEarly m a) (second : Side g t isEarly m b)
    (nonneg : ∀ τ, 0 ≤ f τ ∧ 0 ≤ g τ) (le : 0 < share → share ≤ a + b - 1 / 2) :
    Side (fun τ => f τ + g τ) t isEarly (m + 1 / 2) share := by
  intro pos
  have le := le pos
  by_cases both : 0 < a ∧ 0 < b
  · have ⟨p, _, _, keepsF⟩ := first both.1
    have ⟨q, _, _, keepsG⟩ := second both.2
    by_cases nearer : Between t q p
    · exact ⟨p, ‹_›, by have := keepsG p nearer; grind, fun τ on => by have := keepsF τ on; have := keepsG τ (by grind); grind⟩
    · exact ⟨q, ‹_›, by have := keepsF q (by grind); grind,
        fun τ on => by have := keepsG τ on; have := keepsF τ (by grind); grind⟩
  by_cases one : 0 < a
  · have ⟨p, side, _, keeps⟩ := first one
    exact ⟨p, side, by have := nonneg p; grind, fun τ on => by have := keeps τ on; have := nonneg τ; grind⟩
  · have ⟨p, side, _, keeps⟩ := second (by grind)
    exact ⟨p, side, by have := nonneg p; grind, fun τ on => by have := keeps τ on; have := nonneg τ; grind⟩

/-- Two subtrees together have peaks that are half a pebble higher. -/
theorem HasPeaks.add (first : HasPeaks f t m) (second : HasPeaks g t m) (nonneg : ∀ τ, 0 ≤ f τ ∧ 0 ≤ g τ) :
    HasPeaks (fun τ => f τ + g τ) t (m + 1 / 2) := by
  obtain ⟨a, _, _, earlyF, lateF⟩ := first
  obtain ⟨b, _, _, earlyG, lateG⟩ := second
  exact ⟨max 0 (min 1 (a + b - 1 / 2)), by grind, by grind, earlyF.add earlyG nonneg (by grind), lateF.add lateG nonneg (by grind)⟩

/-- The root has had `x` of black since the moment `u`, around which the rest has peaks. -/
theorem HasPeaks.placed {u : Nat} {x : Rat} (h : HasPeaks f u m) (before : u < t) (small : x ≤ 1)
    (below : ∀ τ, 0 ≤ f τ ∧ f τ ≤ total τ) (held : ∀ τ, u < τ → τ ≤ t → f τ + x ≤ total τ) :
    Side total t True m x ∨ HasPeaks total t m := by
  obtain ⟨d, _, _, early, late⟩ := h
  have keeps (share) (le : share ≤ d ∧ share ≤ x) : Side total t True m share := fun pos =>
    have ⟨p, _, _, keeps⟩ := early (by grind)
    ⟨p, by grind, by have := below p; grind, fun τ _ => by have := keeps τ; have := below τ; have := held τ; grind⟩
  by_cases less : x ≤ d
  · exact .inl (keeps x (by grind))
  have ⟨q, _, _, keepsLate⟩ := late (by grind)
  by_cases done : q ≤ t
  · exact .inl fun _ => ⟨q, by grind, by have := held q; grind, fun τ _ => by have := below τ; have := held τ; grind⟩
  · exact .inr ⟨d, ‹_›, ‹_›, keeps d (by grind), fun _ =>
      ⟨q, by grind, by have := below q; grind, fun τ _ => by have := keepsLate τ; have := below τ; grind⟩⟩

/-- The root keeps `y` of white until the moment `z`, around which the rest has peaks. -/
theorem HasPeaks.guessed {z : Nat} {y : Rat} (h : HasPeaks f z m) (after : t ≤ z) (small : y ≤ 1)
    (below : ∀ τ, 0 ≤ f τ ∧ f τ ≤ total τ) (held : ∀ τ, t < τ → τ ≤ z → f τ + y ≤ total τ) :
    Side total t False m y ∨ HasPeaks total t m := by
  obtain ⟨d, _, _, early, late⟩ := h
  have keeps (share) (le : share ≤ 1 - d ∧ share ≤ y) : Side total t False m share := fun pos =>
    have ⟨p, _, _, keeps⟩ := late (by grind)
    ⟨p, by grind, by have := below p; grind, fun τ _ => by have := keeps τ; have := below τ; have := held τ; grind⟩
  by_cases less : y ≤ 1 - d
  · exact .inl (keeps y (by grind))
  have ⟨p, _, _, keepsEarly⟩ := early (by grind)
  by_cases waits : t < p
  · exact .inl fun _ => ⟨p, by grind, by have := held p; grind, fun τ _ => by have := below τ; have := held τ; grind⟩
  · exact .inr ⟨d, ‹_›, ‹_›, fun _ =>
      ⟨p, by grind, by have := below p; grind, fun τ _ => by have := keepsEarly τ; have := below τ; grind⟩,
      keeps (1 - d) (by grind)⟩

end Pebbling
