import Pebbling.Branching.Shared.Digits
import Pebbling.Branching.Shared.Paths

/-!
# Deterministic thrifty programs (§3), on any DAG

A node is *live* if the rest of the path uses its value before asking for it: in a query to a
parent, or as the output. The live nodes are a black pebbling, and the rest of the path gives their
values away. They are the nodes that §3.2 calls learned, so no critical states are needed.
-/

namespace Pebbling.Thrifty

open Program

variable {D : Dag} {k : Nat} {P : Program D k} {x y : Nat → Fin k} {s : Fin P.size}
  {before after before' after' : List (Reading k)}

def Live (D : Dag) : List (Reading k) → Nat → Prop
  | [], v => v = D.root
  | r :: rest, v => v ∈ D.children r.1.node ∨ v ≠ r.1.node ∧ Live D rest v

/-- Up to the root's query, the live nodes change by one placement and some removals at each query. -/
theorem wins {ending : Ending} {limit : Nat} {I : Input k} (pos : 0 < limit)
    (few : ∀ before s after, P.Computation I before s after → count D.root (Live D after) ≤ limit)
    (c : P.Computation I before s after) (dead : ¬Live D after D.root) :
    (BoundedGame.ofWhole D .value .black ending limit nofun).Wins (Live D after) fun _ => False := by
  let B := BoundedGame.ofWhole D .value .black ending limit nofun
  have digits : B.digits = D.root + 1 := by have := D.nodes_pos; simp [B, BoundedGame.digits, Dag.varying, Dag.root]; omega
  induction after generalizing before s with
  | nil => exact (dead rfl).elim
  | cons r after ih =>
    have ⟨label, _, _, next⟩ := c.next
    have inside := (P.asks_variables _ _ label).1
    have within : B.Within (Live D (r :: after)) fun _ => False :=
      ⟨by simp, by simp only [or_false, digits]; simpa [count, total, dead] using few _ _ _ c, by simp⟩
    by_cases root : r.1.node = D.root
    · have alone : B.Within (· = D.root) fun _ => False :=
        ⟨by simp, by rw [digits, count, total, total_eq_zero (by grind)]; simpa, by simp⟩
      exact (BoundedGame.Wins.done alone (by simp [B]) (by simp)).work within inside (by simp +contextual [B, Live])
        (by simp +contextual [B, root])
    · exact (ih next (by grind [Live])).work within inside (by simp +contextual [Live]) (by simp +contextual [Live])

theorem asks_root (dead : ¬Live D after D.root) : ∃ r ∈ after, r.1.node = D.root := by
  induction after <;> grind [Live]

theorem unasked_of_live {t : Fin P.size} (path : P.Path s after t) (live : Live D after D.root) :
    ∀ q ∈ asked after, q.node ≠ D.root := by
  induction path with
  | nil => simp
  | @cons _ q _ _ _ _ label _ _ ih =>
    have := (P.asks_variables _ _ label).1
    have := @D.child_lt q.node D.root
    grind [Live, Dag.root]

variable {goal : Goal} (solves : P.Solves goal) (deterministic : P.Deterministic) (thrifty : P.Thrifty)

include solves deterministic thrifty

/-- Lemma 3.3: a state and the values that are not live there determine all values. -/
theorem decode (wanted : D.Wants goal (.constant x)) (one : P.Computation (.constant x) before s after)
    (other : P.Computation (.constant y) before' s after')
    (agree : ∀ v, ¬Live D after v → ¬Live D after' v → x v = y v) (v : Nat) : x v = y v := by
  induction after generalizing before before' s after' with
  | nil =>
    obtain _ | ⟨r, _⟩ := after'
    · have := solves.same_root wanted one.isFinal one.passes.1 other.passes.1
      simp only [Dag.value_constant] at this
      grind [Live]
    · exact (one.isFinal _ other.next.1).elim
  | cons r after ih =>
    have ⟨label, t, edge, next⟩ := one.next
    obtain _ | ⟨r', after'⟩ := after'
    · exact (other.isFinal _ label).elim
    have ⟨label', t', edge', next'⟩ := other.next
    have query : r'.1 = r.1 := Label.query.inj (label'.symm.trans label)
    have children := thrifty.same_children one.passes other.passes label
    simp only [Dag.value_constant] at children
    have no_loop := @D.child_lt r.1.node r.1.node
    have answer : x r.1.node = y r.1.node := agree _ (by grind [Live]) (by grind [Live])
    obtain rfl : t = t' := deterministic.unique label edge (by simpa [Input.constant, query, answer] using edge')
    exact ih next next' (by grind [Live])

/-- Proposition 3.1: nothing is live at the start, where an input with another value would be too. -/
theorem not_live (two : 2 ≤ k) (wanted : D.Wants goal (.constant x)) (c : P.Computation (.constant x) [] P.start after)
    (v : Nat) : ¬Live D after v := by
  intro live
  have ⟨a, other⟩ := exists_other two (x v)
  obtain ⟨_, changed⟩ : ∃ path, P.Computation (.constant (update x v a)) [] P.start path := by
    by_cases root : v = D.root
    · have ⟨_, leaves, _⟩ := c.leaves
      have := unasked_of_live leaves (root ▸ live)
      exact ⟨after, c.arrives, c.leaves, follows_nil, c.follows_after.congr (by grind [Input.constant, update])⟩
    · exact solves.computation (by simpa [Dag.Wants, update, Ne.symm root] using wanted)
  have := decode solves deterministic thrifty wanted c changed (by grind [update]) v
  exact other (by simpa using this.symm)

/-- The root's pebble slides off a child, so it does not matter whether it counts. -/
theorem lower_bound {ending : Ending} {p : Nat} (inner : goal = .decision → 2 ≤ D.nodes) (needs : D.Needs .black ending p) :
    k ^ p ≤ P.size := by
  obtain few | two := Nat.lt_or_ge k 2
  · simpa using P.pow_le_size few p 1
  refine bottleneck_of_digits (n := D.varying goal) (by omega)
    (fun x s F => D.Wants goal (.constant x) ∧ ∃ before after, P.Computation (.constant x) before s after ∧ F = Live D after)
    (fun x zero => Classical.byContradiction fun none => ?_) ?_
  · have wanted := Dag.wants_constant zero
    have few (before s after) (c : P.Computation (.constant x) before s after) : count (D.varying goal) (Live D after) < p :=
      Nat.not_le.1 fun many => none ⟨s, _, ⟨wanted, _, _, c, rfl⟩, many⟩
    have ⟨path, c⟩ := solves.computation wanted
    have dead := not_live solves deterministic thrifty two wanted c
    obtain ⟨before, after, rfl, v, varies, live⟩ : ∃ before after, path = before ++ after ∧ ∃ v < D.varying goal, Live D after v := by
      cases goal with
      | value => exact ⟨path, [], by simp, D.root, D.root_lt, rfl⟩
      | decision =>
        have ⟨r, mem, root⟩ := asks_root (dead _)
        have ⟨before, after, split⟩ := List.append_of_mem mem
        have ⟨parent, _, child⟩ := D.has_parent (D.root - 1) (by have := inner rfl; simp only [Dag.root]; omega)
        have := D.child_lt child
        exact ⟨_, _, split, D.root - 1, by grind [Dag.varying, Dag.root], .inl (by grind [Dag.root])⟩
    have ⟨_, here⟩ := c.split
    have := few _ _ _ here
    have : 1 ≤ _ := length_le_count (members := [v]) (by simp) (by simpa using And.intro varies live)
    have le : D.root ≤ D.varying goal := by cases goal <;> simp [Dag.varying, Dag.root]
    have won := (wins (ending := ending) (limit := p - 1) (by omega)
      (fun _ _ _ c => Nat.le_sub_one_of_lt (Nat.lt_of_le_of_lt (total_prefix le) (few _ _ _ c))) c (dead _)).isWon dead
    have : p ≤ p - 1 := Rat.natCast_le_natCast.1 (by simpa using BoundedGame.CanEnd.needs_le won needs)
    omega
  · rintro x y s _ _ ⟨wanted, _, _, one, rfl⟩ ⟨_, _, _, other, rfl⟩ agree v _ _
    exact decode solves deterministic thrifty wanted one other agree v

end Pebbling.Thrifty
