import Pebbling.Branching.Shared.Bottleneck
import Pebbling.Branching.Specification

/-! Correct values, and the variables that hold them. -/

namespace Pebbling

variable {k : Nat} (D : Dag)

theorem Dag.root_lt : D.root < D.nodes := Nat.sub_one_lt_of_lt D.nodes_pos

/-- The *thrifty* variable of a node: the entry of its table at the children's correct values. -/
def Dag.thrifty (I : Input k) (v : Nat) : Variable k := ⟨v, (D.children v).map (D.value I)⟩

/-- The inputs that must have a complete path. Lower bounds use only these. -/
def Dag.Wants (goal : Goal) (I : Input k) : Prop := goal = .decision → (D.value I D.root).val = 0

/-- The nodes below this number vary among those inputs. -/
def Dag.varying : Goal → Nat
  | .value => D.nodes
  | .decision => D.root

theorem Dag.varying_le (goal : Goal) : D.varying goal ≤ D.nodes := by cases goal <;> simp [varying, root]

variable {D} {I J : Input k} {v : Nat}

@[simp] theorem Dag.thrifty_node : (D.thrifty I v).node = v := rfl

theorem Dag.value_eq (I : Input k) (v : Nat) : D.value I v = I (D.thrifty I v) := by
  rw [Dag.value]; rfl

theorem Dag.thrifty_eq_iff : D.thrifty I v = D.thrifty J v ↔ ∀ c ∈ D.children v, D.value I c = D.value J c := by
  simp [thrifty]

/-- The correct values are the only ones that fit each table. -/
theorem Dag.value_unique {x : Nat → Fin k} (fits : ∀ v, I ⟨v, (D.children v).map x⟩ = x v) (v : Nat) :
    D.value I v = x v := by
  induction v using Nat.strongRecOn with | _ v ih =>
  rw [value_eq, thrifty, List.map_congr_left fun c hc => ih c (D.child_lt hc), fits]

/-- A node's value depends on no later node. -/
theorem Dag.value_update_of_lt {q : Variable k} {a : Fin k} (h : v < q.node) :
    D.value (update I q a) v = D.value I v := by
  induction v using Nat.strongRecOn with | _ v ih =>
  rw [value_eq, value_eq I, thrifty_eq_iff.2 fun c hc => ih c (D.child_lt hc) (Nat.lt_trans (D.child_lt hc) h)]
  exact if_neg fun same => Nat.ne_of_lt h (congrArg (·.node) same)

theorem Dag.value_update_thrifty (a : Fin k) : D.value (update I (D.thrifty I v) a) v = a := by
  rw [value_eq, (thrifty_eq_iff (J := I) (v := v)).2 fun c hc => value_update_of_lt (D.child_lt hc), update_same]

/-- No value depends on a variable that is not thrifty. -/
theorem Dag.value_update_other {q : Variable k} {a : Fin k} (h : D.thrifty I q.node ≠ q) :
    D.value (update I q a) = D.value I :=
  funext <| value_unique fun v => (if_neg fun (same : D.thrifty I v = q) => h (same ▸ rfl)).trans (value_eq I v).symm

/-- The input whose tables are constant. Its values can be changed one by one, with no effect on the others. -/
def Input.constant (x : Nat → Fin k) : Input k := fun q => x q.node

@[simp] theorem Dag.value_constant (x : Nat → Fin k) : D.value (.constant x) = x :=
  funext (value_unique fun _ => rfl)

theorem Dag.wants_constant {goal : Goal} {x : Nat → Fin k} (zero : ∀ v, D.varying goal ≤ v → (x v).val = 0) :
    D.Wants goal (.constant x) := by
  rintro rfl
  simpa using zero D.root (Nat.le_refl _)

/-- Some values of the children make a given variable thrifty. -/
theorem Dag.Has.exists_values [NeZero k] {q : Variable k} (has : D.Has q) : ∃ x, D.thrifty (.constant x) q.node = q := by
  refine ⟨fun c => q.arguments[(D.children q.node).idxOf c]?.getD 0, congrArg (Variable.mk q.node) ?_⟩
  exact List.ext_getElem (by simp [has.2]) fun i _ _ => by
    simp [(D.children_nodup q.node).idxOf_getElem, List.getElem?_eq_getElem ‹i < q.arguments.length›]

theorem exists_other (two : 2 ≤ k) (a : Fin k) : ∃ b, b ≠ a := by
  by_cases zero : a.val = 0
  · exact ⟨⟨1, two⟩, by grind⟩
  · exact ⟨⟨0, by omega⟩, by grind⟩

theorem exists_number (bits : Nat) (bit : Nat → Bool) : ∃ a : Fin (2 ^ bits), ∀ j < bits, a.val.testBit j = bit j :=
  ⟨(BitVec.ofBoolListLE ((List.range bits).map bit)).toFin.cast (by simp), fun j hj => by
    simp [← BitVec.getLsbD.eq_1, BitVec.getLsbD_ofBoolListLE, -BitVec.getLsbD_eq_getElem, hj]⟩

theorem eq_of_testBit {bits : Nat} (power : k = 2 ^ bits) {a b : Fin k}
    (same : ∀ j < bits, a.val.testBit j = b.val.testBit j) : a = b := by
  refine Fin.ext (Nat.eq_of_testBit_eq fun j => (Nat.lt_or_ge j bits).elim (same j) fun high => ?_)
  have zero (a : Fin k) : a.val.testBit j = false :=
    Nat.testBit_lt_two_pow (Nat.lt_of_lt_of_le a.isLt (power ▸ Nat.pow_le_pow_right Nat.two_pos high))
  rw [zero, zero]

end Pebbling
