import Pebbling.Branching.Shared.Amounts
import Pebbling.Branching.Trees.Subtrees
import Pebbling.Lemmas.FractionalTrees

/-! Theorem 2.7 from below, on the trees of the specification. The proof is the verified checker's. -/

namespace Pebbling.Dag

variable {D : Dag} {v h : Nat} {ending : Ending}

theorem HasHeight.hasTree (height : D.HasHeight v h) (tree : D.IsTree) (inside : v < D.nodes) (goal : Goal) :
    ∃ nodes, (D.weighted goal).HasTree v h nodes ∧ nodes.Nodup ∧ ∀ u ∈ nodes, D.Below v u := by
  induction height with
  | leaf => exact ⟨_, .leaf inside, by simp, by simpa using Below.refl⟩
  | @inner v c c' h forks _ _ first second =>
    have := D.child_lt forks.mem
    have := D.child_lt forks.symm.mem
    obtain ⟨left, first, _, belowFirst⟩ := first (by omega)
    obtain ⟨right, second, _, belowSecond⟩ := second (by omega)
    have := forks.not_below
    have := forks.symm.not_below
    have apart (u) : D.Below c u → ¬D.Below c' u := tree.disjoint forks
    refine ⟨_, .inner inside ⟨forks.mem, forks.symm.mem, by omega, by omega⟩ first second, by grind, ?_⟩
    simp only [List.forall_mem_cons, List.forall_mem_append]
    exact ⟨.refl, fun u mem => forks.below (belowFirst u mem), fun u mem => forks.symm.below (belowSecond u mem)⟩

theorem IsTree.needs_fractional (tree : D.IsTree) (height : D.HasHeight D.root h) (tall : 2 ≤ h) (goal : Goal) (game : Game) :
    D.NeedsFor goal game ending (h / 2 + 1) := fun _ legal => by
  obtain ⟨_, listed, distinct, _⟩ := height.hasTree tree D.root_lt goal
  simpa using listed.le_pebbles (unit := 1) tall distinct (by simp [weighted, graph])
    (by cases goal <;> simp only [weighted, graph, root] <;> grind) (by decide) legal

theorem tree_needs_half {goal : Goal} (tall : 2 ≤ h) (game : Game) :
    (tree h).NeedsFor goal game .visit ((h + 2 : Nat) / (2 : Nat)) := by
  rw [show ((h + 2 : Nat) / (2 : Nat) : Rat) = h / 2 + 1 by simp; grind]
  exact (tree_isTree h).needs_fractional (tree_hasHeight (by omega)) tall goal game

theorem rounded_half (h : Nat) : ((h + 1) / 2 + 1 : Nat) < ((h + 2 : Nat) / (2 : Nat) + 1 : Rat) := by
  have : (2 * ((h + 1) / 2) : Nat) ≤ ((h + 1 : Nat) : Rat) := Rat.natCast_le_natCast.2 (by omega)
  generalize (h + 1) / 2 = half at this
  simp at this ⊢
  grind

/-- Whole pebbles come to a whole number, so that bound may be rounded up. -/
theorem IsTree.needs_blackWhite (tree : D.IsTree) (height : D.HasHeight D.root h) (tall : 2 ≤ h) :
    D.Needs .blackWhite ending ((h + 1) / 2 + 1 : Nat) := fun moves legal => by
  have models := D.board_models (game := .blackWhite) (ending := ending) nofun
  obtain ⟨U, whole⟩ := LegalFrom.peak_units legal models (tree.valid nofun) (.empty models) (LegalFrom.onGrid legal rfl)
  have whole : pebbles D.graph moves = U := by simpa [board, pebbles] using whole
  have half : _ ≤ pebbles D.graph moves := tree.needs_fractional height tall .value _ moves legal
  rw [whole] at half ⊢
  have : h + 2 ≤ 2 * U := Rat.natCast_le_natCast.1 (by simp; grind)
  exact Rat.natCast_le_natCast.2 (by omega)

end Pebbling.Dag
