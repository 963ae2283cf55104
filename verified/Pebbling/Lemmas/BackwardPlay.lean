import Pebbling.Units.Play

/-!
# Backward play

The black and the reversible game are searched from their end. `marked` are the nodes that matter:
some must be `black` now, and the others must have been seen. Steps on other nodes are passed over.
-/

namespace Pebbling

variable {B : Board} {U k c : Nat} {s : State}

/-- In the black game, the last placement that matters. `p` is the state before it, `t` after. -/
theorem Reach.last_placement (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind = .black)
    {marked black : Nat → Prop} (some : ∃ v, marked v) (seen : ∀ v, marked v → s.seen v)
    (held : ∀ v, black v → marked v ∧ 0 < s.b v) :
    ∃ v p t k' c', marked v ∧ Reach B U p k' c' ∧ k' < k ∧ c' + B.cost v ≤ c ∧ Fits B U t ∧
      (∀ u, black u ∧ u ≠ v ∨ u ∈ B.children v → 0 < p.b u) ∧
      (∀ u, marked u → u ≠ v → p.seen u) ∧
      (∀ u, black u ∨ u = v ∨ B.slides v = false ∧ u ∈ B.children v → 0 < t.b u) ∧
      (B.recomputes v = false → ¬p.seen v) := by
  induction h with
  | start => exact some.elim fun v hv => (seen v hv).elim
  | @step p t k c _ _ reach step fits ih =>
    have before := reach.fits.whole valid (by simp [kind])
    by_cases same : (∀ v, marked v → p.seen v) ∧ ∀ v, black v → marked v ∧ 0 < p.b v
    · obtain ⟨v, p, t, k', c', mark, reach, _, _, rest⟩ := ih same.1 same.2
      exact ⟨v, p, t, k', c', mark, reach, by omega, by omega, rest⟩
    cases step with
    | place v ready =>
      have := valid.no_loop v
      refine ⟨v, p, t, k, c, by grind, reach, by omega, by omega, fits, ?_, ?_, ?_, ‹_›⟩
      all_goals grind [State.Ready]
    | _ => grind

/-- In the reversible game, the last move within a set of nodes that is closed under children. -/
theorem Reach.last_toggle (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind = .reversible)
    {inside : Nat → Prop} (some : ∃ v, inside v ∧ s.seen v) :
    ∃ v p k' c', inside v ∧ Reach B U p k' c' ∧ k' < k ∧ c' + B.cost v ≤ c ∧
      p.b v + s.b v = 1 ∧ (∀ u ∈ B.children v, 0 < p.b u) ∧
      (∀ u, inside u → u ≠ v → p.b u = s.b u ∧ (s.seen u → p.seen u)) ∧
      (B.recomputes v = false → 0 < s.b v → ¬p.seen v) := by
  induction h with
  | start => exact some.elim fun _ hv => hv.2.elim
  | @step p t k c _ _ reach step fits ih =>
    have before := reach.fits.whole valid (by simp [kind])
    have after := fits.whole valid (by simp [kind])
    have := valid.no_slide kind
    by_cases same : ∀ u, inside u → p.b u = t.b u ∧ (t.seen u → p.seen u)
    · obtain ⟨v, q, k', c', hv, reach, _, _, _, ready, _, _⟩ := ih (by grind)
      exact ⟨v, q, k', c', hv, reach, by omega, by omega, by grind, ready, by grind, by grind⟩
    cases step with
    | place v ready | clear v _ ready =>
      refine ⟨v, p, k, c, by grind, reach, by omega, by omega, ?_, ?_, ?_, ?_⟩
      all_goals grind [State.Ready]
    | _ => grind

end Pebbling
