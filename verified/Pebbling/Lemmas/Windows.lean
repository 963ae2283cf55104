import Pebbling.Lemmas.Restriction

/-!
# Windows

A win can be turned into one that visits any needed node, within the same pebbles. Restricted to a
*window* round that node, it wins the game of visiting that node alone.

The reversible game under the ending keep needs its moves undone for this. Without recomputing that
is illegal, and `CanWin.held_le` is what holds instead.
-/

namespace Pebbling

variable {B S : Board} {φ : Nat → Nat} {U k c : Nat} {s t : State}

/-- No white is left, and in the reversible game no black. -/
def Cleared (B : Board) (s : State) : Prop :=
  (∀ v, s.w v = 0) ∧ (B.kind = .reversible → ∀ v, s.b v = 0)

/-- From `s`, play can go on until `v` has been visited and the graph is cleared. -/
def Visits (B : Board) (U : Nat) (s : State) (v : Nat) : Prop :=
  ∃ k c, Finish B U (fun t => Cleared B t ∧ t.seen v) s k c

theorem Visits.step {v dk dc : Nat} (h : Visits B U t v) (fits : Fits B U s)
    (step : Step B s t dk dc) : Visits B U s v :=
  have ⟨_, _, finish⟩ := h
  ⟨_, _, .step fits step finish⟩

theorem Fits.with_seen (fits : Fits B U s) (seen : Nat → Prop) : Fits B U { s with seen } :=
  ⟨fits.load, fits.capacity, fits.no_white, fits.outside⟩

/-- Where nodes may be placed again, it does not matter what has been seen. -/
theorem Finish.visits_of_seen {goal : State → Prop} (h : Finish B U goal s k c)
    (recompute : ∀ v, B.recomputes v) (clears : ∀ t, goal t → Cleared B t) {seen : Nat → Prop} {v : Nat}
    (hv : seen v) : Visits B U { s with seen } v := by
  induction h generalizing seen with
  | @done s _ _ fits won => exact ⟨0, 0, .done _ _ (fits.with_seen _) ⟨clears s won, hv⟩⟩
  | @step s t _ _ dk dc fits step _ ih =>
    cases step with
    | free black stays white =>
      exact (ih hv).step (dk := dk) (dc := dc) (fits.with_seen _) (.free black stays white (by simp))
    | place u ready rises black white _ _ paid =>
      exact (ih (seen := fun x => seen x ∨ x = u ∧ t.b u = B.parts) (.inl hv)).step
        (fits.with_seen _) (.place u ready rises black white (by grind) (by simp) paid)
    | clear u kind ready falls black white _ paid =>
      exact (ih hv).step (fits.with_seen _) (.clear u kind ready falls black white (by simp) paid)
    | confirm u ready falls black white _ paid =>
      exact (ih hv).step (fits.with_seen _) (.confirm u ready falls black white (by simp) paid)

/-- A whole white pebble is confirmed some time. Put a black one in its place for a moment. -/
theorem Finish.visits_of_white {goal : State → Prop} (h : Finish B U goal s k c) (valid : B.Valid)
    (whole : B.parts = 1) (clears : ∀ t, goal t → Cleared B t) {v : Nat} (white : 0 < s.w v) :
    Visits B U s v := by
  induction h with
  | done _ _ _ won => have := (clears _ won).1 v; omega
  | @step s t _ _ _ _ fits step rest ih =>
    by_cases still : 0 < t.w v
    · exact (ih still).step fits step
    have kind : B.kind = .white := by have := fits.no_white; grind
    have recompute := Board.recomputes_of_all (valid.plain kind).1
    have capacity := fits.capacity v
    have ⟨ready, same⟩ : s.Ready B v ∧ ∀ u, t.b u = s.b u ∧ (u ≠ v → t.w u = s.w u) := by
      cases step <;> grind
    have := valid.no_loop v
    let seen := fun u => t.seen u ∨ u = v
    let placed : State := ⟨fun u => if u = v then 1 else t.b u, t.w, seen⟩
    have removed : Visits B U placed v :=
      (rest.visits_of_seen recompute clears (seen := seen) (.inr rfl)).step (dk := 0) (dc := 0)
        (fits.of_le (by grind) (by grind)) (by apply Step.free <;> grind)
    refine (removed.step (dk := 2) (dc := B.cost v) rest.fits ?_).step fits step
    apply Step.place v <;> grind [State.Ready]

/-- With whole pebbles, a child is black or white when its parent is placed. -/
theorem Visits.child {v u : Nat} (h : Visits B U s v) (valid : B.Valid) (whole : B.parts = 1)
    (child : u ∈ B.children v) (reach : Reach B U s k c) (unseen : ¬s.seen v) : Visits B U s u := by
  obtain ⟨k', c', finish⟩ := h
  induction finish generalizing k c with
  | done _ _ _ won => exact absurd won.2 unseen
  | @step s t _ _ _ _ fits step rest ih =>
    by_cases seen : t.seen v
    case neg => exact (ih (reach.step step rest.fits) seen).step fits step
    have full : s.b u + s.w u = 1 := by cases step <;> grind [State.Ready]
    have finish := Finish.step fits step rest
    by_cases white : 0 < s.w u
    · exact finish.visits_of_white valid whole (fun _ h => h.1) white
    · exact ⟨_, _, stays finish (reach.seen_of_full valid (by omega))⟩
where
  stays {s : State} {k c : Nat} (h : Finish B U (fun t => Cleared B t ∧ t.seen v) s k c)
      (seen : s.seen u) : Finish B U (fun t => Cleared B t ∧ t.seen u) s k c := by
    induction h with
    | done _ _ fits won => exact .done _ _ fits ⟨won.1, seen⟩
    | step fits step _ ih => exact .step fits step (ih (by cases step <;> grind))

/-- Reversible moves can be undone. -/
theorem Reach.undo (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind = .reversible)
    (recompute : ∀ v, B.recomputes v) {seen : Nat → Prop} {v : Nat} (hv : seen v) :
    Visits B U { s with seen } v := by
  induction h generalizing seen with
  | start => exact ⟨0, 0, .done _ _ (Fits.empty.with_seen _) ⟨by simp [Cleared, State.empty], hv⟩⟩
  | @step s t _ _ _ _ reach step fits ih =>
    have before := reach.fits.whole valid (by simp [kind])
    have after := fits.whole valid (by simp [kind])
    have := valid.no_slide kind
    have := valid.no_loop
    cases step with
    | free => exact (ih hv).step (dk := 0) (dc := 0) (fits.with_seen _) (by apply Step.free <;> grind)
    | place u =>
      refine (ih hv).step (dk := 1) (dc := B.cost u) (fits.with_seen _) ?_
      apply Step.clear u kind <;> grind [State.Ready]
    | clear u =>
      refine (ih (seen := fun x => seen x ∨ x = u) (.inl hv)).step (dk := 2) (dc := B.cost u)
        (fits.with_seen _) ?_
      apply Step.place u <;> grind [State.Ready]
    | confirm => grind

/-- The rules under which a win cannot be made to clear the graph. -/
abbrev Board.CannotUndo (B : Board) : Prop :=
  B.kind = .reversible ∧ B.keep = true ∧ B.recomputesAll = false

theorem CanWin.visits_target (h : CanWin B U c) (valid : B.Valid) (undo : ¬B.CannotUndo) {v : Nat}
    (target : B.isTarget v) : Visits B U .empty v := by
  obtain ⟨s, k, won, reach⟩ := h.reach
  have seen := reach.seen_target valid won target
  have ⟨_, _, rest⟩ : Visits B U s v := by
    by_cases kept : B.kind = .reversible ∧ B.keep
    · exact reach.undo valid kept.1 (Board.recomputes_of_all (by grind)) seen
    · exact ⟨0, 0, .done _ _ reach.fits ⟨⟨won.white, by have := won.cleared; grind⟩, seen⟩⟩
  exact ⟨_, _, reach.finish rest⟩

/-- **Windows.** `S` is to visit the node `root` of `B`. With parts of a pebble, only a target need
ever be fully black. -/
theorem CanWin.window (h : CanWin B U c) (valid : B.Valid) (undo : ¬B.CannotUndo)
    (e : Embedding S B φ) (visit : S.keep = false) {root : Nat}
    (only : ∀ v, S.isTarget v → φ v = root)
    (needed : B.isTarget root ∨ B.parts = 1 ∧ B.Needed root) : ∃ c, CanWin S U c := by
  have ⟨k, c, finish⟩ : Visits B U .empty root := by
    obtain target | ⟨whole, needed⟩ := needed
    · exact h.visits_target valid undo target
    · exact needed.least (fun _ => h.visits_target valid undo)
        fun _ visits _ child => visits.child valid whole child (.start 0 0) id
  refine ⟨c, k, ?_⟩
  rw [← @State.restrict_empty S φ]
  refine finish.restrict e valid fun t ⟨⟨_, _⟩, _⟩ => ?_
  have := @Board.lt_of_isTarget S
  constructor <;> grind [State.restrict, e.kind]

/-- The edges down from `root` and from the nodes that are no targets. -/
def Board.heldEdges (B : Board) (root v : Nat) : List Nat :=
  if v = root ∨ B.isTarget v = false then B.children v else []

/-- Without recomputing, a reversible node that is to be cleared keeps its children. So all that
`root` reaches without passing another target is pebbled when `root` is placed. -/
theorem CanWin.held_le (h : CanWin B U c) (valid : B.Valid) (kind : B.kind = .reversible)
    (once : B.recompute = false) {root : Nat} (needed : B.Needed root) {nodes : List Nat}
    (distinct : nodes.Nodup) (held : ∀ v ∈ nodes, Cone (B.heldEdges root) (· = root) v) :
    weigh B.size nodes ≤ U := by
  have whole : B.kind ≠ .white := by simp [kind]
  obtain ⟨s, k, won, reach⟩ := h.reach
  have seen := reach.seen_cone valid whole (fun _ => reach.seen_target valid won) needed
  have supported : ∀ v, 0 < s.b v → B.isTarget v = false → ∀ u ∈ B.children v, 0 < s.b u := by
    have := won.cleared kind
    grind
  clear won h
  replace once := Board.recomputes_eq_false once
  induction reach with
  | start => exact seen.elim
  | @step s t _ _ _ _ reach step fits ih =>
    have before := reach.fits.whole valid whole
    have := valid.no_slide kind
    by_cases earlier : s.seen root
    · refine ih earlier fun v black inner u child => ?_
      have := reach.seen_child valid whole (reach.seen_of_black valid whole black) child
      have := supported v
      cases step <;> grind [State.Ready]
    · have placed : 0 < t.b root ∧ ∀ u ∈ B.children root, 0 < t.b u := by
        cases step <;> grind [State.Ready]
      refine fits.weigh_le distinct fun v hv => (held v hv).least (closed := (0 < t.b ·)) ?_ ?_
      all_goals grind [Board.heldEdges]

end Pebbling
