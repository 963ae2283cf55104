import Pebbling.Text.Failure
import Pebbling.Units.Board

/-! Cones in a graph of any size, as tables of marks, and lists of distinct nodes. -/

namespace Pebbling

def requireDistinct (numbers : List Nat) (cause : String) : Except Failure (PLift numbers.Nodup) := do
  let ⟨rises⟩ ← require (risesTo (numbers.foldl max 0 + 1) numbers.mergeSort) cause
  return ⟨(List.mergeSort_perm ..).nodup ((risesTo_spec rises).1.imp Nat.ne_of_lt)⟩

def markAll (marks : Array Bool) (nodes : List Nat) : Array Bool := nodes.foldl (·.setIfInBounds · true) marks

theorem of_markAll {marks : Array Bool} {nodes : List Nat} {v : Nat} (h : (markAll marks nodes).getD v false) :
    marks.getD v false ∨ v ∈ nodes := by
  induction nodes generalizing marks with
  | nil => exact .inl h
  | cons u nodes ih =>
    have := ih h
    simp only [Array.getD_eq_getD_getElem?, Array.getElem?_setIfInBounds] at this ⊢
    grind

/-- Marks the children of each marked node below `bound`, from the top down. -/
def markDown (edges : Nat → List Nat) (bound : Nat) (marks : Array Bool) : Array Bool :=
  match bound with
  | 0 => marks
  | v + 1 => markDown edges v (if marks.getD v false then markAll marks (edges v) else marks)

/-- Nodes of a cone. That none is missing is not proved, since missing one only weakens a bound. -/
structure ConeTable (edges : Nat → List Nat) (seeds : Nat → Prop) where
  marks : Array Bool
  sound : ∀ v, marks.getD v false → Cone edges seeds v

variable {edges : Nat → List Nat} {seeds : Nat → Prop}

def ConeTable.of (n : Nat) (edges : Nat → List Nat) (roots : List Nat) (h : ∀ v ∈ roots, seeds v) :
    ConeTable edges seeds where
  marks := markDown edges n (markAll (.replicate n false) roots)
  sound := by
    have start (v) (marked : (markAll (.replicate n false) roots).getD v false) : Cone edges seeds v :=
      .seed (h v ((of_markAll marked).resolve_left (by by_cases hv : v < n <;> simp [hv])))
    generalize markAll (.replicate n false) roots = marks at start
    induction n generalizing marks with
    | zero => exact start
    | succ n ih =>
      refine ih _ fun v => ?_
      split
      · exact fun marked => (of_markAll marked).elim (start v) (start n ‹_›).child
      · exact start v

def ConeTable.has (T : ConeTable edges seeds) (v : Nat) : Bool := T.marks.getD v false

/-- Children come before their parents. -/
def ConeTable.nodes (T : ConeTable edges seeds) : List Nat := (List.range T.marks.size).filter T.has

theorem ConeTable.nodes_nodup (T : ConeTable edges seeds) : T.nodes.Nodup := List.nodup_range.filter _

theorem ConeTable.mem_nodes (T : ConeTable edges seeds) {v : Nat} (h : v ∈ T.nodes) : Cone edges seeds v :=
  T.sound v (List.mem_filter.1 h).2

abbrev NeededTable (B : Board) := ConeTable B.children (B.isTarget ·)

def Board.needed (B : Board) : NeededTable B := .of B.n B.children B.targets fun _ => mem_targets.1

end Pebbling
