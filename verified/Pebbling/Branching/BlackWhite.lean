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

/-- Both halves mention the node, or the state's own query does. The root counts once it is asked. -/
def Pinned (P : Program D k) (before : List (Reading k)) (s : Fin P.size) (after : List (Reading k)) (v : Nat) : Prop :=
  Mentions D before v ∧ (v = D.root ∨ Mentions D after v) ∨ ∃ q, P.label s = .query q ∧ v ∈ D.children q.node

/-- The two halves never give a variable two answers. -/
def Fit (before after : List (Reading k)) : Prop := ∀ q a b, (q, a) ∈ before → (q, b) ∈ after → a = b

theorem Fit.compose (fit : Fit before after') (one : P.Computation I before s after) (other : P.Computation J before' s after') :
    ∃ K, P.Computation K before s after' := by
  refine ⟨fun q => if q ∈ asked before then I q else J q, one.arrives, other.leaves,
    one.follows_before.congr (by grind), fun r mem => ?_⟩
  have := one.follows_before
  have := other.follows_after r mem
  grind [Follows, Fit]

/-- Proposition 4.1, as far as the count needs it. Two inputs at one state each have `p` nodes picked, and agree on the rest.
If the first halves and the picks have one `shape`, the halves fit. -/
def Composable {shapes : Nat} (P : Program D k) (p : Nat) (shape : List (Reading k) → List Nat → Fin shapes) : Prop :=
  ∀ {x y s before after before' after' picked picked'},
    P.Computation (.constant x) before s after → P.Computation (.constant y) before' s after' →
    (picked.length = p ∧ ∀ v ∈ picked, v < D.nodes) → (picked'.length = p ∧ ∀ v ∈ picked', v < D.nodes) →
    (∀ v, v ∉ picked → v ∉ picked' → x v = y v) → shape before picked = shape before' picked' → Fit before after'

theorem composable_of_nullPathFree {p : Nat} (free : P.NullPathFree) : Composable P p fun _ _ => (0 : Fin 1) := by
  intro _ _ _ _ _ _ _ _ _ one other _ _ _ _ q a b _ _
  have ⟨t, leaves, final⟩ := other.leaves
  apply free _ ⟨t, one.arrives.append leaves, final⟩ q <;> simp [*]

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

/-- Lemma 4.5: a pinned node has one value on two paths whose halves fit. -/
theorem pinned_eq {y : Nat → Fin k} (pinned : Pinned P before s after v) (hv : v < D.varying goal)
    (wanted : D.Wants goal (.constant y)) (c : P.Computation (.constant x) before s after)
    (other : P.Computation (.constant y) before' s after') (fit : Fit before after') (fit' : Fit before' after) : x v = y v := by
  obtain ⟨early, late⟩ | ⟨q, label, child⟩ := pinned
  case inr => simpa using thrifty.same_children c.passes other.passes label v child
  have ⟨K, crossed⟩ := fit.compose c other
  have ⟨L, back⟩ := fit'.compose other c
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
      count (D.varying goal) (Pinned P before s after) ≤ limit)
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
      exact .inr ⟨_, own r mem, child⟩
    · have := asks_all solves thrifty two wanted c (Nat.lt_of_lt_of_le hv (D.varying_le _))
      refine .inl ⟨?_, ?_⟩ <;> grind [Black, White, Mentions, Asks, Uses]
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
theorem lower_bound {ending : Ending} {bound : Rat} {p shapes : Nat} {shape : List (Reading k) → List Nat → Fin shapes}
    (composable : Composable P p shape) (needs : D.NeedsFor goal .blackWhite ending bound)
    (rounded : p < bound + 1) : k ^ p ≤ P.size * shapes := by
  have shapes_pos := (shape [] []).pos
  obtain few | two := Nat.lt_or_ge k 2
  · exact Nat.le_trans (P.pow_le_size few p 1) (by simpa using Nat.le_mul_of_pos_right _ shapes_pos)
  obtain _ | limit := p
  · exact Nat.mul_pos P.start.pos shapes_pos
  -- An input is charged to a state and a shape together.
  have ⟨pair, injective⟩ := exists_pairing P.size shapes
  refine (BoundedGame.ofWhole D goal .blackWhite ending limit nofun).argument (by omega) needs (by simp at rounded ⊢; grind)
    (fun x tag F => D.Wants goal (.constant x) ∧ ∃ before s after picked, P.Computation (.constant x) before s after ∧
      tag = pair s (shape before picked) ∧ F = (· ∈ picked) ∧ picked.length = limit + 1 ∧
      ∀ v ∈ picked, v < D.varying goal ∧ Pinned P before s after v) (fun x zero few => ?_) ?_
  · have wanted : D.Wants goal (.constant x) := Dag.wants_constant (by simpa [BoundedGame.digits] using zero)
    have ⟨_, c⟩ := solves.computation wanted
    refine (wins solves thrifty two wanted (fun before s after c => Nat.not_lt.1 fun many => ?_) c).isWon (by simp [Black, Asks])
    have ⟨picked, distinct, length, pinned⟩ := exists_members many
    have upper := few _ _ ⟨wanted, before, s, after, picked, c, rfl, rfl, length, pinned⟩
    have lower := length_le_count (S := (· ∈ picked)) distinct fun v mem => ⟨(pinned v mem).1, mem⟩
    simp only [BoundedGame.digits, Nat.mul_one] at upper
    omega
  · rintro x y _ _ _ ⟨_, _, s, _, picked, c, rfl, rfl, length, pinned⟩ ⟨wanted, _, t, _, picked', other, same, rfl, length', pinned'⟩
      agree v _ mem
    obtain ⟨rfl, shaped⟩ := injective same
    have inside := D.varying_le goal
    exact pinned_eq solves thrifty two (pinned v mem).2 (pinned v mem).1 wanted c other
      (composable c other (by grind) (by grind) agree shaped) (composable other c (by grind) (by grind) (by grind) shaped.symm)

end Pebbling.BlackWhite
