import Pebbling.States.Profiles

/-! The cases of `cases.rs`. Each assumes something of the profile, node by node. -/

namespace Pebbling.States

variable (D : Dag) (k : Nat)

/-- What is assumed of one node. -/
structure Assumed where
  /-- Counts, each with how many of the node's variables are over it. -/
  exceeded : List (Nat × Nat) := []
  /-- Counts that some variable is within. -/
  within : List Nat := []
  /-- The states that follow. -/
  states : Nat := 0

def knownOver (exceeded : List (Nat × Nat)) (count : Nat) : Nat :=
  exceeded.foldr (fun fact most => if count ≤ fact.1 then max fact.2 most else most) 0

def Assumed.exceeding (assumed : Assumed) (count many : Nat) : Assumed :=
  let exceeded := (count, many) :: assumed.exceeded
  { assumed with exceeded, states := total (exceeded.foldr (max <| ·.1 + 1) 0) (knownOver exceeded) }

abbrev Case := Array Assumed

def Case.states (case : Case) : Nat := weigh (case.getD · {} |>.states) (List.range D.nodes)

/-- With two values or more, each variable is asked. -/
def Case.first : Case := .ofFn (n := D.nodes) fun v => if 2 ≤ k then Assumed.exceeding {} 0 (D.entries k v).length else {}

/-- The cases that are left if no program is within all parts. In each, one node is over, and those before it are not. -/
def Case.split (case : Case) : List Part → List Case
  | [] => []
  | part :: rest =>
    let assumed := case.getD part.node {}
    let many := ((D.entries k part.node).length + part.entries - 1) / part.entries
    if many ≤ knownOver assumed.exceeded part.count then [case] else
    let others := Case.split (case.setIfInBounds part.node { assumed with within := part.count :: assumed.within }) rest
    if part.entries = 1 ∧ ∃ count ∈ assumed.within, count ≤ part.count then others
    else case.setIfInBounds part.node (assumed.exceeding part.count many) :: others

variable {k}

structure Assumed.Holds (assumed : Assumed) (profile : Variable k → Nat) (v : Nat) : Prop where
  exceeded : ∀ fact ∈ assumed.exceeded, fact.2 ≤ over D profile v fact.1
  within : ∀ count ∈ assumed.within, over D profile v count < (D.entries k v).length
  states : assumed.states ≤ statesAt D profile v

def Case.Holds (case : Case) (profile : Variable k → Nat) : Prop := ∀ v, (case.getD v {}).Holds D profile v

variable {D} {profile : Variable k → Nat} {v count many : Nat} {assumed : Assumed} {case : Case}

theorem over_mono {low : Nat} (le : low ≤ count) : over D profile v count ≤ over D profile v low :=
  List.countP_mono_left (by grind)

theorem total_over (n : Nat) : total n (over D profile v) ≤ statesAt D profile v := by
  unfold over statesAt
  induction D.entries k v with
  | nil => exact Nat.le_of_eq (total_eq_zero fun _ _ => rfl)
  | cons q rest ih =>
    have own : total n (fun count => if decide (count < profile q) then 1 else 0) = min n (profile q) := by
      clear ih
      induction n <;> grind [total]
    simp only [List.countP_cons, total_add, own]
    grind

theorem Assumed.holds_empty : Holds D {} profile v := ⟨nofun, nofun, Nat.zero_le _⟩

theorem Assumed.Holds.exceeding (holds : assumed.Holds D profile v) (le : many ≤ over D profile v count) :
    (assumed.exceeding count many).Holds D profile v := by
  have facts : ∀ fact ∈ (count, many) :: assumed.exceeded, fact.2 ≤ over D profile v fact.1 := List.forall_mem_cons.2 ⟨le, holds.exceeded⟩
  refine ⟨facts, holds.within, Nat.le_trans (total_mono fun low _ => ?_) (total_over _)⟩
  generalize (count, many) :: assumed.exceeded = exceeded at facts
  have := @over_mono D k profile v (low := low)
  induction exceeded <;> grind [knownOver]

theorem Case.Holds.set (holds : case.Holds D profile) (own : assumed.Holds D profile v) : Holds D (case.setIfInBounds v assumed) profile :=
  fun u => by have := holds u; simp only [Array.getD_eq_getD_getElem?] at this ⊢; grind

theorem Case.Holds.states_le (holds : case.Holds D profile) : case.states D ≤ total D.nodes (statesAt D profile) := by
  rw [states, weigh_range]
  exact total_mono fun v _ => (holds v).states

theorem Case.holds_first (asked : 2 ≤ k → ∀ q, D.Has q → 0 < profile q) : (first D k).Holds D profile := by
  intro v
  by_cases counted : v < D.nodes ∧ 2 ≤ k
  · simpa [first, counted] using Assumed.holds_empty.exceeding (count := 0) <| Nat.le_of_eq <| Eq.symm <|
      List.countP_eq_length.2 fun q mem => by simpa using asked counted.2 q (Dag.mem_entries.1 mem).1
  · by_cases inside : v < D.nodes <;> simpa [first, inside, show v < D.nodes → ¬2 ≤ k by omega] using Assumed.holds_empty

theorem Case.Holds.split {parts : List Part} (holds : case.Holds D profile) (pos : ∀ part ∈ parts, 0 < part.entries)
    (exceeds : ∃ part ∈ parts, (D.entries k part.node).length ≤ over D profile part.node part.count * part.entries) :
    ∃ next ∈ case.split D k parts, next.Holds D profile := by
  induction parts generalizing case with
  | nil => simp at exceeds
  | cons part rest ih =>
    have own := holds part.node
    have entries := pos part (by simp)
    simp only [Case.split]
    split
    · exact ⟨case, by simp, holds⟩
    by_cases isOver : (D.entries k part.node).length ≤ over D profile part.node part.count * part.entries
    · rw [if_neg fun ⟨one, low, mem, le⟩ => by have := own.within low mem; have := @over_mono D k profile part.node _ _ le; grind]
      exact ⟨_, List.mem_cons_self, holds.set (own.exceeding (Nat.le_of_lt_succ (Nat.div_lt_of_lt_mul (by grind))))⟩
    · have := Nat.le_mul_of_pos_right (over D profile part.node part.count) entries
      obtain ⟨next, mem, found⟩ := ih (holds.set (assumed := { case.getD part.node {} with within := part.count :: _ })
        ⟨own.exceeded, List.forall_mem_cons.2 ⟨by omega, own.within⟩, own.states⟩) (by grind) (by grind)
      exact ⟨next, by split <;> simp only [List.mem_cons, mem, or_true], found⟩

end Pebbling.States
