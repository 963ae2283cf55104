import Pebbling.Units.Board

/-!
# Play on a board

A step here allows all that a move of the specification does, and a little more. That only makes a
lower bound stronger.

A play has two measures. Its *cost* is what a proof of time or cost is about. Its *rank* only serves
induction: every step that works on a node lowers it, even where the node costs nothing.
-/

namespace Pebbling

/-- Each node's units of black and of white, and whether it has been fully black. -/
structure State where
  b : Nat → Nat
  w : Nat → Nat
  seen : Nat → Prop

def State.empty : State := ⟨fun _ => 0, fun _ => 0, fun _ => False⟩

variable (B : Board) (U : Nat)

def State.load (s : State) : Nat := total B.n fun v => (s.b v + s.w v) * B.size v

def State.Ready (s : State) (v : Nat) : Prop :=
  v < B.n ∧ ∀ c ∈ B.children v, s.b c + s.w c = B.parts

/-- The state is one of the game's, and is within `U` units. -/
structure Fits (s : State) : Prop where
  load : s.load B ≤ U
  capacity : ∀ v, s.b v + s.w v ≤ B.parts
  no_white : B.kind ≠ .white → ∀ v, s.w v = 0
  outside : ∀ v, B.n ≤ v → s.b v = 0 ∧ s.w v = 0

/-- A step from `s` to `t`, of at most this rank and cost. -/
inductive Step (s t : State) (rank cost : Nat) : Prop
  /-- Any removals and guesses that need no children. -/
  | free (black : ∀ v, t.b v ≤ s.b v) (stays : B.kind = .reversible → ∀ v, t.b v = s.b v)
      (white : ∀ v, s.w v ≤ t.w v) (seen : ∀ v, t.seen v ↔ s.seen v)
  /-- On a node with white it has the rank 2, so that a confirmation can be put before it. -/
  | place (v : Nat) (ready : s.Ready B v) (rises : s.b v < t.b v)
      (black : ∀ u, u ≠ v → t.b u ≤ s.b u ∧ (B.slides v = false → t.b u = s.b u))
      (white : ∀ u, t.w u = s.w u) (fresh : B.recomputes v = false → ¬s.seen v)
      (seen : ∀ u, t.seen u ↔ s.seen u ∨ u = v ∧ t.b v = B.parts)
      (paid : 1 ≤ rank ∧ (0 < s.w v → 2 ≤ rank) ∧ B.cost v ≤ cost)
  /-- A removal in the reversible game. -/
  | clear (v : Nat) (kind : B.kind = .reversible) (ready : s.Ready B v) (falls : t.b v < s.b v)
      (black : ∀ u, u ≠ v → t.b u = s.b u) (white : ∀ u, t.w u = s.w u)
      (seen : ∀ u, t.seen u ↔ s.seen u) (paid : 1 ≤ rank ∧ B.cost v ≤ cost)
  | confirm (v : Nat) (ready : s.Ready B v) (falls : t.w v < s.w v)
      (black : ∀ u, t.b u = s.b u) (white : ∀ u, u ≠ v → t.w u = s.w u)
      (seen : ∀ u, t.seen u ↔ s.seen u) (paid : 1 ≤ rank ∧ B.cost v ≤ cost)

/-- The state is reached from the empty one within `U` units, and within this rank and cost. -/
inductive Reach : State → Nat → Nat → Prop
  | start (rank cost) : Reach .empty rank cost
  | step {s t k c dk dc} : Reach s k c → Step B s t dk dc → Fits B U t → Reach t (k + dk) (c + dc)

/-- From the state, the `goal` is reached within `U` units, and within this rank and cost. -/
inductive Finish (goal : State → Prop) : State → Nat → Nat → Prop
  | done {s} (rank cost) : Fits B U s → goal s → Finish goal s rank cost
  | step {s t k c dk dc} :
    Fits B U s → Step B s t dk dc → Finish goal t k c → Finish goal s (k + dk) (c + dc)

/-- The game is won. Black that can be removed freely may still be there. -/
structure Won (s : State) : Prop where
  white : ∀ v, s.w v = 0
  kept : B.keep = true → ∀ v, B.isTarget v → s.b v = B.parts
  visited : B.keep = false → ∀ v, B.isTarget v → s.seen v
  cleared : B.kind = .reversible → ∀ v, 0 < s.b v → B.keep = true ∧ B.isTarget v

/-- The game can be won within `U` units, at this cost. -/
def CanWin (cost : Nat) : Prop := ∃ rank, Finish B U (Won B) .empty rank cost

/-- Every win takes at least so many units. -/
def Board.Needs (units : Nat) : Prop := ∀ U cost, CanWin B U cost → units ≤ U

variable {B U} {s t : State} {k c : Nat} {goal : State → Prop}

theorem Fits.empty : Fits B U .empty :=
  ⟨by simp [State.load, State.empty, total_eq_zero], by simp [State.empty],
    by simp [State.empty], by simp [State.empty]⟩

theorem Fits.lt_of_black (fits : Fits B U s) {v : Nat} (h : 0 < s.b v) : v < B.n := by
  have := fits.outside v
  omega

/-- A state with nowhere more pebble fits too. -/
theorem Fits.of_le (fits : Fits B U s) (h : ∀ v, t.b v + t.w v ≤ s.b v + s.w v)
    (no_white : B.kind ≠ .white → ∀ v, t.w v = 0) : Fits B U t where
  load := Nat.le_trans (total_mono fun v _ => Nat.mul_le_mul_right _ (h v)) fits.load
  capacity v := Nat.le_trans (h v) (fits.capacity v)
  no_white := no_white
  outside v hv := by have := fits.outside v hv; have := h v; omega

/-- Without white pebbles a node is bare or holds one unit of black. -/
theorem Fits.whole (fits : Fits B U s) (valid : B.Valid) (kind : B.kind ≠ .white) :
    B.parts = 1 ∧ (∀ v, s.b v ≤ 1) ∧ ∀ v, s.w v = 0 := by
  have := valid.whole kind
  exact ⟨this, fun v => by have := fits.capacity v; omega, fits.no_white kind⟩

/-- Distinct nodes that are all black take no more than the load. -/
theorem Fits.weigh_le (fits : Fits B U s) {nodes : List Nat} (distinct : nodes.Nodup)
    (black : ∀ v ∈ nodes, 0 < s.b v) : weigh B.size nodes ≤ U := by
  refine Nat.le_trans (weigh_le_total distinct fun v hv => ?_) fits.load
  have := black v hv
  exact ⟨fits.lt_of_black this, Nat.le_mul_of_pos_left _ (by omega)⟩

theorem Fits.length_le (fits : Fits B U s) (ones : ∀ v < B.n, B.size v = 1) {nodes : List Nat}
    (distinct : nodes.Nodup) (black : ∀ v ∈ nodes, 0 < s.b v) : nodes.length ≤ U := by
  have inside (v) (hv : v ∈ nodes) := fits.lt_of_black (black v hv)
  refine Nat.le_trans (Nat.le_of_eq ?_) (fits.weigh_le distinct black)
  rw [length_eq_total inside, weigh_eq_total inside]
  exact total_congr fun v hv => by rw [ones v hv, Nat.mul_one]

theorem Step.stay (s : State) (k c : Nat) : Step B s s k c := .free (by simp) (by simp) (by simp) (by simp)

theorem Reach.fits (h : Reach B U s k c) : Fits B U s := by
  cases h with
  | start => exact .empty
  | step _ _ fits => exact fits

theorem Reach.weaken (h : Reach B U s k c) {k' c' : Nat} (hk : k ≤ k') (hc : c ≤ c') :
    Reach B U s k' c' := by
  have := h.step (.stay s (k' - k) (c' - c)) h.fits
  rwa [Nat.add_sub_cancel' hk, Nat.add_sub_cancel' hc] at this

theorem Finish.fits (h : Finish B U goal s k c) : Fits B U s := by
  cases h <;> assumption

theorem Finish.weaken (h : Finish B U goal s k c) {k' c' : Nat} (hk : k ≤ k') (hc : c ≤ c') :
    Finish B U goal s k' c' := by
  have := h.step h.fits (.stay s (k' - k) (c' - c))
  rwa [Nat.add_sub_cancel' hk, Nat.add_sub_cancel' hc] at this

theorem Finish.reach (h : Finish B U goal s k c) {k₀ c₀ : Nat} (reach : Reach B U s k₀ c₀) :
    ∃ t, goal t ∧ Reach B U t (k₀ + k) (c₀ + c) := by
  induction h generalizing k₀ c₀ with
  | done _ _ _ won => exact ⟨_, won, reach.weaken (by omega) (by omega)⟩
  | step _ step rest ih =>
    obtain ⟨t, won, reach⟩ := ih (reach.step step rest.fits)
    exact ⟨t, won, reach.weaken (by omega) (by omega)⟩

theorem Reach.finish (h : Reach B U s k c) {k₀ c₀ : Nat} (finish : Finish B U goal s k₀ c₀) :
    Finish B U goal .empty (k₀ + k) (c₀ + c) := by
  induction h generalizing k₀ c₀ with
  | start => exact finish.weaken (by omega) (by omega)
  | step reach step _ ih => exact (ih (.step reach.fits step finish)).weaken (by omega) (by omega)

theorem Fits.mono (fits : Fits B U s) {U' : Nat} (more : U ≤ U') : Fits B U' s :=
  { fits with load := Nat.le_trans fits.load more }

theorem CanWin.mono (h : CanWin B U c) {U' : Nat} (more : U ≤ U') : CanWin B U' c := by
  obtain ⟨k, finish⟩ := h
  refine ⟨k, ?_⟩
  generalize State.empty = s at finish
  induction finish with
  | done _ _ fits won => exact .done _ _ (fits.mono more) won
  | step fits step _ ih => exact .step (fits.mono more) step ih

theorem Board.needs_of_lost (lost : ∀ c, ¬CanWin B U c) : B.Needs (U + 1) :=
  fun _ c win => Nat.lt_of_not_le fun more => lost c (win.mono more)

/-- A win, read from its end. -/
theorem CanWin.reach (h : CanWin B U c) : ∃ s k, Won B s ∧ Reach B U s k c := by
  obtain ⟨k, finish⟩ := h
  obtain ⟨s, won, reach⟩ := finish.reach (.start 0 0)
  exact ⟨s, k, won, by simpa using reach⟩

theorem Reach.seen_of_full (h : Reach B U s k c) (valid : B.Valid) {v : Nat}
    (full : s.b v = B.parts) : s.seen v := by
  have := valid.parts_pos
  induction h with
  | start => simp [State.empty] at full; omega
  | step reach step _ ih =>
    have := reach.fits.capacity v
    cases step <;> grind

/-- The moment at which a node that has been seen was fully black. -/
theorem Reach.moment (h : Reach B U s k c) {v : Nat} (seen : s.seen v) :
    ∃ t k c, Reach B U t k c ∧ t.b v = B.parts := by
  induction h with
  | start => exact seen.elim
  | @step s t _ _ _ _ reach step fits ih =>
    by_cases earlier : s.seen v
    · exact ih earlier
    · exact ⟨t, _, _, reach.step step fits, by cases step <;> grind⟩

/-- Without white pebbles, a node is pebbled only after its children. -/
theorem Reach.seen_child (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind ≠ .white)
    {v u : Nat} (seen : s.seen v) (child : u ∈ B.children v) : s.seen u := by
  induction h with
  | start => exact seen
  | step reach step _ ih =>
    have := reach.fits.no_white kind
    have := @reach.seen_of_full _ _ _ _ _ valid u
    cases step <;> grind [State.Ready]

theorem Reach.seen_cone (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind ≠ .white)
    {seeds : Nat → Prop} (seen : ∀ v, seeds v → s.seen v) {v : Nat}
    (cone : Cone B.children seeds v) : s.seen v :=
  cone.least seen fun _ hv _ hc => h.seen_child valid kind hv hc

theorem Reach.seen_of_black (h : Reach B U s k c) (valid : B.Valid) (kind : B.kind ≠ .white)
    {v : Nat} (black : 0 < s.b v) : s.seen v := by
  obtain ⟨parts, most, _⟩ := h.fits.whole valid kind
  exact h.seen_of_full valid (by have := most v; omega)

theorem Reach.seen_target (h : Reach B U s k c) (valid : B.Valid) (won : Won B s) {v : Nat}
    (target : B.isTarget v) : s.seen v := by
  cases keep : B.keep
  · exact won.visited keep v target
  · exact h.seen_of_full valid (won.kept keep v target)

end Pebbling
