import Pebbling.Branching.Shared.Queries
import Pebbling.States.View

/-! A class of programs, and the states that each of them has: one for each variable, and its endings. -/

namespace Pebbling.States

open Program

structure Class where
  goal : Goal
  restrictions : List Restriction

namespace Class

variable {D : Dag} {k : Nat} (C : Class) {P : Program D k}

def Contains (P : Program D k) : Prop := P.Solves C.goal ∧ ∀ r ∈ C.restrictions, P.Meets r

/-- Whether each program of the class meets the restriction. -/
def has (r : Restriction) : Bool := r ∈ C.restrictions ∨
  (r = .semanticReadOnce ∨ r = .nullPathFree) ∧ .syntacticReadOnce ∈ C.restrictions ∨
  r = .nodeIndependent ∧ .bitwiseIndependent ∈ C.restrictions

def options : Options := ⟨C.has .deterministic, C.has .semanticReadOnce, C.has .nullPathFree, C.has .syntacticReadOnce⟩

def endings (k : Nat) : Nat := if C.goal = .value then k else if C.has .deterministic then min k 2 else 1

/-- A final state's number among the endings. -/
def ending (label : Label k) : Option Nat :=
  Option.filter (· < C.endings k) <| match label with
    | .query _ => none
    | .output a => some a.val
    | .accept => some 0
    | .reject => some 1

variable {C}

theorem Contains.meets {r : Restriction} (h : C.Contains P) (has : C.has r) : P.Meets r := by
  obtain own | ⟨rfl | rfl, once⟩ | ⟨rfl, bitwise⟩ := of_decide_eq_true has
  · exact h.2 r own
  · exact SyntacticReadOnce.semantic (h.2 _ once)
  · exact SyntacticReadOnce.nullPathFree (h.2 _ once)
  · have weaker {S : Input k → Prop} (bits : D.IsBitRectangle S) : D.IsRectangle S := fun I all =>
      bits I fun v inside _ _ => (all v inside).imp fun _ h => ⟨h.1, by rw [h.2]⟩
    exact fun s => ((h.2 _ bitwise).2 s).imp weaker weaker

theorem Contains.finishes {I : Input k} {e : Nat} (h : C.Contains P) (ends : C.ending (C.goal.label (D.value I D.root)) = some e) :
    P.Finishes I P.start :=
  if deterministic : C.has .deterministic then (h.meets deterministic).2 I
  else h.1.finishes fun decision => by grind [ending, endings, Goal.label]

theorem Contains.states_le [NeZero k] (h : C.Contains P) :
    C.endings k + ((D.variables k).map fun q => (labelled P (.query q)).length).sum ≤ P.size := by
  have few : C.endings k ≤ k := by have := Nat.pos_of_neZero k; grind [endings]
  let final (e : Fin (C.endings k)) := C.goal.label (e.castLE few)
  have numbered (e) : C.ending (final e) = some e.val := by
    have := e.isLt
    have : (e.castLE few).val = e.val := rfl
    cases goal : C.goal <;> grind [ending, endings, Goal.label]
  have present (e) : 1 ≤ (labelled P (final e)).length := by
    obtain ⟨_, t, runs, follows, isFinal⟩ := h.finishes (I := .constant fun _ => e.castLE few) (by simpa using numbered e)
    exact List.length_pos_of_mem (a := t) (by simpa using h.1.label isFinal ⟨_, runs, follows⟩)
  let labels := (List.finRange _).map final ++ (D.variables k).map .query
  have distinct : labels.Nodup := List.nodup_append.2 ⟨nodup_map (List.nodup_finRange _) (by grind),
    nodup_map Dag.nodup_variables (by simp), by simp [final, Goal.label_ne_query]⟩
  have all := (nodup_flatMap (f := labelled P) distinct (fun _ _ => (List.nodup_finRange _).filter _) (by simp +contextual)).length_le_of_subset
    fun s _ => List.mem_finRange s
  have := le_length_flatMap (xs := List.finRange _) fun e _ => present e
  simp [labels, Function.comp_def] at all this
  omega

end Class

end Pebbling.States
