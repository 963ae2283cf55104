import Pebbling.Units.Play

/-!
# Moves left

Which nodes a play must work on, and what that takes. These give the bounds on time that need no
search, the bound *left* of each search, the in-degree bound and the target count.
-/

namespace Pebbling

variable {B : Board} {U k c : Nat} {s t : State}

/-- The least that has been spent on a node that was pebbled once, and now holds `black`. -/
def Board.spent (B : Board) (v black : Nat) : Nat :=
  if B.kind = .reversible ∧ black = 0 then 2 * B.cost v else B.cost v

open Classical in
/-- Without white pebbles, each node that was seen was placed, and perhaps cleared again. -/
theorem Reach.spent_le (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind ≠ .white) :
    total B.n (fun v => if s.seen v then B.spent v (s.b v) else 0) ≤ c := by
  induction h with
  | start => simp [State.empty, total_eq_zero]
  | @step s t _ c _ dc reach step fits ih =>
    have before := reach.fits.whole valid kind
    have after := fits.whole valid kind
    have := valid.no_slide
    suffices total B.n (fun v => if t.seen v then B.spent v (t.b v) else 0) + 0 ≤
        total B.n (fun v => if s.seen v then B.spent v (s.b v) else 0) + dc by omega
    cases step with
    | free => exact Nat.le_trans (total_mono (by grind [Board.spent])) (Nat.le_add_right _ _)
    | place v ready => apply total_mono_at _ _ ready.1 <;> grind [Board.spent]
    | clear v _ ready => apply total_mono_at _ _ ready.1 <;> grind [Board.spent]
    | confirm => grind

/-- The units on the graph when `v` is worked on: its children whole, and a unit of its own. -/
def Board.room (B : Board) (v : Nat) : Nat :=
  let children := weigh (fun u => B.parts * B.size u) (B.children v)
  if B.slides v then max children (B.size v) else children + B.size v

theorem Fits.children_le (fits : Fits B U s) (valid : B.Valid) {v : Nat} (ready : s.Ready B v) :
    weigh (fun u => B.parts * B.size u) (B.children v) + (s.b v + s.w v) * B.size v ≤ U := by
  have := @weigh_le_total B.n (fun u => (s.b u + s.w u) * B.size u)
    (fun u => (s.b u + s.w u) * B.size u) (v :: B.children v)
    (by have := valid.no_loop v; have := valid.children_nodup v; grind)
    (by have := @Board.Valid.child_lt_n _ valid v; have := ready.1; grind)
  have same : weigh (fun u => (s.b u + s.w u) * B.size u) (B.children v) =
      weigh (fun u => B.parts * B.size u) (B.children v) := by
    rw [weigh_eq_sum, weigh_eq_sum, List.map_congr_left fun u hu => by rw [ready.2 u hu]]
  rw [weigh_cons, same] at this
  have := fits.load
  unfold State.load at this
  omega

theorem Fits.room_le (fits : Fits B U s) (valid : B.Valid) {v : Nat} (ready : s.Ready B v)
    (holds : 0 < s.b v + s.w v) : B.room v ≤ U := by
  have := fits.children_le valid ready
  have := Nat.le_mul_of_pos_left (B.size v) holds
  grind [Board.room]

/-- The nodes that a play from `s` to a win works on. -/
structure Worked (B : Board) (U : Nat) (s : State) (cost : Nat) (worked : Nat → Bool) : Prop where
  cost : total B.n (fun v => if worked v then B.cost v else 0) ≤ cost
  white : ∀ v, 0 < s.w v → worked v
  kept : B.keep = true → ∀ v, B.isTarget v → s.b v < B.parts → worked v
  visited : B.keep = false → ∀ v, B.isTarget v → ¬s.seen v → worked v
  /-- A child that is not black yet must be placed, or be guessed and then confirmed. -/
  child : ∀ v, worked v → ∀ u ∈ B.children v, s.b u < B.parts → worked u
  room : ∀ v, worked v → B.room v ≤ U

theorem Finish.worked (h : Finish B U (Won B) s k c) (valid : B.Valid) :
    ∃ worked, Worked B U s c worked := by
  induction h with
  | done _ _ _ won =>
    have ⟨_, _, _, _⟩ := won
    exact ⟨fun _ => false, by simp [total_eq_zero], by grind, by grind, by grind, by simp, by simp⟩
  | @step s t _ c _ dc fits step rest ih =>
    obtain ⟨worked, cost, white, kept, visited, child, room⟩ := ih
    have add (v : Nat) (ready : s.Ready B v) (paid : B.cost v ≤ dc) (fit : B.room v ≤ U)
        (others : ∀ u, u ≠ v → t.b u ≤ s.b u ∧ t.w u = s.w u ∧ (t.seen u → s.seen u)) :
        ∃ worked, Worked B U s (c + dc) worked := by
      refine ⟨fun u => u = v || worked u, ?_, by grind, by grind, by grind, ?_, by grind⟩
      · have := @total_mono_at B.n (fun u => if (u = v || worked u) then B.cost u else 0)
          (fun u => if worked u then B.cost u else 0) v 0 dc ready.1 (by grind) (by grind)
        omega
      · grind [State.Ready]
    cases step with
    | free => exact ⟨worked, by omega, by grind, by grind, by grind, by grind, room⟩
    | place v ready rises black white =>
      refine add v ready (by omega) ?_ (by grind)
      have := valid.no_loop v
      cases slide : B.slides v
      · exact rest.fits.room_le valid (by grind [State.Ready]) (by omega)
      · have := fits.children_le valid ready
        have := rest.fits.weigh_le (nodes := [v]) (by simp) (by grind)
        simp only [weigh_cons, weigh_nil] at this
        grind [Board.room]
    | clear v _ ready => exact add v ready (by omega) (fits.room_le valid ready (by omega)) (by grind)
    | confirm v ready => exact add v ready (by omega) (fits.room_le valid ready (by omega)) (by grind)

theorem CanWin.works_on_needed (h : CanWin B U c) (valid : B.Valid) :
    ∃ worked, Worked B U .empty c worked ∧ ∀ v, B.Needed v → worked v := by
  obtain ⟨_, finish⟩ := h
  obtain ⟨worked, h⟩ := finish.worked valid
  refine ⟨worked, h, fun v needed => needed.least (closed := (worked ·)) (fun v target => ?_)
    fun v hv u hu => h.child v hv u hu valid.parts_pos⟩
  cases keep : B.keep
  · exact h.visited keep v target id
  · exact h.kept keep v target valid.parts_pos

/-- What working on each of the `nodes` as seldom as can be comes to. -/
def Board.counted (B : Board) (nodes : List Nat) : Nat :=
  weigh (fun v => B.spent v (B.keep && B.isTarget v).toNat) nodes

theorem CanWin.counted_le (h : CanWin B U c) (valid : B.Valid) {nodes : List Nat}
    (distinct : nodes.Nodup) (needed : ∀ v ∈ nodes, B.Needed v) : B.counted nodes ≤ c := by
  by_cases kind : B.kind = .reversible
  · have whole : B.kind ≠ .white := by simp [kind]
    obtain ⟨s, k, won, reach⟩ := h.reach
    refine Nat.le_trans (weigh_le_total distinct fun v hv => ?_) (reach.spent_le valid whole)
    have := reach.seen_cone valid whole (fun _ => reach.seen_target valid won) (needed v hv)
    have := won.cleared kind v
    exact ⟨(needed v hv).lt valid, by grind [Board.spent]⟩
  · obtain ⟨worked, h, all⟩ := h.works_on_needed valid
    refine Nat.le_trans (weigh_le_total distinct fun v hv => ?_) h.cost
    exact ⟨(needed v hv).lt valid, by simp [Board.spent, kind, all v (needed v hv)]⟩

/-- **The in-degree bound.** -/
theorem Board.needs_room (valid : B.Valid) {v : Nat} (needed : B.Needed v) : B.Needs (B.room v) :=
  fun _ _ win =>
    have ⟨_, worked, all⟩ := win.works_on_needed valid
    worked.room v (all v needed)

/-- A target is whole at some time. -/
theorem Board.needs_target (valid : B.Valid) {v : Nat} (target : B.isTarget v) :
    B.Needs (B.parts * B.size v) := by
  intro U c win
  obtain ⟨s, k, won, reach⟩ := win.reach
  obtain ⟨t, _, _, reach, full⟩ := reach.moment (reach.seen_target valid won target)
  suffices weigh (fun u => B.parts * B.size u) [v] ≤ U by simpa using this
  refine Nat.le_trans (weigh_le_total (by simp) ?_) reach.fits.load
  simpa [Board.lt_of_isTarget target] using Nat.mul_le_mul_right _ (by omega)

/-- **The target count.** -/
theorem Board.needs_targets (keep : B.keep = true) :
    B.Needs (weigh (fun v => B.parts * B.size v) B.targets) := by
  intro U c win
  obtain ⟨s, k, won, reach⟩ := win.reach
  refine Nat.le_trans (weigh_le_total Board.targets_nodup fun v hv => ?_) reach.fits.load
  have target := Board.mem_targets.1 hv
  have := won.kept keep v target
  exact ⟨Board.lt_of_isTarget target, Nat.mul_le_mul_right _ (by omega)⟩

end Pebbling
