import Pebbling.States.Splits

/-!
# From refuted blocks to all states

A *profile* gives each variable a number of states. The cases of a certificate bound the total of each profile
that the refuted blocks allow. On a tree a program's own numbers are such a profile, since each table can be
shifted apart from the others. On other graphs each shift gives one, and the program has their average.
-/

namespace Pebbling.States

variable (D : Dag) {k : Nat} [NeZero k] (C : Class)

def HasOneParent : Prop := ∃ parent : Nat → Nat, ∀ v < D.nodes, ∀ c ∈ D.children v, parent c = v

/-- How many of the node's variables are over the count. -/
def over (profile : Variable k → Nat) (v count : Nat) : Nat := (D.entries k v).countP (count < profile ·)

/-- What a `split` line has to meet for renaming to extend it. -/
def AreUsable (parts : List Part) : Prop :=
  parts.Pairwise (·.node ≠ ·.node) ∧ ∀ part ∈ parts, part.entries = 1 ∨ HasOneParent D

structure IsAllowed (profile : Variable k → Nat) : Prop where
  asked : 2 ≤ k → ∀ q, D.Has q → 0 < profile q
  exceeds : ∀ parts, Refuted D C k parts → AreUsable D parts →
    ∃ part ∈ parts, (D.entries k part.node).length ≤ over D profile part.node part.count * part.entries

def statesAt (profile : Variable k → Nat) (v : Nat) : Nat := ((D.entries k v).map profile).sum

variable {D C} {P : Program D k}

def profileOf (P : Program D k) (q : Variable k) : Nat := (labelled P (.query q)).length

omit [NeZero k] in
theorem profileOf_pos (contains : C.Contains P) (two : 2 ≤ k) (q) (has : D.Has q) : 0 < profileOf P q :=
  (contains.1.queries two has).elim fun _ label => List.length_pos_of_mem (mem_labelled.2 label)

theorem isAllowed_of_tree (tree : HasOneParent D) (contains : C.Contains P) : IsAllowed D C (profileOf P) := by
  refine ⟨profileOf_pos contains, fun parts refuted usable => Classical.byContradiction fun none => ?_⟩
  have each (v) : ∃ σ, ∀ part ∈ parts, part.node = v → ∀ q ∈ (D.entries k v).take part.entries, ¬part.count < profileOf P (D.shift σ q) := by
    by_cases listed : ∃ part ∈ parts, part.node = v
    · obtain ⟨part, mem, rfl⟩ := listed
      obtain ⟨σ, good⟩ := D.exists_shift (part.count < profileOf P ·) (Nat.not_le.1 fun many => none ⟨part, mem, many⟩)
      refine ⟨σ, fun other listed same => ?_⟩
      obtain rfl : other = part :=
        List.Pairwise.forall_of_forall_of_flip (R := fun a b : Part => a.node = b.node → a = b) (by simp)
          (usable.1.imp (by grind)) (usable.1.imp (by grind [flip])) listed mem same
      simpa using good
    · exact ⟨fun _ => 0, by grind⟩
  obtain ⟨σ, good⟩ := Classical.skolem.1 each
  obtain ⟨parent, unique⟩ := tree
  obtain ⟨part, listed, q, first, many⟩ := refuted P contains (fun c => if c < D.root then σ (parent c) c else 0) (by simp)
  refine good _ part listed rfl q first ?_
  obtain ⟨inside, x, rfl⟩ := Dag.eq_map (List.mem_of_mem_take first)
  rw [Dag.shift_map] at many ⊢
  rwa [List.map_congr_left fun c child => by rw [if_pos (by have := D.child_lt child; grind [Dag.root]), unique _ inside c child]] at many

/-- All of a node's variables get the states of the one that comes first after the shift. -/
def shiftedProfile (P : Program D k) (σ : Nat → Fin k) (q : Variable k) : Nat :=
  (D.entries k q.node).head?.elim 0 fun first => profileOf P (D.shift σ first)

theorem isAllowed_shifted {σ : Nat → Fin k} (other : ¬HasOneParent D) (contains : C.Contains P) (root : σ D.root = 0) :
    IsAllowed D C (shiftedProfile P σ) := by
  refine ⟨fun two q has => ?_, fun parts refuted usable => ?_⟩
  · have listed := List.ne_nil_of_mem (Dag.mem_entries.2 ⟨has, rfl⟩)
    rw [shiftedProfile, List.head?_eq_some_head listed]
    exact profileOf_pos contains two _ (by simpa [Dag.shift, Dag.Has] using (Dag.mem_entries.1 (List.head_mem listed)).1)
  · obtain ⟨part, listed, q, first, many⟩ := refuted P contains σ root
    have one := (usable.2 part listed).resolve_right other
    have head : (D.entries k part.node).head? = some q := by simpa [one, List.take_one] using first
    refine ⟨part, listed, ?_⟩
    rw [one, over, List.countP_eq_length.2 fun p mem => by simpa [shiftedProfile, profileOf, (Dag.mem_entries.1 mem).2, head] using many]
    omega

theorem size_ge {claim : Nat} (contains : C.Contains P)
    (bounded : ∀ profile : Variable k → Nat, IsAllowed D C profile → claim ≤ C.endings k + total D.nodes (statesAt D profile)) :
    claim ≤ P.size := by
  suffices claim ≤ C.endings k + total D.nodes (statesAt D (profileOf P)) by
    refine Nat.le_trans this (Nat.le_trans (Nat.le_of_eq (congrArg _ ?_)) contains.states_le)
    unfold Dag.variables
    induction D.nodes <;> simp [total, List.range_succ, statesAt, *] <;> rfl
  by_cases tree : HasOneParent D
  · exact bounded _ (isAllowed_of_tree tree contains)
  have node (v) : ((D.shifts k).map fun σ => statesAt D (shiftedProfile P σ) v).sum ≤ (D.shifts k).length * statesAt D (profileOf P) v := by
    have same (σ) : statesAt D (shiftedProfile P σ) v =
        (D.entries k v).length * (D.entries k v).head?.elim 0 fun first => profileOf P (D.shift σ first) := by
      rw [statesAt, List.map_congr_left fun q mem => by rw [shiftedProfile, (Dag.mem_entries.1 mem).2]]
      simp [List.map_const']
    simp only [same, Dag.sum_mul]
    cases head : (D.entries k v).head? with
    | none => simp [List.map_const']
    | some first => exact D.average (profileOf P) (List.mem_of_head? head)
  have nodes (n) : ((D.shifts k).map fun σ => C.endings k + total n (statesAt D (shiftedProfile P σ))).sum ≤
      (D.shifts k).length * (C.endings k + total n (statesAt D (profileOf P))) := by
    have add (list : List (Nat → Fin k)) (f g) : (list.map fun σ => f σ + g σ).sum = ((list.map f).sum + (list.map g).sum : Nat) := by
      induction list <;> grind
    induction n with
    | zero => simp [total, List.map_const']
    | succ n ih => simpa only [total, ← Nat.add_assoc, add _ (fun σ => C.endings k + _), Nat.mul_add] using Nat.add_le_add ih (node n)
  have all := Dag.sum_mono (xs := D.shifts k) fun σ mem => bounded _ (isAllowed_shifted tree contains (Dag.mem_shifts.1 mem _ (Nat.le_refl _)))
  rw [List.map_const', List.sum_replicate_nat] at all
  exact Nat.le_of_mul_le_mul_left (Nat.le_trans all (nodes _)) Dag.shifts_pos

end Pebbling.States
