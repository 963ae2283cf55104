import Pebbling.Units.Total

/-!
# Positions

A position is three lists of marks, with a node once for each of its units. The lists are kept in
falling order so that equal positions are found equal. No proof relies on that order.
-/

namespace Pebbling

/-- Puts one more mark on `v`. -/
def addMark (v : Nat) : List Nat → List Nat
  | [] => [v]
  | u :: marks => if v < u then u :: addMark v marks else v :: u :: marks

def addMarks (v : Nat) (count : Nat) (marks : List Nat) : List Nat :=
  match count with
  | 0 => marks
  | count + 1 => addMarks v count (addMark v marks)

def has (v : Nat) : List Nat → Bool
  | [] => false
  | u :: marks => u == v || has v marks

/-- `List.count`, which the compiler does not specialise to numbers. -/
def countMarks (v : Nat) (marks : List Nat) (count : Nat := 0) : Nat :=
  match marks with
  | [] => count
  | u :: marks => countMarks v marks (if u = v then count + 1 else count)

def eraseMarks (v : Nat) : (count : Nat) → List Nat → List Nat
  | 0, marks => marks
  | _, [] => []
  | count + 1, u :: marks => if u = v then eraseMarks v count marks else u :: eraseMarks v (count + 1) marks

/-- Gives `v` exactly so many marks. Only the marks before those that change are copied. -/
def setMarks (v count : Nat) (marks : List Nat) : List Nat :=
  let old := countMarks v marks
  if old ≤ count then addMarks v (count - old) marks else eraseMarks v (old - count) marks

def clearMarks (v : Nat) (marks : List Nat) : List Nat := eraseMarks v (countMarks v marks) marks

/-- The images of the marks, added to `sorted`. -/
@[specialize] def mapMarks (σ : Nat → Nat) (marks : List Nat) (sorted : List Nat := []) : List Nat :=
  match marks with
  | [] => sorted
  | v :: marks => addMark (σ v) (mapMarks σ marks sorted)

section

variable {u v count : Nat} {marks : List Nat}

theorem addMark_perm : (addMark v marks).Perm (v :: marks) := by
  fun_induction addMark v marks with
  | case1 | case3 => exact .refl _
  | case2 _ _ _ ih => exact (ih.cons _).trans (.swap ..)

theorem mapMarks_perm {σ : Nat → Nat} : (mapMarks σ marks).Perm (marks.map σ) := by
  induction marks with
  | nil => exact .refl _
  | cons _ _ ih => exact addMark_perm.trans (ih.cons _)

@[simp] theorem has_iff : has v marks ↔ v ∈ marks := by
  induction marks <;> grind [has]

@[simp] theorem countMarks_eq : countMarks v marks count = marks.count v + count := by
  induction marks generalizing count <;> grind [countMarks]

@[simp] theorem count_addMarks :
    (addMarks v count marks).count u = marks.count u + if u = v then count else 0 := by
  induction count generalizing marks with
  | zero => simp [addMarks]
  | succ count ih => rw [addMarks, ih, addMark_perm.count_eq]; grind

theorem eraseMarks_spec : (eraseMarks v count marks).length ≤ marks.length ∧
    (eraseMarks v count marks).count u = marks.count u - if u = v then count else 0 := by
  fun_induction eraseMarks v count marks <;> grind

theorem length_clearMarks : (clearMarks v marks).length ≤ marks.length := (eraseMarks_spec (u := 0)).1

@[simp] theorem count_clearMarks : (clearMarks v marks).count u = if u = v then 0 else marks.count u := by
  simp only [clearMarks, eraseMarks_spec.2, countMarks_eq]
  grind

@[simp] theorem count_setMarks :
    (setMarks v count marks).count u = if u = v then count else marks.count u := by
  simp only [setMarks, countMarks_eq]
  split <;> simp only [count_addMarks, eraseMarks_spec.2] <;> grind

@[simp] theorem mem_clearMarks : u ∈ clearMarks v marks ↔ u ∈ marks ∧ u ≠ v := by
  simp only [← List.count_pos_iff, count_clearMarks]
  split <;> simp [*]

@[simp] theorem mem_setMarks : u ∈ setMarks v count marks ↔ if u = v then 0 < count else u ∈ marks := by
  simp only [← List.count_pos_iff, count_setMarks]
  split <;> simp

theorem nodup_clearMarks (h : marks.Nodup) : (clearMarks v marks).Nodup := by
  simp only [List.nodup_iff_count, count_clearMarks] at h ⊢
  grind

theorem nodup_setMarks (h : marks.Nodup) (most : count ≤ 1) : (setMarks v count marks).Nodup := by
  simp only [List.nodup_iff_count, count_setMarks] at h ⊢
  grind

end

structure Position where
  black : List Nat := []
  white : List Nat := []
  /-- The targets that await their visit. -/
  pending : List Nat := []

namespace Position

def marked (P : Position) : List Nat := P.pending ++ (P.white ++ P.black)

def marks (P : Position) : Nat := P.black.length + P.white.length + P.pending.length

/-- The position with each mark moved to its node's image. -/
@[inline] def map (σ : Nat → Nat) (P : Position) : Position :=
  ⟨mapMarks σ P.black, mapMarks σ P.white, mapMarks σ P.pending⟩

theorem marks_map {σ : Nat → Nat} {P : Position} : (P.map σ).marks = P.marks := by
  simp [marks, map, mapMarks_perm.length_eq]

/-- `white` is the letter of those marks. -/
def text (P : Position) (white : Char) : String :=
  let words (kind : String) (marks : List Nat) := marks.reverse.map (kind ++ toString ·)
  "[" ++ " ".intercalate (words "" P.black ++ words (toString white) P.white ++ words "t" P.pending) ++ "]"

end Position

end Pebbling
