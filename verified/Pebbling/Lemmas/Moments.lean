import Pebbling.Lemmas.MovesLeft

/-!
# Moments

How a win stands just before a node is first placed: which nodes are fresh, held and due, and that
each which was placed and is due is paid for once more. `Flows.lean` turns that into a bound.
-/

namespace Pebbling

variable {B : Board} {U k c : Nat} {s t : State}

@[inline] def Board.isKept (B : Board) (v : Nat) : Bool := B.keep && B.isTarget v

/-- The moves that it takes to make a node once more. -/
def Board.again (B : Board) : Nat := if B.kind = .reversible then 2 else 1

/-- The fewest moves that work on a needed node. -/
def Board.fewestWorks (B : Board) (v : Nat) : Nat := if B.isKept v then 1 else B.again

/-- What must be free just before `v` is placed. -/
def Board.reserved (B : Board) (v : Nat) : Nat := if B.slides v then 0 else B.size v

open Classical in
/-- The fewest moves that have worked on `v` on the way to `s`. -/
noncomputable def State.worksSoFar (s : State) (B : Board) (v : Nat) : Nat :=
  if s.seen v then if s.b v = 0 then B.again else 1 else 0

/-- How often a play from `s` to a win works on each node. -/
structure Future (B : Board) (s : State) (works : Nat → Nat) : Prop where
  kept : ∀ v, B.isKept v → s.b v = 0 → 0 < works v
  visited : ∀ v, B.isTarget v → ¬s.seen v → 0 < works v
  child : ∀ v, 0 < works v → ∀ u ∈ B.children v, s.b u = 0 → 0 < works u
  once : ∀ v, B.recomputes v = false → s.seen v → s.b v = 0 → works v = 0
  cleared : B.kind = .reversible → ∀ v, B.isKept v = false → (works v + s.b v) % 2 = 0

/-- `s` is a state just before `v` is first placed, and `later` is what follows it. -/
structure JustBefore (B : Board) (U v : Nat) (s : State) (later : Nat → Nat) : Prop where
  reached : ∃ k c, Reach B U s k c
  future : Future B s later
  fresh : ¬s.seen v
  ready : s.Ready B v
  room : s.load B + B.reserved v ≤ U

theorem Step.room_to_place (valid : B.Valid) (kind : B.kind ≠ .white) (before : Fits B U s)
    (after : Fits B U t) {v : Nat} (inside : v < B.n) (rises : s.b v < t.b v)
    (others : ∀ u, u ≠ v → B.slides v = false → t.b u = s.b u) : s.load B + B.reserved v ≤ U := by
  unfold Board.reserved
  split
  next => exact before.load
  next =>
    have ⟨_, _, bare⟩ := before.whole valid kind
    have ⟨_, most, _⟩ := after.whole valid kind
    have empty : s.b v = 0 := by have := most v; omega
    have full : t.b v = 1 := by have := most v; omega
    have := @total_mono_at B.n (fun u => (s.b u + s.w u) * B.size u) (fun u => (t.b u + t.w u) * B.size u)
      v (B.size v) 0 inside (by simp [*]) (by grind)
    exact Nat.le_trans this after.load

/-- A play from `s` to a win, with the moment of each node that it places first. -/
structure Play (B : Board) (U : Nat) (s : State) (cost : Nat) (works : Nat → Nat) : Prop where
  cost : total B.n (fun v => B.cost v * works v) ≤ cost
  future : Future B s works
  moment : ∀ v, ¬s.seen v → 0 < works v → ∃ t later, JustBefore B U v t later ∧
    ∀ u, t.worksSoFar B u + later u ≤ s.worksSoFar B u + works u

theorem total_with_work {works : Nat → Nat} {v : Nat} (inside : v < B.n) :
    total B.n (fun u => B.cost u * (works u + if u = v then 1 else 0)) ≤
      total B.n (fun u => B.cost u * works u) + B.cost v :=
  total_mono_at (u := v) 0 _ inside (by simp [Nat.mul_add]) (by simp +contextual)

theorem Finish.play (h : Finish B U (Won B) s k c) (valid : B.Valid) (kind : B.kind ≠ .white)
    {k₀ c₀ : Nat} (reach : Reach B U s k₀ c₀) : ∃ works, Play B U s c works := by
  induction h generalizing k₀ c₀ with
  | done _ _ fits won =>
    have ⟨_, _, _⟩ := fits.whole valid kind
    have := @reach.seen_target _ _ _ _ _ valid won
    have ⟨_, _, _, _⟩ := won
    refine ⟨fun _ => 0, by simp [total_eq_zero], ⟨?_, ?_, ?_, ?_, ?_⟩, by simp⟩ <;> grind [Board.isKept]
  | @step s t _ c _ dc fits step rest ih =>
    obtain ⟨works, cost, ⟨kept, visited, child, once, cleared⟩, moment⟩ := ih (reach.step step rest.fits)
    have ⟨parts, mostBefore, bareBefore⟩ := fits.whole valid kind
    have ⟨_, mostAfter, _⟩ := rest.fits.whole valid kind
    have seenOfBlack := @reach.seen_of_black _ _ _ _ _ valid kind
    have noSlide := valid.no_slide
    have earlier {more : Nat → Nat} (le : ∀ u, t.worksSoFar B u + works u ≤ s.worksSoFar B u + more u)
        {v : Nat} (fresh : ¬t.seen v) (due : 0 < works v) : ∃ t later, JustBefore B U v t later ∧
          ∀ u, t.worksSoFar B u + later u ≤ s.worksSoFar B u + more u :=
      have ⟨t, later, just, within⟩ := moment v fresh due
      ⟨t, later, just, fun u => Nat.le_trans (within u) (le u)⟩
    cases step with
    | free black stays _ seen =>
      refine ⟨works, by omega, ⟨?_, ?_, ?_, ?_, ?_⟩, fun v fresh due => earlier ?_ (by grind) due⟩ <;>
        grind [State.worksSoFar, Board.again]
    | place v ready rises black _ fresh seen paid =>
      have ready' := ready.2
      have future : Future B s fun u => works u + if u = v then 1 else 0 := by
        refine ⟨?_, ?_, ?_, ?_, ?_⟩ <;> grind
      have := @total_with_work B works v ready.1
      refine ⟨_, by omega, future, fun u unseen due => ?_⟩
      by_cases same : u = v
      · subst same
        have room := Step.room_to_place valid kind fits rest.fits ready.1 rises (by grind)
        exact ⟨s, _, ⟨⟨_, _, reach⟩, future, unseen, ready, room⟩, fun _ => Nat.le_refl _⟩
      · exact earlier (by grind [State.worksSoFar, Board.again]) (by grind) (by grind)
    | clear v _ ready falls black _ seen paid =>
      have ready' := ready.2
      have := @total_with_work B works v ready.1
      refine ⟨fun u => works u + if u = v then 1 else 0, by omega, ⟨?_, ?_, ?_, ?_, ?_⟩,
        fun u unseen due => earlier ?_ ?_ ?_⟩ <;> grind [State.worksSoFar, Board.again]
    | confirm => grind

/-- What may be true of a node at a moment. -/
inductive FactKind
  /-- It has never been placed. -/
  | fresh
  /-- It is bare, and will be placed. -/
  | due
  /-- It is pebbled or due. -/
  | live
  deriving DecidableEq

/-- Which facts are true just before `v` is first placed, in a win that places the nodes of
`isRepeated` more than once. -/
structure Standing (B : Board) (v : Nat) (isRepeated : Nat → Bool) (holds : FactKind → Nat → Bool) : Prop where
  own : holds .fresh v
  ready : ∀ u ∈ B.children v, holds .fresh u = false ∧ holds .due u = false
  fresh_parent : ∀ p, ∀ u ∈ B.children p, holds .fresh u → holds .fresh p
  fresh_due : ∀ u, B.Needed u → holds .fresh u → holds .due u
  due_live : ∀ u, holds .due u → holds .live u
  due_child : ∀ p, holds .due p → ∀ u ∈ B.children p, holds .live u
  live_child : B.kind = .reversible → ∀ p, B.isKept p = false → holds .live p → ∀ u ∈ B.children p, holds .live u
  kept : ∀ u, B.isKept u → holds .live u
  repeated : ∀ u, holds .due u → holds .fresh u = false → isRepeated u ∧ B.recomputes u

/-- The same, where all that is live and not due is held. -/
structure Moment (B : Board) (U v : Nat) (isRepeated : Nat → Bool) (holds : FactKind → Nat → Bool) : Prop
    extends Standing B v isRepeated holds where
  room : total B.n (fun u => if holds .live u && !holds .due u then B.size u else 0) + B.reserved v ≤ U

theorem Future.works_on_fresh {works : Nat → Nat} (future : Future B s works) (reach : Reach B U s k c)
    (valid : B.Valid) (kind : B.kind ≠ .white) {v : Nat} (needed : B.Needed v) : ¬s.seen v → 0 < works v := by
  refine needed.least (closed := fun v => ¬s.seen v → 0 < works v) future.visited fun p due u child fresh => ?_
  refine future.child p (due fun seen => fresh (reach.seen_child valid kind seen child)) u child ?_
  exact Nat.eq_zero_of_not_pos fun black => fresh (reach.seen_of_black valid kind black)

open Classical in
theorem JustBefore.moment {v : Nat} {later : Nat → Nat} (h : JustBefore B U v s later) (valid : B.Valid)
    (kind : B.kind ≠ .white) {isRepeated : Nat → Bool}
    (repeated : ∀ u, B.fewestWorks u + B.again ≤ s.worksSoFar B u + later u → isRepeated u) :
    ∃ holds, Moment B U v isRepeated holds := by
  obtain ⟨⟨_, _, reach⟩, future, fresh, ⟨_, ready⟩, room⟩ := h
  have ⟨parts, most, bare⟩ := reach.fits.whole valid kind
  have seenOfBlack := @reach.seen_of_black _ _ _ _ _ valid kind
  have seenChild := @reach.seen_child _ _ _ _ _ valid kind
  have freshWorks := @future.works_on_fresh _ _ _ _ _ _ reach valid kind
  obtain ⟨kept, _, child, once, cleared⟩ := future
  refine ⟨fun
    | .fresh, u => ¬s.seen u
    | .due, u => s.b u = 0 ∧ 0 < later u
    | .live, u => 0 < s.b u ∨ 0 < later u, ?_⟩
  refine ⟨⟨?_, ?_, ?_, ?_, ?_, ?_, ?_, ?_, ?repeated⟩, ?room⟩ <;> simp only [decide_eq_true_eq, decide_eq_false_iff_not]
  case repeated =>
    intro u due seen
    exact ⟨repeated u (by grind [State.worksSoFar, Board.fewestWorks, Board.again]), by grind⟩
  case room =>
    refine Nat.le_trans (Nat.add_le_add_right (total_mono fun u _ => ?_) _) room
    by_cases empty : s.b u = 0
    · simp [empty]
    · have full : s.b u = 1 := by have := most u; omega
      simp [full, bare]
  all_goals grind

/-- **Moments.** A win pays for each needed node, and again for some. Each needed node has a moment. -/
theorem CanWin.moments (h : CanWin B U c) (valid : B.Valid) (kind : B.kind ≠ .white) {nodes : List Nat}
    (distinct : nodes.Nodup) (needed : ∀ v ∈ nodes, B.Needed v) :
    ∃ isRepeated : Nat → Bool,
      B.counted nodes + B.again * total B.n (fun u => if isRepeated u then B.cost u else 0) ≤ c ∧
      ∀ v, B.Needed v → ∃ holds, Moment B U v isRepeated holds := by
  obtain ⟨_, finish⟩ := h
  obtain ⟨works, cost, future, moment⟩ := finish.play valid kind (.start 0 0)
  have worked {v} (needed : B.Needed v) : 0 < works v :=
    future.works_on_fresh (U := U) (.start 0 0) valid kind needed id
  refine ⟨fun u => B.fewestWorks u + B.again ≤ works u, Nat.le_trans ?_ cost, fun v needed => ?_⟩
  · have counted : B.counted nodes ≤ total B.n fun u => B.cost u * min (B.fewestWorks u) (works u) := by
      refine weigh_le_total distinct fun v mem => ⟨(needed v mem).lt valid, ?_⟩
      have := worked (needed v mem)
      have := fun reversible => future.cleared reversible v
      have least : min (B.fewestWorks v) (works v) = B.fewestWorks v := by
        grind [Board.fewestWorks, Board.again, State.empty]
      rw [least]
      grind [Board.spent, Board.fewestWorks, Board.again, Board.isKept]
    refine Nat.le_trans (Nat.add_le_add_right counted _) ?_
    rw [← total_mul, ← total_add]
    refine total_mono fun u _ => ?_
    simp only [decide_eq_true_eq]
    split
    · rw [Nat.mul_comm B.again, ← Nat.mul_add]
      exact Nat.mul_le_mul_left _ (by omega)
    · exact Nat.mul_le_mul_left _ (by omega)
  · obtain ⟨s, later, just, within⟩ := moment v id (worked needed)
    refine just.moment valid kind fun u more => decide_eq_true (Nat.le_trans more ?_)
    simpa [State.worksSoFar, State.empty] using within u

end Pebbling
