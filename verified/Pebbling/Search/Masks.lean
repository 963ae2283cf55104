import Pebbling.Units.Board

/-! Sets of nodes as the bits of a number, and their cones. -/

namespace Pebbling

/-- The table whose entry `v` is made from the entries before it. -/
def tabulate (entry : Array Nat → Nat → Nat) (n : Nat) : Array Nat :=
  n.fold (fun v _ table => table.push (entry table v)) #[]

theorem tabulate_spec {entry : Array Nat → Nat → Nat} {holds : Nat → Nat → Prop} {n : Nat}
    (step : ∀ table v, (∀ u < v, holds u (table.getD u 0)) → holds v (entry table v)) :
    (tabulate entry n).size = n ∧ ∀ v < n, holds v ((tabulate entry n).getD v 0) := by
  induction n with
  | zero => simp [tabulate]
  | succ n ih =>
    have unfolded : tabulate entry (n + 1) = (tabulate entry n).push (entry (tabulate entry n) n) := by
      simp [tabulate]
    have := step _ _ ih.2
    refine ⟨by simp [unfolded, ih.1], fun v _ => ?_⟩
    by_cases last : v = n
    · rw [unfolded, Array.getD_eq_getD_getElem?, Array.getElem?_push, if_pos (by omega)]
      exact last ▸ this
    · simpa [unfolded, Array.getElem?_push, ih.1, last] using ih.2 v (by omega)

/-- The union of the sets of the `nodes`, and of `set`. -/
@[specialize]
def unite (sets : Nat → Nat) (nodes : List Nat) (set : Nat := 0) : Nat :=
  match nodes with
  | [] => set
  | v :: nodes => unite sets nodes (set ||| sets v)

theorem testBit_unite {sets : Nat → Nat} {nodes : List Nat} {set u : Nat} :
    (unite sets nodes set).testBit u ↔ set.testBit u ∨ ∃ v ∈ nodes, (sets v).testBit u := by
  induction nodes generalizing set <;> simp [unite, or_assoc, *]

/-- Each node alone, its children, and all that lies strictly below it, and the nodes that may be
placed only once. -/
structure Masks (B : Board) where
  bits : Array Nat
  childSets : Array Nat
  belowSets : Array Nat
  onceSet : Nat
  onceSet_spec : ∀ v, onceSet.testBit v ↔ v < B.n ∧ B.recomputes v = false
  bits_spec : ∀ v, (h : v < bits.size) → bits[v] = 2 ^ v
  childSets_spec : ∀ v u, (childSets.getD v 0).testBit u ↔ u ∈ B.children v
  belowSets_spec : ∀ v u, (belowSets.getD v 0).testBit u ↔ Cone B.children (· ∈ B.children v) u

variable {B : Board} {u v set : Nat} {nodes : List Nat}

theorem Cone.unfold {edges : Nat → List Nat} {seeds : Nat → Prop} :
    Cone edges seeds u ↔ ∃ v, seeds v ∧ (v = u ∨ Cone edges (· ∈ edges v) u) := by
  constructor
  · intro h
    induction h with
    | seed h => exact ⟨_, h, .inl rfl⟩
    | child _ edge ih =>
      obtain ⟨v, seed, rfl | below⟩ := ih
      · exact ⟨v, seed, .inr (.seed edge)⟩
      · exact ⟨v, seed, .inr (below.child edge)⟩
  · rintro ⟨v, seed, rfl | below⟩
    · exact .seed seed
    · exact below.mono fun _ edge => (Cone.seed seed).child edge

def Masks.of (valid : B.Valid) : Masks B :=
  let bits := Array.ofFn (n := B.n) fun v => 2 ^ v.val
  let childSet v := unite (bits.getD · 0) (B.children v)
  have childSet_spec (v u) : (childSet v).testBit u ↔ u ∈ B.children v := by
    have entry c (hc : c ∈ B.children v) : bits.getD c 0 = 2 ^ c := by
      simp [bits, valid.child_lt_n hc]
    simp only [childSet, testBit_unite, Nat.zero_testBit]
    grind
  have leaf {v} (h : ¬v < B.n) : B.children v = [] := dif_neg h
  { bits
    childSets := Array.ofFn (n := B.n) (childSet ·)
    belowSets := tabulate (fun table v => unite (table.getD · 0) (B.children v) (childSet v)) B.n
    onceSet := unite (2 ^ ·) ((List.range B.n).filter (!B.recomputes ·))
    onceSet_spec := by simp [testBit_unite, Nat.testBit_two_pow]
    bits_spec := by simp [bits]
    childSets_spec := fun v u => by by_cases h : v < B.n <;> simp [h, childSet_spec, leaf]
    belowSets_spec := fun v => by
      have ⟨size, spec⟩ := @tabulate_spec
        (fun table v => unite (table.getD · 0) (B.children v) (childSet v))
        (fun v set => ∀ u, set.testBit u ↔ Cone B.children (· ∈ B.children v) u) B.n
        fun table v earlier u => by
          have := fun c (hc : c ∈ B.children v) => earlier c (valid.child_lt hc) u
          rw [testBit_unite, childSet_spec, Cone.unfold]
          grind
      by_cases h : v < B.n
      · exact spec v h
      · intro u
        rw [Cone.unfold, leaf h, Array.getD, dif_neg (by omega)]
        simp }

namespace Masks

variable (M : Masks B)

/-- The table saves a call to the library of big numbers. -/
@[inline] def bit (v : Nat) : Nat := if h : v < M.bits.size then M.bits[v] else 2 ^ v

@[simp] theorem bit_eq : M.bit v = 2 ^ v := by
  have := M.bits_spec v
  grind [bit]

@[inline] def children (v : Nat) : Nat := M.childSets.getD v 0

@[simp] theorem testBit_children : (M.children v).testBit u ↔ u ∈ B.children v :=
  M.childSets_spec v u

def ofList (nodes : List Nat) (set : Nat := 0) : Nat := unite M.bit nodes set

@[simp] theorem testBit_ofList : (M.ofList nodes set).testBit u ↔ set.testBit u ∨ u ∈ nodes := by
  simp [ofList, testBit_unite, Nat.testBit_two_pow]

/-- All that lies strictly below one of the nodes. -/
def below (nodes : List Nat) : Nat := unite (M.belowSets.getD · 0) nodes

theorem testBit_below :
    (M.below nodes).testBit u ↔ ∃ v ∈ nodes, Cone B.children (· ∈ B.children v) u := by
  simp only [below, testBit_unite, M.belowSets_spec, Nat.zero_testBit, Bool.false_eq_true, false_or]

def cone (nodes : List Nat) : Nat := M.ofList nodes (M.below nodes)

@[simp] theorem testBit_cone : (M.cone nodes).testBit u ↔ Cone B.children (· ∈ nodes) u := by
  rw [cone, testBit_ofList, testBit_below, Cone.unfold]
  grind

/-- Adds to `set` all that its nodes below `bound` reach by steps down to `allowed` children. -/
def descend (allowed : Nat) (bound set : Nat) : Nat :=
  match bound with
  | 0 => set
  | v + 1 => descend allowed v (if set.testBit v then set ||| M.children v &&& allowed else set)

theorem descend_least {closed : Nat → Prop} {allowed bound : Nat}
    (h : (M.descend allowed bound set).testBit u) (seed : ∀ v, set.testBit v → closed v)
    (child : ∀ v, closed v → ∀ c ∈ B.children v, allowed.testBit c → closed c) : closed u := by
  induction bound generalizing set with
  | zero => exact seed u h
  | succ v ih =>
    refine ih h fun c => ?_
    split
    · simp only [Nat.testBit_or, Nat.testBit_and, Bool.or_eq_true, Bool.and_eq_true, testBit_children]
      grind
    · exact seed c

theorem descend_closed (valid : B.Valid) (allowed bound set : Nat) :
    (∀ v, set.testBit v → (M.descend allowed bound set).testBit v) ∧
    (∀ v, bound ≤ v + 1 → (M.descend allowed bound set).testBit v → set.testBit v) ∧
    ∀ v < bound, (M.descend allowed bound set).testBit v →
      ∀ c ∈ B.children v, allowed.testBit c → (M.descend allowed bound set).testBit c := by
  induction bound generalizing set with
  | zero => simp [descend]
  | succ v ih =>
    rw [descend]
    generalize next : (if set.testBit v then set ||| M.children v &&& allowed else set) = more
    have bits (c) : more.testBit c ↔ set.testBit c ∨ set.testBit v ∧ c ∈ B.children v ∧ allowed.testBit c := by
      subst next
      split <;> simp [*]
    have := fun c => valid.child_lt (v := v) (c := c)
    have := ih more
    clear next ih
    grind

end Masks

/-- The sum of `f` over the nodes of a set, below `bound`, plus `sum`. -/
@[specialize]
def weighSet (f : Nat → Nat) (set : Nat) (bound : Nat) (sum : Nat := 0) : Nat :=
  match bound with
  | 0 => sum
  | v + 1 => weighSet f set v (if set.testBit v then sum + f v else sum)

theorem weighSet_eq {f : Nat → Nat} {bound sum : Nat} :
    weighSet f set bound sum = total bound (fun v => if set.testBit v then f v else 0) + sum := by
  induction bound generalizing sum <;> grind [weighSet, total]

/-- The nodes of a set below `bound`, in order, before `rest`. -/
def members (set : Nat) (bound : Nat) (rest : List Nat := []) : List Nat :=
  match bound with
  | 0 => rest
  | v + 1 => members set v (if set.testBit v then v :: rest else rest)

theorem members_eq {bound : Nat} {rest : List Nat} :
    members set bound rest = (List.range bound).filter set.testBit ++ rest := by
  induction bound generalizing rest with
  | zero => rfl
  | succ v ih => by_cases h : set.testBit v <;> simp [members, ih, List.range_succ, h]

@[simp] theorem mem_members {bound : Nat} : u ∈ members set bound ↔ u < bound ∧ set.testBit u := by
  simp [members_eq]

end Pebbling
