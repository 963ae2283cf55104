import Pebbling.Branching.ReadOnce.Reveals

/-!
# Deterministic read-once programs (§5), on complete binary trees

The paper's last step counts each grey pebble as a whole value, which fails where two values are
equivalent. This proof uses Latin inputs, which have none such, and needs no pebble game.

Each subtree of `j` levels has a moment at which it is open and reveals `k^j`. For a node, take the
later moment of its two children. The other child has been asked by then, and reveals a factor `k`.
That adds up if the node is still open. If it is not, then one of its rows has been read, which is
worth `k!`, and that is at least `k^(h/2)`. In the upper half of the tree, the row and the child
together reveal `k^h`. In the lower half the row is enough alone, just before its last entry is read.
-/

namespace Pebbling.ReadOnce

open Program

variable {D : Dag} {k : Nat} [NeZero k] {P : Program D k} {x : Tables k} {s : Fin P.size} {v c c' : Nat}
  {path before after : List (Reading k)}

/-- At the state `s`, the path is about to make the reading `r`, in the subtree of `v`. -/
structure Moment (P : Program D k) (x : Tables k) (path : List (Reading k)) (v : Nat) (before : List (Reading k))
    (s : Fin P.size) (r : Reading k) : Prop where
  arrives : P.Path P.start before s
  split : ∃ after, path = before ++ r :: after
  below : D.Below v r.1.node
  chargeable : Chargeable P s x

/-- The subtree of `j` levels has a moment at which it reveals `k^h`, or is open and reveals `k^j`. -/
def HasMoment (P : Program D k) (x : Tables k) (path : List (Reading k)) (h v j : Nat) : Prop :=
  ∃ before s r, Moment P x path v before s r ∧ (Reveals P s v (k ^ h) ∨ Open P s x.input v ∧ Reveals P s v (k ^ j))

section

variable (setting : Setting P) (hard : x.IsHard) (run : P.Computation x.input [] P.start path)

include setting hard run

/-- Just above the leaves, the moment is that of the thrifty query. -/
theorem hasMoment_two {h : Nat} (forks : D.Forks v c c') (leaves : ∀ u ∈ D.children v, D.children u = []) :
    HasMoment P x path h v 2 := by
  have hv := setting.tree.inside v c forks.mem
  have ⟨r, mem, query⟩ := List.mem_map.1 (setting.asks_later hard.isLatin hv run (fun _ _ => rfl) (by simp))
  obtain ⟨before, after, rfl⟩ := List.append_of_mem mem
  have ⟨s, here⟩ := run.split
  have label := query ▸ here.next.1
  refine ⟨before, s, r, ⟨here.arrives, ⟨after, rfl⟩, query ▸ .refl, hard, here.passes.1, fun q own _ => ?_⟩,
    .inr ⟨⟨x.input, ?_⟩, Reveals.leaves label forks leaves⟩⟩
  · cases own.symm.trans label; rfl
  · rw [complete_self]
    exact setting.not_past here (by simp [query])

omit hard run in
/-- A node that is not open, above one that is, has a whole row read. -/
theorem reveals_of_closed {N : Nat} (forks : D.Forks v c c') (chargeable : Chargeable P s x)
    (closed : ¬Open P s x.input v) (gap : Open P s x.input c) (h : Reveals P s c N) :
    Reveals P s v (factorial k * N) := by
  have hv := setting.tree.inside v c forks.mem
  refine h.row setting forks chargeable gap fun y other => ⟨y.input, 0, fun a _ => ?_⟩
  have ⟨left, value⟩ := (setting.same_open chargeable.hard.isLatin (Nat.lt_trans (D.child_lt forks.mem) hv)
    chargeable.reaches other.reaches gap).takes a
  have ⟨J, joint⟩ := exists_joint (P := P) (s := s) setting.tree forks left y.input y.input
  exact Classical.byContradiction fun new => closed <|
    setting.same_open other.hard.isLatin hv other.reaches chargeable.reaches ⟨J, by rwa [(joint _).1, value]⟩

/-- It was still open just before the last entry of that row was read. -/
theorem exists_last_entry {r : Reading k} (forks : D.Forks v c c') (inner : D.children c ≠ [])
    (moment : Moment P x path c before s r) (closed : ¬Open P s x.input v) (gap : Open P s x.input c) :
    ∃ before s r, Moment P x path v before s r ∧ Open P s x.input v ∧ Reveals P s v (factorial k) := by
  have hv := setting.tree.inside v c forks.mem
  obtain ⟨after, rfl⟩ := moment.split
  have follows := (follows_append.1 run.follows_after).1
  let row (a : Fin k) := entry D v c a (D.value x.input c')
  have live (a) : ∃ J, D.thrifty (complete P s x.input J) v = row a := by
    have ⟨left, value⟩ := gap.takes a
    have ⟨J, joint⟩ := exists_joint (P := P) (s := s) setting.tree forks left x.input x.input
    exact ⟨J, by rw [(joint _).1, value, complete_self]⟩
  have read (a) : row a ∈ asked before := Decidable.by_contra fun unasked =>
    have ⟨J, thrifty⟩ := live a
    closed ⟨J, setting.unasked_not_past hard.isLatin hv moment.arrives follows
      (follows_complete moment.arrives follows) (thrifty ▸ unasked)⟩
  obtain ⟨front, last, back, rfl, ⟨a, query⟩, none⟩ :=
    exists_last (xs := before) (p := fun r => ∃ a, r.1 = row a) (by have := read 0; grind)
  have ⟨t, arrives, leads⟩ := moment.arrives.split
  have early := (follows_append.1 follows).1
  have label : P.label t = .query last.1 := by obtain _ | ⟨label, _, _⟩ := leads; exact label
  have chargeable : Chargeable P t x := ⟨hard, ⟨_, arrives, early⟩, fun q own leaves => by
    cases own.symm.trans label
    exact (inner (leaves c (query ▸ forks.mem))).elim⟩
  have ⟨J, thrifty⟩ := live a
  rw [← complete_earlier leads] at thrifty
  have unread : ¬Past P t (D.thrifty (complete P t x.input (complete P s x.input J)) v) := by
    refine setting.unasked_not_past hard.isLatin hv arrives early (follows_complete arrives early) ?_
    have distinct := setting.once _ run.isComplete
    simp only [List.nil_append, List.map_append, List.map_cons, List.nodup_append] at distinct
    exact fun mem => distinct.1.2.2 _ mem last.1 (by simp) (thrifty.trans query.symm)
  refine ⟨front, t, last, ⟨arrives, ⟨back ++ r :: after, by simp⟩, query ▸ .refl, chargeable⟩, ⟨_, unread⟩, ?_⟩
  refine (Reveals.nothing.row setting forks chargeable (gap.earlier leads) fun y other => ?_).mono (by simp)
  have same := (setting.same_gap hard.isLatin hv chargeable.reaches other.reaches unread).trans thrifty
  rw [thrifty_eq_entry forks] at same
  refine ⟨complete P s x.input J, a, fun b differs => ⟨front, arrives, ?_⟩⟩
  rw [(entry_inj forks same).2]
  have ⟨reading, mem, own⟩ := List.mem_map.1 (read b)
  have : reading ≠ last := fun equal => differs (entry_inj forks (own.symm.trans (equal ▸ query))).1
  exact List.mem_map.2 ⟨reading, by grind, own⟩

variable {h t : Nat} (row : k ^ t ≤ factorial k) (half : h ≤ 2 * t)

include row half

theorem hasMoment_succ {j : Nat} {r r' : Reading k} (forks : D.Forks v c c') (inner : D.children c ≠ [])
    (moment : Moment P x path c before s r) (earlier : r' ∈ before) (sibling : D.Below c' r'.1.node)
    (progress : Reveals P s c (k ^ h) ∨ Open P s x.input c ∧ Reveals P s c (k ^ j)) :
    HasMoment P x path h v (j + 1) := by
  have pos := Nat.pos_of_neZero k
  have own : Moment P x path v before s r := { moment with below := forks.below moment.below }
  obtain done | ⟨gap, reveals⟩ := progress
  · exact ⟨_, _, _, own, .inl (done.parent setting forks)⟩
  by_cases still : Open P s x.input v
  · have shift := Reveals.shift setting ⟨_, moment.arrives, List.mem_map_of_mem earlier⟩ sibling
    exact ⟨_, _, _, own, .inr ⟨still, reveals.both setting shift forks moment.chargeable still⟩⟩
  obtain lower | upper := Nat.lt_or_ge j t
  · have ⟨_, _, _, moment, gap, reveals⟩ := exists_last_entry setting hard run forks inner moment still gap
    exact ⟨_, _, _, moment, .inr ⟨gap, reveals.mono (Nat.le_trans (Nat.pow_le_pow_right pos lower) row)⟩⟩
  · refine ⟨_, _, _, own, .inl ((reveals_of_closed setting forks moment.chargeable still gap reveals).mono ?_)⟩
    calc k ^ h ≤ k ^ (t + j) := Nat.pow_le_pow_right pos (by omega)
      _ ≤ factorial k * k ^ j := Nat.pow_add .. ▸ Nat.mul_le_mul_right _ row

theorem hasMoment {j : Nat} (height : D.HasHeight v j) (tall : 2 ≤ j) : HasMoment P x path h v j := by
  induction height with
  | leaf => omega
  | @inner v c c' j forks left right one other =>
    have is_leaf {u} (height : D.HasHeight u j) : D.children u = [] ↔ j = 1 := by
      obtain leaf | ⟨forks, lower, _⟩ := height
      · simpa
      · have := List.ne_nil_of_mem forks.mem
        cases lower <;> grind
    by_cases low : j = 1
    · subst low
      exact hasMoment_two setting hard run forks (by have := @forks.mem_iff; grind)
    have ⟨before, s, r, first, progress⟩ := one (by omega)
    have ⟨before', s', r', second, progress'⟩ := other (by omega)
    have order : r' ∈ before ∨ r ∈ before' := by
      have differs : r ≠ r' := fun same => setting.tree.disjoint forks first.below (same ▸ second.below)
      have ⟨_, split⟩ := first.split
      have ⟨_, split'⟩ := second.split
      obtain ⟨_ | _, _⟩ | ⟨_ | _, _⟩ := List.append_eq_append_iff.1 (split.symm.trans split') <;> grind
    obtain earlier | earlier := order
    · exact hasMoment_succ setting hard run row half forks (mt (is_leaf left).1 low) first earlier second.below progress
    · exact hasMoment_succ setting hard run row half forks.symm (mt (is_leaf right).1 low)
        second earlier first.below progress'

theorem exists_supercritical (height : D.HasHeight D.root h) : ∃ s, Chargeable P s x ∧ Reveals P s D.root (k ^ h) := by
  obtain low | tall := Nat.lt_or_ge h 2
  · -- The output state reveals the only leaf.
    have ⟨s, runs, final⟩ := run.leaves
    have asks := setting.asks_later hard.isLatin D.root_lt run (fun _ _ => rfl) (by simp)
    exact ⟨s, ⟨hard, ⟨_, runs, run.follows_after⟩, fun q label => (final q label).elim⟩,
      (Reveals.shift setting ⟨_, runs, asks⟩ .refl).mono <| by
        simpa using Nat.pow_le_pow_right (Nat.pos_of_neZero k) (Nat.le_of_lt_succ low)⟩
  · have ⟨_, s, _, moment, progress⟩ := hasMoment setting hard run row half height tall
    exact ⟨s, moment.chargeable, progress.elim id (·.2)⟩

omit hard run in
theorem lower_bound (height : D.HasHeight D.root h) : k ^ h ≤ P.size := by
  -- All inputs of a state must give away the same coordinates, so the state chooses them.
  have chosen (s) : ∃ F, Reveals P s D.root (k ^ h) → Decodes P s D.root F ∧ k ^ h ≤ ways (options k) F := by
    by_cases reveals : Reveals P s D.root (k ^ h)
    · exact reveals.imp fun _ h _ => h
    · exact ⟨[], (reveals · |>.elim)⟩
  obtain ⟨F, spec⟩ := Classical.skolem.1 chosen
  refine bottleneck (options := options k) (coordinates := (List.range D.nodes).flatMap fun v => [.shift v, .row v])
    (fun _ => id) (nodup_flatMap List.nodup_range (by simp) (by grind)) options_spec
    (fun x s G => Chargeable P s x ∧ Decodes P s D.root G ∧ G = F s) (fun x hard _ => ?_) ?_
  · have ⟨_, run⟩ := setting.computes.solves.computation (I := Tables.input x) nofun
    have ⟨s, chargeable, reveals⟩ := exists_supercritical setting hard run row half height
    have ⟨decodes, large⟩ := spec s reveals
    refine ⟨s, F s, ⟨chargeable, decodes, rfl⟩, decodes.distinct,
      fun c mem => List.mem_flatMap.2 ⟨c.node, ?_, ?_⟩, large⟩
    · exact List.mem_range.2 (Nat.lt_of_le_of_lt (decodes.below c mem).le D.root_lt)
    · cases c <;> simp
  · rintro x y s _ _ ⟨one, decodes, rfl⟩ ⟨other, _, rfl⟩ same c mem
    exact decodes.equal x y one other (setting.agree_root one.reaches other.reaches) (fun c _ out => same c out out)
      c (mem.elim id id)

end

omit [NeZero k] in
theorem lower_bound_of_large {h : Nat} {P : Program (.tree h) k} (pos : 0 < h) (two : 2 ≤ k)
    (large : k ^ ((h + 1) / 2) ≤ factorial k)
    (computes : P.Computes) (deterministic : P.Deterministic) (once : P.SemanticReadOnce) : k ^ h ≤ P.size :=
  have : NeZero k := ⟨by omega⟩
  lower_bound
    ⟨tree_isBinaryTree h, by omega, computes, deterministic, syntactic_of_semantic computes deterministic once⟩
    large (by omega) (Dag.tree_hasHeight pos)

end Pebbling.ReadOnce
