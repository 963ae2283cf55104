import Pebbling.Branching.ReadOnce.Gaps

/-!
# The coordinates that a state gives away

`Reveals P s v N` says that the state gives away coordinates of the subtree of `v` with `N` ways to
vary. Each rule here takes that from the children to their parent. A subtree that has been asked
anything reveals a shift, and a row that has been read reveals its whole permutation.
-/

namespace Pebbling.ReadOnce

open Program

variable {D : Dag} {k : Nat} [NeZero k] {P : Program D k} {x y : Tables k} {I I' : Input k} {s : Fin P.size}
  {v c c' N M : Nat}

/-- A hard input may be charged to a state that it reaches, unless the state makes a query just
above the leaves that is not thrifty. -/
structure Chargeable (P : Program D k) (s : Fin P.size) (x : Tables k) : Prop where
  hard : x.IsHard
  reaches : P.Reaches x.input s
  thrifty : ∀ q, P.label s = .query q → (∀ c ∈ D.children q.node, D.children c = []) → q = D.thrifty x.input q.node

structure Decodes (P : Program D k) (s : Fin P.size) (v : Nat) (F : List Coordinate) : Prop where
  distinct : F.Nodup
  below : ∀ c ∈ F, D.Below v c.node
  equal : ∀ x y, Chargeable P s x → Chargeable P s y → Agree P s x.input y.input v →
    (∀ c, D.Below v c.node → c ∉ F → x c = y c) → ∀ c ∈ F, x c = y c

def Reveals (P : Program D k) (s : Fin P.size) (v N : Nat) : Prop := ∃ F, Decodes P s v F ∧ N ≤ ways (options k) F

theorem Reveals.nothing : Reveals P s v 1 := ⟨[], ⟨by simp, by simp, by simp⟩, Nat.le_refl _⟩

theorem Reveals.mono (h : Reveals P s v N) (le : M ≤ N) : Reveals P s v M :=
  have ⟨F, decodes, large⟩ := h
  ⟨F, decodes, Nat.le_trans le large⟩

theorem input_congr {q : Variable k} (same : ∀ c : Coordinate, c.node = q.node → x c = y c) :
    x.input q = y.input q := by
  rw [Tables.input, Tables.input, same (.shift _) rfl, same (.row _) rfl]

theorem agree_of_same (same : ∀ c : Coordinate, D.Below v c.node → x c = y c) : Agree P s x.input y.input v :=
  fun J => value_congr fun q below => by simp [complete, input_congr fun c own => same c (own ▸ below)]

variable (setting : Setting P)

include setting

omit [NeZero k] in
/-- A Latin table passes agreement down to one child, once a completion makes the sibling agree. -/
theorem Agree.child (agree : Agree P s I I' v) (latin : IsLatin D I) (forks : D.Forks v c c')
    (table : ∀ q, q.node = v → I q = I' q) {right : Input k}
    (sibling : D.value (complete P s I right) c' = D.value (complete P s I' right) c') : Agree P s I I' c := by
  intro left
  have ⟨J, joint⟩ := exists_joint (P := P) (s := s) setting.tree forks left right I
  have same := agree J
  rw [Dag.value_eq, Dag.value_eq, (joint I).2 _ rfl, (joint I').2 _ rfl, (joint I).1, (joint I').1, sibling] at same
  simp only [complete, ← table _ entry_node, ite_self] at same
  exact latin forks same

/-- What a child reveals, its parent does. -/
theorem Reveals.parent (h : Reveals P s c N) (forks : D.Forks v c c') : Reveals P s v N := by
  have ⟨F, decodes, large⟩ := h
  refine ⟨F, ⟨decodes.distinct, fun d mem => forks.below (decodes.below d mem), ?_⟩, large⟩
  intro x y one other agree same
  have table (q : Variable k) (own : q.node = v) : x.input q = y.input q := input_congr fun d node =>
    same d (node ▸ own ▸ .refl) fun mem => forks.not_below (own ▸ node ▸ decodes.below d mem)
  have sibling : Agree P s x.input y.input c' := agree_of_same fun d below =>
    same d (forks.symm.below below) fun mem => setting.tree.disjoint forks (decodes.below d mem) below
  exact decodes.equal x y one other (agree.child setting one.hard.isLatin forks table (sibling x.input))
    fun d below => same d (forks.below below)

/-- A gap keeps the children apart, so an open node reveals what both do. -/
theorem Reveals.both (left : Reveals P s c N) (right : Reveals P s c' M) (forks : D.Forks v c c')
    (chargeable : Chargeable P s x) (gap : Open P s x.input v) : Reveals P s v (N * M) := by
  have ⟨F, first, large⟩ := left
  have ⟨G, second, large'⟩ := right
  have hv := setting.tree.inside v c forks.mem
  have apart {u} := setting.tree.disjoint (u := u) forks
  have below := first.below
  have below' := second.below
  refine ⟨F ++ G, ⟨List.nodup_append.2 ⟨first.distinct, second.distinct, by grind⟩,
    List.forall_mem_append.2 ⟨(forks.below <| below · ·), (forks.symm.below <| below' · ·)⟩, ?_⟩,
    ways_append F G ▸ Nat.mul_le_mul large large'⟩
  intro y z one other agree same
  have table (q : Variable k) (own : q.node = v) : y.input q = z.input q := input_congr fun d node =>
    same d (node ▸ own ▸ .refl) (by have := forks.not_below; have := forks.symm.not_below; grind)
  have ⟨J, gap⟩ := setting.same_open chargeable.hard.isLatin hv chargeable.reaches one.reaches gap
  have children := Dag.thrifty_eq_iff.1 (setting.same_gap one.hard.isLatin hv one.reaches other.reaches gap).symm
  refine List.forall_mem_append.2 ⟨first.equal y z one other ?_ ?_, second.equal y z one other ?_ ?_⟩
  · exact agree.child setting one.hard.isLatin forks table (children c' forks.symm.mem)
  · exact fun d lower _ => same d (forks.below lower) (by grind)
  · exact agree.child setting one.hard.isLatin forks.symm table (children c forks.mem)
  · exact fun d lower _ => same d (forks.symm.below lower) (by grind)

/-- A row that is past but for one entry reveals its permutation, if an open child runs through it. -/
theorem Reveals.row (h : Reveals P s c N) (forks : D.Forks v c c') (chargeable : Chargeable P s x)
    (gap : Open P s x.input c)
    (read : ∀ y, Chargeable P s y → ∃ J last, ∀ a, a ≠ last →
      Past P s (entry D v c a (D.value (complete P s y.input J) c'))) : Reveals P s v (factorial k * N) := by
  have ⟨F, decodes, large⟩ := h
  have hc := Nat.lt_trans (D.child_lt forks.mem) (setting.tree.inside v c forks.mem)
  have own (d) (mem : d ∈ F) : d.node ≠ v := fun node => forks.not_below (node ▸ decodes.below d mem)
  refine ⟨.row v :: F, ⟨List.nodup_cons.2 ⟨(own _ · rfl), decodes.distinct⟩,
    List.forall_mem_cons.2 ⟨.refl, (forks.below <| decodes.below · ·)⟩, ?_⟩,
    Nat.mul_le_mul (Nat.le_of_eq length_permutations.symm) large⟩
  intro y z one other agree same
  have gap := setting.same_open chargeable.hard.isLatin hc chargeable.reaches one.reaches gap
  have child := setting.agree_of_open one.hard.isLatin hc one.reaches other.reaches gap
  have sibling : Agree P s y.input z.input c' := agree_of_same fun d below => same d (forks.symm.below below) <| by
    have := setting.tree.disjoint forks.symm below
    have := forks.symm.not_below
    have := decodes.below d
    grind
  refine List.forall_mem_cons.2 ⟨?_, decodes.equal y z one other child fun d below _ =>
    same d (forks.below below) (by have := forks.not_below; grind)⟩
  have ⟨right, last, past⟩ := read y one
  refine one.hard.row_eq other.hard forks (same _ .refl (by simpa using (own _ · rfl)))
    (b := D.value (complete P s y.input right) c') (last := last) fun a differs => ?_
  have ⟨left, value⟩ := gap.takes a
  have ⟨J, joint⟩ := exists_joint (P := P) (s := s) setting.tree forks left right y.input
  have values := agree J
  rw [Dag.value_eq, Dag.value_eq, (joint _).1, (joint _).1, ← child, ← sibling, value] at values
  simpa only [complete, if_pos (past a differs)] using values

/-- The lowest node with a past variable reveals its shift, since a completion can make that variable thrifty. -/
theorem Reveals.shift {q : Variable k} (past : Past P s q) (below : D.Below v q.node) : Reveals P s v k := by
  induction v using Nat.strongRecOn generalizing q with | _ v ih =>
  by_cases lower : ∃ c ∈ D.children v, ∃ r, Past P s r ∧ D.Below c r.node
  · have ⟨c, child, r, past, below⟩ := lower
    have ⟨_, forks⟩ := setting.tree.forks v c child
    exact (ih c (D.child_lt child) past below).parent setting forks
  obtain rfl : q.node = v := below.cases.resolve_right (by grind)
  refine ⟨[.shift q.node], ⟨by simp, by simpa, ?_⟩, by simp [ways, options]⟩
  intro x y one other agree same
  have ⟨_, arrives, mem⟩ := past
  have ⟨wanted, thrifty⟩ := (arrives.has mem).exists_values
  have value (I : Input k) : D.value (complete P s I (.constant wanted)) q.node = I q := by
    have children : D.thrifty (complete P s I (.constant wanted)) q.node = D.thrifty (.constant wanted) q.node :=
      Dag.thrifty_eq_iff.2 fun c child => value_congr fun r below => if_neg fun past => lower ⟨c, child, r, past, below⟩
    rw [Dag.value_eq, children, thrifty]
    exact if_pos past
  simpa using one.hard.shift_eq other.hard (same _ .refl (by simp))
    (by simpa only [value] using agree (.constant wanted))

omit setting in
/-- A thrifty query reveals the two leaves below it. -/
theorem Reveals.leaves {q : Variable k} (label : P.label s = .query q) (forks : D.Forks q.node c c')
    (leaves : ∀ u ∈ D.children q.node, D.children u = []) : Reveals P s q.node (k ^ 2) := by
  refine ⟨[.shift c, .shift c'],
    ⟨by simpa using forks.ne, by simpa using ⟨forks.below .refl, forks.symm.below .refl⟩, ?_⟩,
    by simp [ways, options, Nat.pow_two]⟩
  intro x y one other _ same
  have values := Dag.thrifty_eq_iff.1 ((one.thrifty q label leaves).symm.trans (other.thrifty q label leaves))
  have leaf (u) (child : u ∈ D.children q.node) : x (.shift u) = y (.shift u) :=
    one.hard.shift_eq other.hard (q := ⟨u, []⟩) (same _ (.child Dag.Below.refl child) (by simp))
      (by simpa [Dag.value_eq _ u, Dag.thrifty, leaves u child] using values u child)
  simpa using ⟨leaf c forks.mem, leaf c' forks.symm.mem⟩

end Pebbling.ReadOnce
