import Pebbling.Branching.BlackWhite
import Pebbling.Branching.Trees.Subtrees

/-!
# Thrifty programs that ask each variable a few times (§8), on complete binary trees

A piece of path *exposes* a node if it uses the node's value and does not ask for it. Inputs that differ only
on exposed nodes could swap that piece, and then one of them would not be thrifty. So the two states at its
ends give those values away.

Cut a path where some subtree is not wholly asked on either side. Two levels higher, take the middle one of
three such cuts. Whichever side asks the new root lacks a node of another subtree, and so exposes one more
node. If there is no cut to start from, each side asks the whole subtree, and so asks it fewer times.
-/

namespace Pebbling.FewReads

open Program BlackWhite

variable {D : Dag} {k u v j n p : Nat} {path part : List (Reading k)}

def Exposes (D : Dag) (part : List (Reading k)) (v : Nat) : Prop := Uses D part v ∧ ¬Asks part v

/-- The piece asks the whole subtree. -/
def Covers (D : Dag) (part : List (Reading k)) (u : Nat) : Prop := ∀ v, D.Below u v → Asks part v

/-- The piece exposes so many nodes of the subtree. -/
def ExposesBelow (D : Dag) (part : List (Reading k)) (u j : Nat) : Prop :=
  ∃ nodes : List Nat, nodes.Nodup ∧ nodes.length = j ∧ ∀ v ∈ nodes, D.Below u v ∧ Exposes D part v

theorem Covers.mono (covers : Covers D part u) (more : part ⊆ path) : Covers D path u := fun v below =>
  (covers v below).imp fun _ h => ⟨more h.1, h.2⟩

theorem ExposesBelow.up (h : ExposesBelow D part v j) (below : D.Below u v) : ExposesBelow D part u j :=
  h.imp fun _ ⟨distinct, length, all⟩ => ⟨distinct, length, fun w mem => (all w mem).imp_left below.trans⟩

/-- On the way from an asked node down to one that is not, some node is exposed. -/
theorem ExposesBelow.succ {other : Nat} (h : ExposesBelow D part v j) (below : D.Below u v) (asks : Asks part u)
    (beside : D.Below u other) (apart : ∀ w, D.Below v w → ¬D.Below other w) (lacks : ¬Covers D part other) :
    ExposesBelow D part u (j + 1) := by
  obtain ⟨missing, inside, unasked⟩ : ∃ w, D.Below other w ∧ ¬Asks part w := by simpa [Covers] using lacks
  obtain ⟨w, under, above, exposed⟩ : ∃ w, D.Below u w ∧ D.Below w missing ∧ Exposes D part w := by
    have down := beside.trans inside
    clear inside
    induction down with
    | seed same => exact (unasked (same ▸ asks)).elim
    | @child parent _ upper child ih =>
      by_cases asked : Asks part parent
      · obtain ⟨r, mem, rfl⟩ := asked
        exact ⟨_, .child upper child, .refl, ⟨r, mem, child⟩, unasked⟩
      · exact (ih asked).imp fun _ h => ⟨h.1, .child h.2.1 child, h.2.2⟩
  obtain ⟨nodes, distinct, rfl, all⟩ := h
  exact ⟨w :: nodes, List.nodup_cons.2 ⟨fun mem => apart _ ((all w mem).1.trans above) inside, distinct⟩, rfl,
    List.forall_mem_cons.2 ⟨⟨under, exposed⟩, fun w mem => (all w mem).imp_left below.trans⟩⟩

/-- The reading at `n` is in the subtree. Neither side of it covers the subtree, and together they expose `j` nodes. -/
structure Cut (D : Dag) (path : List (Reading k)) (u j n : Nat) : Prop where
  inside : ∃ r, path = path.take n ++ r :: path.drop (n + 1) ∧ D.Below u r.1.node
  early : ¬Covers D (path.take n) u
  late : ¬Covers D (path.drop (n + 1)) u
  exposes : ∃ a b, a + b = j ∧ ExposesBelow D (path.take n) u a ∧ ExposesBelow D (path.drop (n + 1)) u b

def CoversTwice (D : Dag) (path : List (Reading k)) (u : Nat) : Prop := ∃ n, Covers D (path.take n) u ∧ Covers D (path.drop n) u

/-- Cut at the reading that completes the subtree. -/
theorem exists_first_cut (covers : Covers D path u) (once : ¬CoversTwice D path u) : ∃ n, Cut D path u 0 n := by
  obtain ⟨n, early, done⟩ : ∃ n, ¬Covers D (path.take n) u ∧ Covers D (path.take (n + 1)) u := by
    rw [← List.take_length (l := path)] at covers
    generalize path.length = n at covers
    induction n with
    | zero => simpa [Asks] using covers u .refl
    | succ n ih => exact Classical.byCases ih fun early => ⟨n, early, covers⟩
  have inside : n < path.length := Decidable.by_contra fun _ => early (by rwa [List.take_of_length_le (by omega)])
  have nothing (part : List (Reading k)) : ExposesBelow D part u 0 := ⟨[], by simp⟩
  refine ⟨n, ⟨path[n], by simp, Classical.byContradiction fun outside => early fun v below => ?_⟩, early,
    fun late => once ⟨_, done, late⟩, 0, 0, rfl, nothing _, nothing _⟩
  have ⟨r, mem, own⟩ := done v below
  rw [List.take_succ_eq_append_getElem inside, List.mem_append, List.mem_singleton] at mem
  exact ⟨r, mem.resolve_right fun same => outside (same ▸ own ▸ below), own⟩

theorem Cut.middle {first last m l : Nat} (cut : Cut D path v j n) (before : Cut D path first j m) (after : Cut D path last j l)
    (asks : Asks path u) (lower : v < u) (below : D.Below u v ∧ D.Below u first ∧ D.Below u last)
    (apart : ∀ w, D.Below v w → ¬D.Below first w ∧ ¬D.Below last w) (order : m ≤ n ∧ n ≤ l) : Cut D path u (j + 1) n := by
  obtain ⟨⟨r, split, inside⟩, early, late, a, b, rfl, left, right⟩ := cut
  refine ⟨⟨r, split, below.1.trans inside⟩, fun all => early fun w h => all w (below.1.trans h),
    fun all => late fun w h => all w (below.1.trans h), ?_⟩
  obtain asks | asks : Asks (path.take n) u ∨ Asks (path.drop (n + 1)) u := by
    have ⟨own, mem, node⟩ := asks
    have := inside.le
    rw [split, List.mem_append, List.mem_cons] at mem
    exact mem.imp (⟨own, ·, node⟩) fun mem => ⟨own, mem.resolve_left (by grind), node⟩
  · exact ⟨a + 1, b, by omega, left.succ below.1 asks below.2.2 (apart · · |>.2)
      fun all => after.early (all.mono (List.take_subset_take_left _ order.2)), right.up below.1⟩
  · exact ⟨a, b + 1, rfl, left.up below.1, right.succ below.1 asks below.2.1 (apart · · |>.1)
      fun all => before.late (all.mono (List.drop_subset_drop_left _ (by omega)))⟩

theorem exists_cut {h : Nat} (tree : D.IsTree) (height : D.HasHeight u (h + 1 + 2 * j)) (covers : Covers D path u)
    (once : ∀ v, D.Below u v → D.HasHeight v (h + 1) → ¬CoversTwice D path v) : ∃ n, Cut D path u j n := by
  induction j generalizing u with
  | zero => exact exists_first_cut covers (once u .refl height)
  | succ j ih =>
    have ⟨c, c', forks, left, right⟩ := Dag.HasHeight.forks (h := h + 2 * j + 1) (by grind : D.HasHeight u _)
    have ⟨x, y, forksLeft, first, second⟩ := left.forks
    have ⟨z, _, forksRight, third, _⟩ := right.forks
    have cut {v} (below : D.Below u v) (height : D.HasHeight v (h + 2 * j + 1)) : ∃ n, Cut D path v j n :=
      ih (by grind) (fun w h => covers w (below.trans h)) fun w h => once w (below.trans h)
    have belowX := forks.below (forksLeft.below .refl)
    have belowY := forks.below (forksLeft.symm.below .refl)
    have belowZ := forks.symm.below (forksRight.below .refl)
    have ⟨l, cutX⟩ := cut belowX first
    have ⟨m, cutY⟩ := cut belowY second
    have ⟨n, cutZ⟩ := cut belowZ third
    have asks := covers u .refl
    have lower : x < u ∧ y < u ∧ z < u := by
      grind [D.child_lt forks.mem, D.child_lt forks.symm.mem, D.child_lt forksLeft.mem, D.child_lt forksLeft.symm.mem,
        D.child_lt forksRight.mem]
    have apart (w) : (D.Below x w → ¬D.Below y w) ∧ (D.Below z w → ¬D.Below x w ∧ ¬D.Below y w) :=
      ⟨tree.disjoint forksLeft, fun below => have out := tree.disjoint forks.symm (forksRight.below below)
        ⟨mt forksLeft.below out, mt forksLeft.symm.below out⟩⟩
    obtain order | order | order | order | order | order : (m ≤ l ∧ l ≤ n) ∨ (n ≤ l ∧ l ≤ m) ∨ (l ≤ m ∧ m ≤ n) ∨
        (n ≤ m ∧ m ≤ l) ∨ (l ≤ n ∧ n ≤ m) ∨ (m ≤ n ∧ n ≤ l) := by omega
    · exact ⟨_, cutX.middle cutY cutZ asks lower.1 ⟨belowX, belowY, belowZ⟩ (by grind only) order⟩
    · exact ⟨_, cutX.middle cutZ cutY asks lower.1 ⟨belowX, belowZ, belowY⟩ (by grind only) order⟩
    · exact ⟨_, cutY.middle cutX cutZ asks lower.2.1 ⟨belowY, belowX, belowZ⟩ (by grind only) order⟩
    · exact ⟨_, cutY.middle cutZ cutX asks lower.2.1 ⟨belowY, belowZ, belowX⟩ (by grind only) order⟩
    · exact ⟨_, cutZ.middle cutX cutY asks lower.2.2 ⟨belowZ, belowX, belowY⟩ (by grind only) order⟩
    · exact ⟨_, cutZ.middle cutY cutX asks lower.2.2 ⟨belowZ, belowY, belowX⟩ (by grind only) order⟩

theorem exists_exposing {h r : Nat} (tree : D.IsTree) (height : D.HasHeight u h) (tall : 4 * p * r < h) (covers : Covers D path u)
    (few : ∀ v, D.Below u v → path.countP (·.1.node = v) ≤ r) : ∃ part j, part <:+: path ∧ p ≤ j ∧ ExposesBelow D part u j := by
  have counted {part : List (Reading k)} {v} (asks : Asks part v) : 0 < part.countP (·.1.node = v) :=
    List.countP_pos_iff.2 (asks.imp fun _ h => ⟨h.1, by simp [h.2]⟩)
  induction r generalizing u h path with
  | zero => exact absurd (few u .refl) (Nat.not_le.2 (counted (covers u .refl)))
  | succ r ih =>
    rw [Nat.mul_succ] at tall
    obtain ⟨h, rfl⟩ : ∃ low, h = low + 1 + 2 * (2 * p) := ⟨h - 1 - 4 * p, by omega⟩
    by_cases twice : ∃ v, D.Below u v ∧ D.HasHeight v (h + 1) ∧ CoversTwice D path v
    · have ⟨v, below, height, n, early, late⟩ := twice
      have ⟨part, j, inside, many, exposes⟩ := ih height (by omega) early fun w lower => by
        have all := few w (below.trans lower)
        rw [← List.take_append_drop n path, List.countP_append] at all
        have := counted (late w lower)
        omega
      exact ⟨part, j, inside.trans (List.take_prefix ..).isInfix, many, exposes.up below⟩
    · have ⟨n, _, _, _, a, b, _, left, right⟩ := exists_cut tree height covers (by grind only)
      exact if many : p ≤ a then ⟨_, a, (List.take_prefix ..).isInfix, many, left⟩
        else ⟨_, b, (List.drop_suffix ..).isInfix, by omega, right⟩

theorem lower_bound {P : Program D k} {h r : Nat} (tree : D.IsTree) (height : D.HasHeight D.root h) (tall : 4 * p * r < h)
    (computes : P.Computes) (thrifty : P.Thrifty) (reads : P.ReadsAtMost r) : k ^ p ≤ P.size * P.size * 2 ^ D.nodes := by
  classical
  obtain few | two := Nat.lt_or_ge k 2
  · exact Nat.le_trans (P.pow_le_size few p 2) (Nat.pow_two _ ▸ Nat.le_mul_of_pos_right _ (Nat.two_pow_pos _))
  -- An input is charged to the two ends of a piece, together with the set that it exposes.
  have ⟨ends, sameEnds⟩ := exists_pairing P.size P.size
  have ⟨pair, samePair⟩ := exists_pairing (P.size * P.size) (2 ^ D.nodes)
  obtain ⟨mask, bits⟩ := Classical.skolem.1 fun part : List (Reading k) => exists_number D.nodes (Exposes D part ·)
  refine bottleneck_of_digits (n := D.nodes) (by omega) (fun x tag F => ∃ before s part t after,
    P.Computation (.constant x) before s (part ++ after) ∧ P.Path s part t ∧ (∃ final, P.Path t after final ∧ P.IsFinal final) ∧
      tag = pair (ends s t) (mask part) ∧ F = Exposes D part) (fun x _ => ?_) ?_
  · have ⟨path, ⟨final, runs, isFinal⟩, follows, few⟩ := reads (.constant x)
    have c : P.Computation (.constant x) [] P.start path := ⟨.nil _, ⟨final, runs, isFinal⟩, follows_nil, follows⟩
    obtain ⟨part, _, ⟨before, after, rfl⟩, many, nodes, distinct, rfl, all⟩ := exists_exposing (path := path) tree height tall
      (fun v below => asks_all computes.solves thrifty two nofun c (Nat.lt_of_le_of_lt below.le D.root_lt)) fun v _ => by
        refine Nat.le_trans ?_ (few (D.thrifty (.constant x) v))
        rw [List.count, List.countP_map]
        exact List.countP_mono_left fun r mem own => by simpa [← of_decide_eq_true own] using thrifty.reading c mem
    rw [List.append_assoc] at c
    have ⟨s, here⟩ := c.split
    have ⟨final, leaves, isFinal⟩ := here.leaves
    have ⟨t, piece, rest⟩ := leaves.split
    exact ⟨_, _, ⟨before, s, part, t, after, here, piece, ⟨final, rest, isFinal⟩, rfl, rfl⟩, Nat.le_trans many <|
      length_le_count distinct fun v mem => (all v mem).imp_left (Nat.lt_of_le_of_lt ·.le D.root_lt)⟩
  · rintro x y _ _ _ ⟨before, s, own, t, after, one, _, ⟨final, rest, isFinal⟩, rfl, rfl⟩
      ⟨_, _, part, _, _, other, piece, _, same, rfl⟩ agree v inside exposed
    obtain ⟨rfl, rfl⟩ := sameEnds (samePair same).1
    have alike (v) (inside : v < D.nodes) : Exposes D own v ↔ Exposes D part v :=
      decide_eq_decide.1 (by rw [← bits own v inside, ← bits part v inside, (samePair same).2])
    have follows : Follows (.constant x) part := (follows_append.1 other.follows_after).1.congr fun q mem =>
      have hidden : ¬Exposes D part q.node := fun exposed => exposed.2 (by grind [Asks])
      agree _ (mt (alike _ (piece.has mem).1).1 hidden) hidden
    have swapped : P.Computation (.constant x) before s (part ++ after) := ⟨one.arrives, ⟨final, piece.append rest, isFinal⟩,
      one.follows_before, follows_append.2 ⟨follows, (follows_append.1 one.follows_after).2⟩⟩
    simpa using same_value thrifty swapped other (.inr ((alike v inside).1 exposed).1) (by grind)

end Pebbling.FewReads
