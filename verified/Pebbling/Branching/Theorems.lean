import Pebbling.Branching.Bitwise
import Pebbling.Branching.DecisionTree
import Pebbling.Branching.FewReads
import Pebbling.Branching.NodeIndependent
import Pebbling.Branching.Numbering
import Pebbling.Branching.ReadOnce.Supercritical
import Pebbling.Branching.Semantic
import Pebbling.Branching.Shared.Queries
import Pebbling.Branching.Thrifty
import Pebbling.Branching.Trees.Black
import Pebbling.Branching.Trees.Catalytic
import Pebbling.Branching.Trees.Fractional
import Pebbling.Branching.Trees.Rows
import Pebbling.Branching.Trees.Strategies
import Pebbling.Branching.WideTree.Pebbles
import Pebbling.Branching.WideTree.Size

/-!
# The paper's bounds, for every size

Each term of these statements is defined in one of the two files `Specification.lean`. `D.Needs game ending p` is a lower bound on pebbles, as a certificate gives
it, and either ending will do. A fraction of pebbles is `a / b`, and `k ^ a ≤ P.size ^ b` then says
that there are at least `k ^ (a / b)` states.
-/

namespace Pebbling

variable {D : Dag} {h k p a b : Nat} {ending : Ending}

/-- A complete binary tree of `h` levels takes `h` black pebbles. -/
theorem theorem_2_5 (pos : 0 < h) : (Dag.tree h).Needs .black ending h :=
  (Dag.tree_isTree h).needs_black (Dag.tree_hasHeight pos)

/-- It takes `⌈h / 2⌉ + 1` whole black and white ones. -/
theorem theorem_2_7_whole (tall : 2 ≤ h) : (Dag.tree h).Needs .blackWhite ending ((h + 1) / 2 + 1 : Nat) :=
  (Dag.tree_isTree h).needs_blackWhite (Dag.tree_hasHeight (by omega)) tall

/-- It takes `h / 2 + 1` with fractions. -/
theorem theorem_2_7_fractional (tall : 2 ≤ h) : (Dag.tree h).Needs .fractional ending (h / 2 + 1) :=
  (Dag.tree_isTree h).needs_fractional (Dag.tree_hasHeight (by omega)) tall .value _

/-- So many black pebbles are also enough. -/
theorem theorem_2_5_tight (pos : 0 < h) : (Dag.tree h).Suffice .black ending h :=
  (Dag.tree_isTree h).suffice_black (Dag.tree_hasHeight pos)

/-- So are the whole black and white ones, if the root need not be kept. -/
theorem theorem_2_7_whole_tight (pos : 0 < h) : (Dag.tree h).Suffice .blackWhite .visit ((h + 1) / 2 + 1 : Nat) :=
  (Dag.tree_isTree h).suffice_blackWhite (Dag.tree_hasHeight pos)

/-- With fractions, `h / 2 + 1` are enough. -/
theorem theorem_2_7_fractional_tight (tall : 2 ≤ h) : (Dag.tree h).Suffice .fractional .visit (h / 2 + 1) :=
  (Dag.tree_isTree h).suffice_fractional (Dag.tree_hasHeight (by omega)) tall

/-- A deterministic thrifty read-once program of `O(k ^ h)` states finds the root's value. -/
theorem corollary_2_6 (pos : 0 < h) : ∃ P : Program (.tree h) k,
    P.Computes ∧ P.Deterministic ∧ P.Thrifty ∧ P.SyntacticReadOnce ∧ P.size ≤ (k + 1) ^ h := by
  obtain ⟨h, rfl⟩ := Nat.exists_eq_add_of_le' pos
  exact Chart.exists_evaluating (Dag.tree_isTree _) ⟨Dag.tree_hasHeight pos, Dag.root_lt _⟩

/-- A program that guesses decides whether it is the first value, with `O(k ^ (h / 2 + 1))` states. -/
theorem corollary_2_8 (tall : 2 ≤ h) (pos : 0 < k) : ∃ P : Program (.tree h) k,
    P.Decides ∧ P.size ^ 2 ≤ 64 ^ h * 16 * k ^ (h + 2) := by
  obtain ⟨h, rfl⟩ := Nat.exists_eq_add_of_le' tall
  exact Chart.exists_deciding ⟨Dag.tree_hasHeight (by omega), Dag.root_lt _⟩ pos

/-- The one-hot catalytic program has at most the states that `compile --catalytic --count` gives for it. -/
theorem catalytic_program [NeZero k] (pos : 0 < h) : ∃ P : Program (.tree h) k, P.Computes ∧ P.Deterministic ∧
    P.size ≤ (4 ^ (h - 1) * (3 + 4 * (k * k)) - 4 * (k * k)) / 3 * 8 ^ k + k := by
  obtain ⟨h, rfl⟩ := Nat.exists_eq_add_of_le' pos
  exact Catalytic.exists_program ⟨Dag.tree_hasHeight pos, Dag.root_lt _⟩

/-- So `k ^ h` is no lower bound for deterministic programs in general: not at height 29 with 8 values. -/
theorem pebbling_is_not_optimal : ∃ (h k : Nat) (P : Program (.tree h) k), P.Computes ∧ P.Deterministic ∧ P.size < k ^ h := by
  obtain ⟨P, computes, deterministic, size⟩ := catalytic_program (h := 29) (k := 8) (by omega)
  exact ⟨29, 8, P, computes, deterministic, Nat.lt_of_le_of_lt size (by omega)⟩

/-- Deterministic thrifty programs, on any DAG. -/
theorem theorem_3_4_dag (P : Program D k) (computes : P.Computes) (deterministic : P.Deterministic)
    (thrifty : P.Thrifty) (needs : D.Needs .black ending p) : k ^ p ≤ P.size :=
  Thrifty.lower_bound computes.solves deterministic thrifty nofun needs

/-- Deterministic thrifty programs, on a complete binary tree. -/
theorem theorem_3_4 (pos : 0 < h) (P : Program (.tree h) k) (computes : P.Computes)
    (deterministic : P.Deterministic) (thrifty : P.Thrifty) : k ^ h ≤ P.size :=
  theorem_3_4_dag (ending := .keep) P computes deterministic thrifty (theorem_2_5 pos)

/-- Thrifty programs without null-paths, on any DAG. -/
theorem theorem_1_2_null_path_free (P : Program D k) (computes : P.Computes) (thrifty : P.Thrifty)
    (free : P.NullPathFree) (needs : D.Needs .blackWhite ending p) : k ^ p ≤ P.size := by
  simpa using BlackWhite.lower_bound computes.solves thrifty (BlackWhite.composable_of_nullPathFree free) needs
    (p := p) (by grind)

/-- Thrifty, semantic read-once programs, on any DAG, up to a factor that does not depend on `k`. -/
theorem theorem_1_2_semantic (P : Program D k) (computes : P.Computes) (thrifty : P.Thrifty)
    (once : P.SemanticReadOnce) (needs : D.Needs .blackWhite ending p) : k ^ p ≤ P.size * 2 ^ D.nodes :=
  have ⟨_, composable⟩ := BlackWhite.exists_shape p thrifty once
  BlackWhite.lower_bound computes.solves thrifty composable needs (by grind)

/-- The same programs, up to a factor for each pebble. So they have `k ^ (p / 2)` states once `k` is `(2 n) ^ 2`, on `n` nodes. -/
theorem theorem_1_2_semantic_per_pebble (P : Program D k) (computes : P.Computes) (thrifty : P.Thrifty)
    (once : P.SemanticReadOnce) (needs : D.Needs .blackWhite ending p) : k ^ p ≤ P.size * (2 * D.nodes) ^ p :=
  have ⟨_, composable⟩ := BlackWhite.exists_picked_shape p thrifty once
  BlackWhite.lower_bound computes.solves thrifty composable needs (by grind)

/-- On some trees the factor cannot be left out. -/
theorem theorem_1_2_semantic_needs_factor : Dag.wideTree.Needs .blackWhite .keep (6 : Nat) ∧
    ∃ P : Program .wideTree 20, P.Computes ∧ P.Thrifty ∧ P.SemanticReadOnce ∧ P.size < 20 ^ 6 := by
  obtain ⟨P, computes, thrifty, once, size⟩ := WideTree.exists_program 20
  exact ⟨WideTree.needs_six, P, computes, thrifty, once, Nat.lt_of_le_of_lt size (by decide)⟩

/-- Thrifty, syntactic read-once programs, on any DAG. -/
theorem theorem_1_2 (P : Program D k) (computes : P.Computes) (thrifty : P.Thrifty)
    (once : P.SyntacticReadOnce) (needs : D.Needs .blackWhite ending p) : k ^ p ≤ P.size :=
  theorem_1_2_null_path_free P computes thrifty once.nullPathFree needs

/-- Thrifty programs without null-paths, such as the syntactic read-once ones, on a complete binary tree. -/
theorem theorem_1_2_tree (tall : 2 ≤ h) (P : Program (.tree h) k) (computes : P.Computes) (thrifty : P.Thrifty)
    (free : P.NullPathFree) : k ^ ((h + 1) / 2 + 1) ≤ P.size :=
  theorem_1_2_null_path_free (ending := .visit) P computes thrifty free (theorem_2_7_whole tall)

/-- Deterministic read-once programs, on a complete binary tree, if `k` is large enough. As `k` grows, that
allows a height of nearly `2 k`. Read-once may have either sense. -/
theorem theorem_1_1_factorial (pos : 0 < h) (two : 2 ≤ k) (large : k ^ ((h + 1) / 2) ≤ factorial k) (P : Program (.tree h) k)
    (computes : P.Computes) (deterministic : P.Deterministic) (once : P.SemanticReadOnce) : k ^ h ≤ P.size :=
  ReadOnce.lower_bound_of_large pos two large computes deterministic once

/-- It is enough that `k` is at least `h` rounded up to an even number. -/
theorem theorem_1_1_even (pos : 0 < h) (large : 2 * ((h + 1) / 2) ≤ k) (P : Program (.tree h) k)
    (computes : P.Computes) (deterministic : P.Deterministic) (once : P.SemanticReadOnce) : k ^ h ≤ P.size :=
  theorem_1_1_factorial pos (by omega) (ReadOnce.pow_le_factorial (by omega) large) P computes deterministic once

/-- The same, for the `k` of Lemma 5.23. -/
theorem theorem_1_1 (pos : 0 < h) (large : h + 1 ≤ k) (P : Program (.tree h) k) (computes : P.Computes)
    (deterministic : P.Deterministic) (once : P.SemanticReadOnce) : k ^ h ≤ P.size :=
  theorem_1_1_even pos (by omega) P computes deterministic once

/-- With two values, every correct program has `2 ^ h` states: a query for each node, and an output. -/
theorem theorem_1_1_binary (pos : 0 < h) (P : Program (.tree h) 2) (computes : P.Computes) : 2 ^ h ≤ P.size := by
  have more : 2 * 2 ^ (h - 1) - 1 < P.size := computes.nodes_lt_size (Nat.le_refl 2)
  have := Nat.two_pow_pred_mul_two pos
  omega

/-- Bitwise-independent thrifty programs, on any DAG. -/
theorem theorem_6_10 (P : Program D k) (computes : P.Computes) (thrifty : P.Thrifty)
    (independent : P.BitwiseIndependent) (pos : 0 < b) (needs : D.Needs .fractional ending (a / b)) :
    k ^ a ≤ P.size ^ b :=
  Bitwise.lower_bound computes.solves thrifty independent pos needs

/-- The same programs on a complete binary tree have at least `k ^ (h / 2 + 1)` states. -/
theorem theorem_6_10_tree (tall : 2 ≤ h) (P : Program (.tree h) k) (computes : P.Computes) (thrifty : P.Thrifty)
    (independent : P.BitwiseIndependent) : k ^ (h + 2) ≤ P.size ^ 2 :=
  theorem_6_10 P computes thrifty independent Nat.two_pos (Dag.tree_needs_half (goal := .value) tall _)

/-- Node-independent read-once programs, on any DAG. Read-once may have either sense. -/
theorem theorem_1_3 (P : Program D k) (computes : P.Computes) (independent : P.NodeIndependent)
    (once : P.SemanticReadOnce) (pos : 0 < b) (needs : D.Needs .fractional ending (a / b)) :
    k ^ a ≤ P.size ^ b :=
  NodeIndependent.lower_bound (.inr rfl) computes.solves independent once pos needs

/-- The same programs obey the bound for whole black and white pebbles, which can be higher. -/
theorem theorem_1_3_whole (P : Program D k) (computes : P.Computes) (independent : P.NodeIndependent)
    (once : P.SemanticReadOnce) (needs : D.Needs .blackWhite ending p) : k ^ p ≤ P.size := by
  simpa using NodeIndependent.lower_bound (a := p) (ending := ending) (.inl rfl) computes.solves independent once
    Nat.one_pos (by rwa [show (p / (1 : Nat) : Rat) = p by grind])

/-- So on a complete binary tree the paper's exponent `h / 2 + 1` may be rounded up. -/
theorem theorem_1_3_tree (tall : 2 ≤ h) (P : Program (.tree h) k) (computes : P.Computes)
    (independent : P.NodeIndependent) (once : P.SemanticReadOnce) : k ^ ((h + 1) / 2 + 1) ≤ P.size :=
  theorem_1_3_whole (ending := .visit) P computes independent once (theorem_2_7_whole tall)

/-- Towards §8: thrifty programs that guess, and ask each variable at most `r` times. For a fixed `h` they have
`Ω(k ^ (p / 2))` states, where `p` is about `h / 4r`. -/
theorem thrifty_few_reads {r : Nat} (tall : 4 * p * r < h) (P : Program (.tree h) k) (computes : P.Computes) (thrifty : P.Thrifty)
    (reads : P.ReadsAtMost r) : k ^ p ≤ P.size * P.size * 2 ^ (Dag.tree h).nodes :=
  FewReads.lower_bound (Dag.tree_isTree h) (Dag.tree_hasHeight (by omega)) tall computes thrifty reads

/-! ## Programs that only decide whether the root has the first value -/

/-- Theorem 3.4 holds for them, on any DAG of more than one node. -/
theorem theorem_3_4_decision (inner : 2 ≤ D.nodes) (P : Program D k) (decides : P.Decides) (deterministic : P.Deterministic)
    (thrifty : P.Thrifty) (needs : D.Needs .black ending p) : k ^ p ≤ P.size :=
  Thrifty.lower_bound (goal := .decision) decides deterministic thrifty (fun _ => inner) needs

/-- So does Theorem 1.2. -/
theorem theorem_1_2_decision (tall : 2 ≤ h) (P : Program (.tree h) k) (decides : P.Decides) (thrifty : P.Thrifty)
    (free : P.NullPathFree) : k ^ ((h + 1) / 2 + 1) ≤ P.size := by
  simpa using BlackWhite.lower_bound (goal := .decision) decides thrifty (BlackWhite.composable_of_nullPathFree free)
    (Dag.tree_needs_half tall .blackWhite) (Dag.rounded_half h)

/-- So does Theorem 6.10. -/
theorem theorem_6_10_decision (tall : 2 ≤ h) (P : Program (.tree h) k) (decides : P.Decides) (thrifty : P.Thrifty)
    (independent : P.BitwiseIndependent) : k ^ (h + 2) ≤ P.size ^ 2 :=
  Bitwise.lower_bound (goal := .decision) decides thrifty independent Nat.two_pos (Dag.tree_needs_half tall _)

/-- So does Theorem 1.3. -/
theorem theorem_1_3_decision (tall : 2 ≤ h) (P : Program (.tree h) k) (decides : P.Decides) (independent : P.NodeIndependent)
    (once : P.SemanticReadOnce) : k ^ (h + 2) ≤ P.size ^ 2 :=
  NodeIndependent.lower_bound (goal := .decision) (.inr rfl) decides independent once Nat.two_pos (Dag.tree_needs_half tall _)

/-- Theorem 1.1 does not, even where `k ≥ h + 1`. -/
theorem theorem_1_1_fails_for_decision : ∃ P : Program (.tree 15) 16,
    P.Decides ∧ P.Deterministic ∧ P.SyntacticReadOnce ∧ P.size < 16 ^ 15 := by
  obtain ⟨P, decides, deterministic, once, size⟩ := Chart.exists_descending (k := 16) (h := 9) (t := 5) (by omega)
    (Dag.tree_isTree 15) ⟨Dag.tree_hasHeight (by omega), Dag.root_lt _⟩
  exact ⟨P, decides, deterministic, once, Nat.lt_of_le_of_lt size (by decide)⟩

/-! ## Checks on the statements -/

/-- A strategy's pebbles, time and cost can be had under any other numbering of the nodes. So a bound that the verified
checker proves for its own numbering holds for that of a `Dag`. -/
theorem numbering_does_not_matter {G H : Graph} {R : Rules} {φ : Nat → Nat} {moves : List Move} (same : G.IsRenumbered H φ)
    (legal : Legal G R moves) : ∃ other, Legal H R other ∧ pebbles H other = pebbles G moves ∧
      time R other = time R moves ∧ cost H R other = cost G R moves :=
  same.legal legal

/-- No theorem is vacuous: for each DAG and each `k`, one program meets all of their hypotheses. -/
theorem hypotheses_are_met (D : Dag) (k : Nat) [NeZero k] : ∃ P : Program D k,
    P.Computes ∧ P.Deterministic ∧ P.Thrifty ∧ P.SyntacticReadOnce ∧ P.SemanticReadOnce ∧ P.NullPathFree ∧
    P.NodeIndependent ∧ (k = 2 ^ k.log2 → P.BitwiseIndependent) :=
  open DecisionTree in
  ⟨program k D, computes, deterministic, thrifty, readOnce, readOnce.semantic, readOnce.nullPathFree,
    nodeIndependent, bitwiseIndependent⟩

end Pebbling
