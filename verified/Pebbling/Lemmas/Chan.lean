import Pebbling.Lemmas.Checkpoints

/-!
# Chan's theorem, from below

Whatever a reversible play reaches, nested checkpoints reach too (Chan, *Just a pebble game*, 2013).

The proof is by induction on the play. List the pebbles by when they were placed. Then each of them
is easy, with the earlier ones ignored, for the pebbles that those leave. A placement adds to the
list. A removal deletes from it, and `Nested.erase` shows that the later pebbles can afford that.
-/

namespace Pebbling

variable {B C : Board} {U k c : Nat} {s : State} {pebbles : List Nat}

/-- The newest pebble comes first. -/
def Nested (C : Board) (U : Nat) : List Nat → Prop
  | [] => True
  | v :: earlier => Easy C (· ∉ earlier) v (U - earlier.length) ∧ Nested C U earlier

/-- A pebble can go if it is easy while all the others stay. -/
theorem Nested.erase (h : Nested C U pebbles) (valid : C.Valid) {a : Nat} (mem : a ∈ pebbles)
    (easy : Easy C (· ∉ pebbles) a (U + 1 - pebbles.length)) : Nested C U (pebbles.erase a) := by
  induction pebbles with
  | nil => cases mem
  | cons v earlier ih =>
    by_cases same : v = a
    · simpa [same] using h.2
    have mem : a ∈ earlier := by grind
    have room := h.1.pos
    have easy : Easy C (fun u => u ∉ earlier ∧ u ≠ v) a (U - earlier.length) :=
      (easy.more (by simp)).mono valid (by grind)
    have others (u) (other : u ≠ a) := @List.mem_erase_of_ne _ _ _ u a earlier other
    rw [List.erase_cons_tail (by simpa using same)]
    -- With `v` as a checkpoint, `a` is easy one place further down the list.
    refine ⟨?_, ih h.2 mem ((Easy.split v h.1 easy).more (by omega))⟩
    have spare : U - earlier.length + 1 ≤ U - (earlier.erase a).length := by
      have := List.length_pos_of_mem mem
      rw [List.length_erase_of_mem mem]
      omega
    -- If `v` can depend on `a`, then `a` cannot depend on `v`, and serves as its checkpoint.
    by_cases below : a < v
    · exact (Easy.split a (easy.mono valid (by grind)) (h.1.mono valid (by grind))).more spare
    · exact (h.1.mono valid (by grind)).more (by omega)

/-- The pebbles of any reversible play are nested. `C` is `B`, perhaps with a crown. -/
theorem Reach.nested (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind = .reversible)
    (ones : ∀ v < B.n, B.size v = 1) (crowned : C.Valid) (same : ∀ v < B.n, C.children v = B.children v) :
    ∃ pebbles, Nested C U pebbles ∧ pebbles.Nodup ∧ ∀ v, v ∈ pebbles ↔ 0 < s.b v := by
  induction h with
  | start => exact ⟨[], trivial, by simp, by simp [State.empty]⟩
  | @step s t _ _ _ _ reach step fits ih =>
    obtain ⟨pebbles, nested, distinct, mem⟩ := ih
    have before := reach.fits.whole valid (by simp [kind])
    have after := fits.whole valid (by simp [kind])
    have := valid.no_slide kind
    have leaf {v k} (ready : s.Ready B v) (room : 0 < k) : Easy C (· ∉ pebbles) v k :=
      (Easy.leaf (k := 0) (by rw [same v ready.1]; grind [State.Ready])).more room
    cases step with
    | place v ready =>
      have distinct : (v :: pebbles).Nodup := List.nodup_cons.2 ⟨by grind, distinct⟩
      have := fits.length_le ones distinct (by grind)
      exact ⟨v :: pebbles, ⟨leaf ready (by simp at this; omega), nested⟩, distinct, by grind⟩
    | clear v _ ready =>
      have := reach.fits.length_le ones distinct (by grind)
      exact ⟨pebbles.erase v, nested.erase crowned (by grind) (leaf ready (by omega)), distinct.erase v,
        by simp only [distinct.mem_erase_iff]; grind⟩
    | _ => exact ⟨pebbles, nested, distinct, by grind⟩

/-- **Several targets.** If the targets are nested, so are those still held, and the newest can go. -/
theorem Nested.not_stuck (h : Nested C U pebbles) (valid : C.Valid) (targets : pebbles.Perm C.targets) :
    ¬Stuck C U := by
  rintro ⟨held, removals, some, stuck⟩
  obtain ⟨pebbles, nested, perm⟩ : ∃ pebbles, Nested C U pebbles ∧ pebbles.Perm held := by
    clear some stuck
    induction removals with
    | all => exact ⟨pebbles, h, targets⟩
    | remove _ mem easy ih =>
      obtain ⟨pebbles, nested, perm⟩ := ih
      simp only [← perm.mem_iff, ← perm.length_eq] at mem easy
      exact ⟨_, nested.erase valid mem easy, perm.erase _⟩
  simp only [← perm.mem_iff, ← perm.length_eq] at stuck
  cases pebbles with
  | nil => exact some perm.nil_eq.symm
  | cons t earlier => exact stuck t (by simp) ((nested.1.more (by simp)).mono valid (by grind))

theorem Stuck.lost_keep (stuck : Stuck B U) (valid : B.Valid) (kind : B.kind = .reversible)
    (ones : ∀ v < B.n, B.size v = 1) (keep : B.keep = true) : ¬CanWin B U c := by
  intro win
  obtain ⟨s, k, won, reach⟩ := win.reach
  obtain ⟨pebbles, nested, distinct, mem⟩ := reach.nested valid kind ones valid fun _ _ => rfl
  refine nested.not_stuck valid ((List.perm_ext_iff_of_nodup distinct Board.targets_nodup).2 fun v => ?_) stuck
  have := won.cleared kind v
  have := won.kept keep v
  have := valid.parts_pos
  rw [mem, Board.mem_targets]
  grind

/-- The pebbles serve as checkpoints, one after another. -/
theorem Nested.easy (h : Nested C U pebbles) (valid : C.Valid) {r : Nat}
    (easy : Easy C (· ∉ pebbles) r (U + 1 - pebbles.length)) : Easy C (· ∉ []) r (U + 1) := by
  induction pebbles with
  | nil => exact easy
  | cons v earlier ih =>
    have := h.1.pos
    exact ih h.2 ((Easy.split v h.1 ((easy.more (by simp)).mono valid (by grind))).more (by omega))

theorem Stuck.lost_visit {target : Nat} (stuck : Stuck C (U + 1)) (valid : B.Valid) (crowned : C.Valid)
    (kind : B.kind = .reversible) (ones : ∀ v < B.n, B.size v = 1) (crowns : Crowns C B target) :
    ¬CanWin B U c := by
  intro win
  obtain ⟨_, _, won, reach⟩ := win.reach
  obtain ⟨s, k, c, reach, black⟩ :=
    reach.moment (reach.seen_target valid won (v := target) (by simp [← Board.mem_targets, crowns.only]))
  obtain ⟨pebbles, nested, distinct, mem⟩ := reach.nested valid kind ones crowned crowns.same
  have := reach.fits.length_le ones distinct (by grind)
  have := valid.parts_pos
  have easy := nested.easy crowned (r := B.n)
    ((Easy.leaf (k := 0) (by simp [crowns.crown, mem, black]; omega)).more (by omega))
  exact Nested.not_stuck (pebbles := [B.n]) ⟨easy, trivial⟩ crowned (by rw [crowns.targets]) stuck

end Pebbling
