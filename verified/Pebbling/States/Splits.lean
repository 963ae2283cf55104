import Pebbling.States.Class
import Pebbling.States.Renaming
import Pebbling.States.Solution

/-! A `split` line, its block, and what a refutation of that block says about programs. -/

namespace Pebbling.States

open Program

/-- The first few variables of a node, each of which at most `count` states may ask. -/
structure Part where
  (node entries count : Nat)

/-- Each variable that is not free has its first value, unless it is listed. -/
structure Split (k : Nat) where
  parts : List Part
  /-- By node. -/
  fixed : Array (List (Variable k × Fin k))

variable (D : Dag) {k : Nat} [NeZero k] (C : Class)

/-- The correct values of the first `n` nodes. Each is found once, where `Dag.value` goes down each path. A blank node has
only the first value in its table. -/
def values (I : Input k) (blanks : Array Bool) (n : Nat) : Array (Fin k) :=
  n.fold (init := #[]) fun v _ table => table.push (if blanks.getD v false then 0 else I ⟨v, (D.children v).map (table.getD · 0)⟩)

theorem values_eq {I : Input k} {blanks : Array Bool} (blank : ∀ q, blanks.getD q.node false → I q = 0) (n : Nat) :
    values D I blanks n = .ofFn (n := n) (D.value I ·) := by
  have skipped (v arguments) : (if blanks.getD v false then 0 else I ⟨v, arguments⟩) = I ⟨v, arguments⟩ := by have := blank ⟨v, arguments⟩; grind
  induction n with
  | zero => rfl
  | succ n ih =>
    rw [values, Nat.fold_succ, ← values, ih, skipped, Array.ofFn_succ, Dag.value_eq I (Fin.mk n _), Dag.thrifty]
    congr 3
    exact List.map_congr_left fun c child => by simp [D.child_lt child]

namespace Split

variable (split : Split k)

/-- The free variables, each with its count. -/
def free : List (Variable k × Nat) := split.parts.flatMap fun part => ((D.entries k part.node).take part.entries).map (·, part.count)

def input (free : List (Variable k)) (i : Nat) : Input k := fun q =>
  match free.idxOf? q with
  | some j => .ofNat k (i / k ^ j)
  | none => ((split.fixed.getD q.node []).lookup q).getD 0

def blanks (free : List (Variable k)) : Array Bool := free.foldr (fun q blanks => blanks.setIfInBounds q.node false) (split.fixed.map (·.isEmpty))

theorem input_blank (free : List (Variable k)) (i : Nat) (q : Variable k) (blank : (split.blanks free).getD q.node false) :
    split.input free i q = 0 := by
  have unlisted : q ∉ free ∧ split.fixed.getD q.node [] = [] := by
    simp only [blanks, Array.getD_eq_getD_getElem?] at blank ⊢
    induction free <;> grind
  rw [input, List.idxOf?_eq_none_iff.2 unlisted.1, unlisted.2]
  rfl

def block : Block :=
  let counted := split.free D
  let free := counted.map (·.1)
  let blanks := split.blanks free
  let tables := (Array.range (k ^ free.length)).map fun i => values D (split.input free i) blanks D.nodes
  { k, free := free.length, endings := C.endings k
    asks := (counted.zipIdx.flatMap fun ((_, count), j) => List.replicate count j).toArray
    outcomes := tables.map fun table => C.ending (C.goal.label (table.getD D.root 0))
    banned := tables.map fun table => (List.range free.length).filter fun j =>
      C.has .thrifty ∧ ∃ q ∈ free[j]?, q.arguments ≠ (D.children q.node).map (table.getD · 0) }

/-- The block has the states that the counts allow. -/
abbrev HasRoom (B : Block) : Prop := ∀ entry ∈ (split.free D).zipIdx, entry.1.2 ≤ (B.statesOf entry.2).length

end Split

/-- However its values are renamed, no program of the class is within all of the counts. -/
def Refuted (k : Nat) [NeZero k] (parts : List Part) : Prop := ∀ P : Program D k, C.Contains P → ∀ σ : Nat → Fin k, σ D.root = 0 →
  ∃ part ∈ parts, ∃ q ∈ (D.entries k part.node).take part.entries, part.count < (labelled P (.query (D.shift σ q))).length

variable {D C}

theorem Split.refuted {split : Split k} (room : split.HasRoom D (split.block D C))
    (unsolvable : ¬Satisfiable ((split.block D C).formula C.options)) : Refuted D C k split.parts := by
  refine fun P contains σ root => Classical.byContradiction fun within => unsolvable ?_
  let free := (split.free D).map (·.1)
  have found {q j} (index : free.idxOf? q = some j) : free[j]? = some q := by grind [List.idxOf?_eq_some_iff]
  have value (i) : D.value (D.renamed σ (split.input free i)) D.root = D.value (split.input free i) D.root := by
    simp [Dag.value_renamed, root]
  have outcome {i} (inside : i < (split.block D C).outcomes.size) :
      (split.block D C).outcome i = C.ending (C.goal.label (D.value (split.input free i) D.root)) := by
    simp only [block, Array.size_map, Array.size_range, List.length_map] at inside
    simp [Block.outcome, block, inside, values_eq D (split.input_blank _ _), D.root_lt, free]
  refine View.satisfiable (P := P) ?_ (contains.meets · |>.1) (contains.meets ·) (contains.meets ·) (contains.meets ·)
  refine {
    input i := D.renamed σ (split.input free i)
    index q := free.idxOf? (D.unshift σ q)
    code q a := (a - σ q.node).val
    fixed := D.renamed σ (split.input free 0)
    ending := C.ending
    index_injective one other := by simpa using congrArg (D.shift σ) (Option.some.inj ((found one).symm.trans (found other)))
    code_injective same := by have := Fin.ext same; grind
    input_free {q j} i index := ?_
    input_fixed i index := by simp [Dag.renamed, input, index]
    ending_lt own := by simpa [block] using (Option.filter_eq_some_iff.1 own).2
    room {q j} index := ?_
    ends inside final reaches := by rw [outcome inside, contains.1.label final reaches, value]
    finishes {i e} own := contains.finishes (by rwa [value, ← outcome (by grind [Block.outcome])])
    thrifty {i s q j} passes label index banned := ?_ }
  · rw [show D.renamed σ (split.input free i) q - σ q.node = split.input free i (D.unshift σ q) by grind [Dag.renamed]]
    simp [input, index, Block.value, block]
  · obtain ⟨⟨p, count⟩, own, same⟩ := Option.map_eq_some_iff.1 (List.getElem?_map ▸ found index)
    refine Nat.le_trans (Nat.not_lt.1 fun over => within ?_) (room ((p, count), j) (List.mem_zipIdx_iff_getElem?.2 own))
    obtain ⟨part, listed, mem⟩ := List.mem_flatMap.1 (List.mem_of_getElem? own)
    obtain ⟨_, first, ⟨⟩⟩ := List.mem_map.1 mem
    exact ⟨part, listed, p, first, by rwa [show p = _ from same, Dag.shift_unshift]⟩
  · by_cases inside : i < k ^ (split.free D).length
    · simp only [block, List.length_map, Array.size_map, Array.size_range, inside, getElem!_pos, Array.getElem_map, Array.getElem_range,
        List.mem_filter, decide_eq_true_eq, values_eq D (split.input_blank _ _)] at banned
      obtain ⟨_, thrifty, p, own, differs⟩ := banned
      obtain rfl : D.unshift σ q = p := Option.some.inj ((found index).symm.trans own)
      have query := congrArg (D.unshift σ) (Thrifty.query (contains.meets thrifty) passes label)
      rw [Dag.thrifty_renamed, Dag.unshift_shift] at query
      rw [query] at differs
      exact differs (List.map_congr_left fun c child => by
        simp [Nat.lt_trans (D.child_lt child) (P.asks_variables _ _ label).1, free])
    · simp [block, inside] at banned
      cases banned

end Pebbling.States
