import Pebbling.Lemmas.Restriction

/-!
# Harmless placements

In the black game without recomputing, a placement can be put off to the end if its node's children
take no more room than the node does. Until then the children are held in its place.
-/

namespace Pebbling

variable {B : Board} {U k c : Nat} {s : State}

open Classical in
/-- The state with the children of `v` held, and all else outside `low` never played. -/
noncomputable def State.postponing (s : State) (B : Board) (v : Nat) (low : Nat → Prop) : State where
  b u := if u ∈ B.children v then 1 else if low u then s.b u else 0
  w _ := 0
  seen u := low u ∧ s.seen u

/-- `old` and `new` count the black marks of a position, before and after undoing the placement of
`v`. `low` is closed under children, and has those of `v` but not `v`. -/
theorem Reach.postpone (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind = .black)
    (once : B.recompute = false) {v : Nat} {low : Nat → Prop} {old new : Nat → Nat}
    (closed : ∀ u, low u ∨ u = v → ∀ x ∈ B.children u, low x) (high : ¬low v)
    (harmless : total B.n (fun u => new u * B.size u) ≤ total B.n (fun u => old u * B.size u))
    (change : ∀ u, u ≠ v → if u ∈ B.children v then 1 ≤ new u else old u ≤ new u)
    (seen : s.seen v) (held : ∀ u, u = v ∨ u ∈ B.children v → old u ≤ s.b u) :
    ∃ k' c', Reach B U (s.postponing B v low) k' c' ∧ k' < k ∧ c' + B.cost v ≤ c := by
  have whole : B.kind ≠ .white := by simp [kind]
  replace once := Board.recomputes_eq_false once
  induction h with
  | start => exact seen.elim
  | @step p t k c dk dc reach step fits ih =>
    have before := reach.fits.whole valid whole
    have after := fits.whole valid whole
    have fits' : Fits B U (t.postponing B v low) := by
      refine ⟨Nat.le_trans ?_ fits.load, by grind [State.postponing], by simp [State.postponing], ?_⟩
      · have := @total_mono B.n
          (fun u => ((t.postponing B v low).b u + 0) * B.size u + old u * B.size u)
          (fun u => (t.b u + t.w u) * B.size u + new u * B.size u) fun u _ => by
            rw [← Nat.add_mul, ← Nat.add_mul]
            exact Nat.mul_le_mul_right _ (by grind [State.postponing])
        rw [total_add, total_add] at this
        exact Nat.le_of_add_le_add_right (Nat.le_trans this (Nat.add_le_add_left harmless _))
      · have := fits.outside
        have := @Board.Valid.child_lt_n _ valid v
        grind [State.postponing]
    by_cases earlier : p.seen v
    · have := fun u => reach.seen_child valid whole earlier (u := u)
      obtain ⟨k', c', reach', _, _⟩ := ih earlier (by cases step <;> grind)
      refine ⟨_, _, reach'.step (dk := dk) (dc := dc) ?_ fits', by omega, by omega⟩
      cases step with
      | place u ready =>
        by_cases hu : low u
        · have ready' : (p.postponing B v low).Ready B u := ⟨ready.1, fun x hx => by
            have := ready.2 x hx
            simp only [State.postponing, closed u (.inl hu) x hx, before.2.2] at this ⊢
            grind⟩
          apply Step.place u ready' <;> grind [State.postponing]
        · apply Step.free <;> grind [State.postponing]
      | free => apply Step.free <;> grind [State.postponing]
      | _ => grind
    · -- This step places `v`. Leave it out, and with it all that was played outside `low`.
      have lowered := reach.within valid (inside := low) (by grind)
      cases step with
      | place u =>
        refine ⟨k + 0, c + 0, lowered.step ?_ fits', by omega, by grind⟩
        apply Step.free <;> grind [State.postponing, State.within, State.Ready]
      | _ => grind

end Pebbling
