import Pebbling.Branching.Shared.Digits
import Pebbling.Branching.Shared.Paths

/-!
# Thrifty programs that are read-once or have no null-paths (§4), on any DAG

A node is black once it has been asked for, while its value is still to be used. It is white if its
value has been used, but it has not been asked for. Either way both halves of the path mention it,
and since halves of different paths compose, the state pins its value.
-/

namespace Pebbling.BlackWhite

open Program

variable {D : Dag} {k : Nat} {P : Program D k} {I J : Input k} {x : Nat → Fin k} {s : Fin P.size} {v : Nat}
  {before after before' after' path : List (Reading k)}

def Asks (path : List (Reading k)) (v : Nat) : Prop := ∃ r ∈ path, v = r.1.node

/-- The path asks a parent of the node, so the node's value is one of the arguments. -/
def Uses (D : Dag) (path : List (Reading k)) (v : Nat) : Prop := ∃ r ∈ path, v ∈ D.children r.1.node

def Mentions (D : Dag) (path : List (Reading k)) (v : Nat) : Prop := Asks path v ∨ Uses D path v

def Black (D : Dag) (before after : List (Reading k)) (v : Nat) : Prop :=
  Asks before v ∧ (v = D.root ∨ Uses D after v)

/-- `upcoming` is empty, or is the state's own query, whose arguments have to be guessed first. -/
def White (D : Dag) (before upcoming : List (Reading k)) (v : Nat) : Prop :=
  ¬Asks before v ∧ Uses D (before ++ upcoming) v

/-- Proposition 4.1, for paths whose first halves have one `shape`: the first half of one and the
second half of the other never give a variable two answers. -/
def Composable {shapes : Nat} (P : Program D k) (shape : List (Reading k) → Fin shapes) : Prop :=
  ∀ {I J s before after before' after'}, P.Computation I before s after → P.Computation J before' s after' →
    shape before = shape before' → ∀ q a b, (q, a) ∈ before → (q, b) ∈ after' → a = b

theorem composable_of_nullPathFree (free : P.NullPathFree) : Composable P fun _ => (0 : Fin 1) := by
  intro _ _ _ _ _ _ _ one other _ q a b _ _
  have ⟨t, leaves, final⟩ := other.leaves
  apply free _ ⟨t, one.arrives.append leaves, final⟩ q <;> simp [*]

/-- For semantic read-once programs the shape is the set of nodes that have been asked. -/
theorem exists_shape (thrifty : P.Thrifty) (once : P.SemanticReadOnce) :
    ∃ shape : List (Reading k) → Fin (2 ^ D.nodes), Composable P shape := by
  classical
  obtain ⟨shape, bits⟩ := Classical.skolem.1 fun path : List (Reading k) => exists_number D.nodes (Asks path ·)
  refine ⟨shape, fun {_ _ _ before _ before' _} one other same q a b early late => False.elim ?_⟩
  have inside := (one.arrives.has (List.mem_map_of_mem early)).1
  have ⟨r, mem, node⟩ : Asks before' q.node :=
    of_decide_eq_true (by rw [← bits _ _ inside, ← same, bits _ _ inside]; exact decide_eq_true ⟨_, early, rfl⟩)
  have again : r.1 = q := by
    rw [thrifty.reading other (List.mem_append_left _ mem), ← node,
      ← thrifty.reading other (List.mem_append_right _ late)]
  have distinct := once _ _ other.isComplete other.follows
  rw [List.map_append] at distinct
  exact (List.nodup_append.1 distinct).2.2 _ (List.mem_map_of_mem mem) _ (List.mem_map_of_mem late) again

variable {shapes : Nat} {shape : List (Reading k) → Fin shapes}

theorem Composable.compose (composable : Composable P shape) (one : P.Computation I before s after)
    (other : P.Computation J before' s after') (same : shape before = shape before') :
    ∃ K, P.Computation K before s after' := by
  have consistent := composable one other same
  refine ⟨fun q => if q ∈ asked before then I q else J q, one.arrives, other.leaves,
    one.follows_before.congr (by grind), fun r mem => ?_⟩
  have := one.follows_before
  have := other.follows_after r mem
  grind [Follows]

/-- All wanted constant inputs that pass the state with this shape agree with `x` on the node. -/
def Fixed (P : Program D k) (goal : Goal) (shape : List (Reading k) → Fin shapes) (x : Nat → Fin k) (before : List (Reading k))
    (s : Fin P.size) (v : Nat) : Prop :=
  ∀ y before' after', D.Wants goal (.constant y) → P.Computation (.constant y) before' s after' →
    shape before = shape before' → x v = y v

/-- Inputs for which a piece of path is thrifty agree on what it mentions. -/
theorem same_value (thrifty : P.Thrifty) {t : Fin P.size} (one : P.Computation I before s after)
    (other : P.Computation J before' t after') (mentions : Mentions D path v)
    (shared : path ⊆ before ++ after ∧ path ⊆ before' ++ after') : D.value I v = D.value J v := by
  obtain ⟨r, mem, rfl⟩ | ⟨r, mem, child⟩ := mentions
  · rw [Dag.value_eq, Dag.value_eq, ← thrifty.reading one (shared.1 mem), ← thrifty.reading other (shared.2 mem),
      one.follows r (shared.1 mem), other.follows r (shared.2 mem)]
  · exact Dag.thrifty_eq_iff.1 ((thrifty.reading one (shared.1 mem)).symm.trans
      (thrifty.reading other (shared.2 mem))) v child

variable {goal : Goal} (solves : P.Solves goal) (thrifty : P.Thrifty) (two : 2 ≤ k)

include solves thrifty two

/-- Each node is asked for. Otherwise a change to it would go unseen, though its value is used. -/
theorem asks_all (wanted : D.Wants goal (.constant x)) (c : P.Computation (.constant x) before s after)
    (hv : v < D.nodes) : Asks (before ++ after) v := by
  generalize gap : D.nodes - v = height
  induction height using Nat.strongRecOn generalizing v with | _ height ih =>
  refine Classical.byContradiction fun unasked => ?_
  have ⟨a, other⟩ := exists_other two (x v)
  have ⟨first, second⟩ := follows_append.1 <|
    c.follows.congr (J := .constant (update x v a)) (by grind [Asks, Input.constant, update])
  have changed : P.Computation _ before s after := ⟨c.arrives, c.leaves, first, second⟩
  suffices D.value (.constant x) v = D.value (.constant (update x v a)) v from other (by simpa using this.symm)
  by_cases root : v = D.root
  · simpa only [← root] using c.same_root solves wanted changed.passes.1 second
  have ⟨parent, inside, child⟩ := D.has_parent v (by grind [Dag.root])
  have ⟨r, mem, own⟩ := ih _ (by have := D.child_lt child; omega) inside rfl
  exact same_value thrifty c changed (.inr ⟨r, mem, own ▸ child⟩) (by simp)

variable (composable : Composable P shape)

include composable

/-- Lemma 4.5: a node that both halves mention, or the root once it is asked, has one value at the state. -/
theorem fixed (c : P.Computation (.constant x) before s after) (hv : v < D.varying goal) (early : Mentions D before v)
    (late : v = D.root ∨ Mentions D after v) : Fixed P goal shape x before s v := by
  intro y before' after' wanted other same
  have ⟨K, crossed⟩ := composable.compose c other same
  have ⟨L, back⟩ := composable.compose other c same.symm
  suffices D.value (.constant x) v = D.value (.constant y) v by simpa
  have first := same_value thrifty c crossed early (by simp)
  obtain rfl | late := late
  · exact first.trans (other.same_root solves wanted crossed.passes.1 crossed.follows_after).symm
  have : Asks before' v ∨ Asks after' v := by have := asks_all solves thrifty two wanted other (Nat.lt_of_lt_of_le hv (D.varying_le _)); grind [Asks]
  obtain asks | asks := this
  · exact (same_value thrifty c back late (by simp)).trans (same_value thrifty back other (.inl asks) (by simp))
  · exact first.trans (same_value thrifty crossed other (.inl asks) (by simp))

theorem wins {ending : Ending} {limit : Nat} (wanted : D.Wants goal (.constant x))
    (few : ∀ before s after, P.Computation (.constant x) before s after →
      count (D.varying goal) (Fixed P goal shape x before s) ≤ limit)
    (c : P.Computation (.constant x) before s after) :
    (BoundedGame.ofWhole D goal .blackWhite ending limit nofun).Wins (Black D before after) (White D before []) := by
  have within {before s after} (c : P.Computation (.constant x) before s after) (upcoming)
      (own : ∀ r ∈ upcoming, P.label s = .query r.1) :
      (BoundedGame.ofWhole D goal .blackWhite ending limit nofun).Within
        (Black D before after) (White D before upcoming) := by
    refine ⟨by grind [Black, White], Nat.le_trans ?_ (few _ _ _ c), nofun⟩
    rw [BoundedGame.digits, Nat.mul_one]
    refine count_mono fun v hv pebbled => ?_
    by_cases guessed : Uses D upcoming v
    · have ⟨r, mem, child⟩ := guessed
      intro y _ _ _ other _
      simpa using thrifty.same_children c.passes other.passes (own r mem) v child
    · have := asks_all solves thrifty two wanted c (Nat.lt_of_lt_of_le hv (D.varying_le _))
      apply fixed solves thrifty two composable c hv <;> grind [Black, White, Mentions, Asks, Uses]
  induction after generalizing before s with
  | nil =>
    have all {v} (hv : v < D.nodes) : Asks before v := by simpa using asks_all solves thrifty two wanted c hv
    exact .done (within c [] nofun) (by simpa [Black] using all D.root_lt) (by simp +contextual [White, all])
  | cons r after ih =>
    have ⟨label, _, _, next⟩ := c.next
    refine .free ((ih next).work (within c [r] (by simpa)) (P.asks_variables _ _ label).1 ?_ ?_)
      (within c [] nofun) (by simp only [White, Uses, List.mem_append]; grind)
    all_goals simp only [Nat.div_one, Black, White, Asks, Uses]; grind

omit two in
theorem lower_bound {ending : Ending} {bound : Rat} {p : Nat} (needs : D.NeedsFor goal .blackWhite ending bound)
    (rounded : p < bound + 1) : k ^ p ≤ P.size * shapes := by
  have shapes_pos := (shape []).pos
  obtain few | two := Nat.lt_or_ge k 2
  · exact Nat.le_trans (P.pow_le_size few p 1) (by simpa using Nat.le_mul_of_pos_right _ shapes_pos)
  obtain _ | limit := p
  · exact Nat.mul_pos P.start.pos shapes_pos
  -- An input is charged to a state and a shape together.
  have ⟨pair, injective⟩ := exists_pairing P.size shapes
  refine (BoundedGame.ofWhole D goal .blackWhite ending limit nofun).argument (by omega) needs (by simp at rounded ⊢; grind)
    (fun x tag F => D.Wants goal (.constant x) ∧ ∃ before s after, P.Computation (.constant x) before s after ∧
      tag = pair s (shape before) ∧ F = Fixed P goal shape x before s) (fun x zero few => ?_) ?_
  · have wanted : D.Wants goal (.constant x) := Dag.wants_constant (by simpa [BoundedGame.digits] using zero)
    have ⟨_, c⟩ := solves.computation wanted
    refine (wins solves thrifty two composable wanted (fun before s _ c => ?_) c).isWon (by simp [Black, Asks])
    simpa [BoundedGame.digits] using few _ _ ⟨wanted, before, s, _, c, rfl, rfl⟩
  · rintro x y _ _ _ ⟨_, _, s, _, _, rfl, rfl⟩ ⟨wanted, _, t, _, other, same, _⟩ _ v _ fixed
    obtain ⟨rfl, shaped⟩ := injective same
    exact fixed y _ _ wanted other shaped

end Pebbling.BlackWhite
