import Pebbling.Units.Total

/-!
# A game in whole units

The lemmas are about a *board*: a graph and its rules, with every amount, size and cost a natural
number. `Units/Scale.lean` carries the specification's strategies over to it.
-/

namespace Pebbling

/-- The black-white and the fractional game differ only in the parts of a pebble. -/
inductive Kind
  | black | white | reversible
  deriving DecidableEq

structure Node where
  children : List Nat := []
  isTarget : Bool := false
  size : Nat := 0
  cost : Nat := 0
  once : Bool := false
  inPlace : Bool := true

structure Board where
  nodes : Array Node
  kind : Kind
  /-- The units of a whole pebble. -/
  parts : Nat
  slide : Bool
  recompute : Bool
  keep : Bool

namespace Board

variable (B : Board)

@[inline] def n : Nat := B.nodes.size

@[inline] def children (v : Nat) : List Nat := if h : v < B.nodes.size then B.nodes[v].children else []

@[inline] def isTarget (v : Nat) : Bool := if h : v < B.nodes.size then B.nodes[v].isTarget else false

@[inline] def size (v : Nat) : Nat := if h : v < B.nodes.size then B.nodes[v].size else 0

@[inline] def cost (v : Nat) : Nat := if h : v < B.nodes.size then B.nodes[v].cost else 0

@[inline] def once (v : Nat) : Bool := if h : v < B.nodes.size then B.nodes[v].once else false

@[inline] def inPlace (v : Nat) : Bool := if h : v < B.nodes.size then B.nodes[v].inPlace else true

/-- Whether placing `v` may lift its children. -/
@[inline] def slides (v : Nat) : Bool := B.slide && B.inPlace v

/-- Whether `v` may be placed again. -/
@[inline] def recomputes (v : Nat) : Bool := B.recompute && !B.once v

def recomputesAll : Bool := B.recompute && B.nodes.all (!·.once)

def targets : List Nat := (List.range B.n).filter B.isTarget

variable {B}

theorem lt_of_isTarget {v : Nat} (h : B.isTarget v) : v < B.n := by
  grind [isTarget, n]

theorem slides_eq_false (h : B.slide = false) (v : Nat) : B.slides v = false := by simp [slides, h]

theorem recomputes_eq_false (h : B.recompute = false) (v : Nat) : B.recomputes v = false := by
  simp [recomputes, h]

theorem recomputes_of_all (h : B.recomputesAll) (v : Nat) : B.recomputes v := by
  simp only [recomputesAll, Bool.and_eq_true, Array.all_eq_true] at h
  grind [recomputes, once]

theorem lt_of_has_child {v c : Nat} (h : c ∈ B.children v) : v < B.n := by
  grind [children, n]

@[simp] theorem mem_targets {v : Nat} : v ∈ B.targets ↔ B.isTarget v := by
  simpa [targets] using lt_of_isTarget

theorem targets_nodup : B.targets.Nodup := List.nodup_range.filter _

end Board

/-- Whether the list rises strictly, and stays below `bound`. -/
def risesTo (bound : Nat) : List Nat → Bool
  | [] => true
  | [v] => v < bound
  | u :: v :: rest => u < v && risesTo bound (v :: rest)

theorem risesTo_spec {bound : Nat} {nodes : List Nat} (h : risesTo bound nodes) :
    nodes.Pairwise (· < ·) ∧ ∀ v ∈ nodes, v < bound := by
  fun_induction risesTo bound nodes with
  | case1 => simp
  | case2 => simpa using h
  | case3 u v rest ih =>
    simp only [Bool.and_eq_true, decide_eq_true_eq] at h
    have := ih h.2
    simp only [List.pairwise_cons, List.mem_cons, forall_eq_or_imp] at this ⊢
    exact ⟨⟨⟨h.1, by grind⟩, this.1⟩, by omega, this.2⟩

/-- What the lemmas assume of a board. The checker tests it, so no theorem has it as a hypothesis. -/
structure Board.Valid (B : Board) : Prop where
  child_lt : ∀ {v c}, c ∈ B.children v → c < v
  children_nodup : ∀ v, (B.children v).Nodup
  parts_pos : 0 < B.parts
  whole : B.kind ≠ .white → B.parts = 1
  plain : B.kind = .white → B.recomputesAll ∧ ∀ v < B.n, B.size v = 1 ∧ B.cost v = 1
  no_slide : B.kind = .reversible → ∀ v, B.slides v = false

def Board.isValid (B : Board) : Bool :=
  (List.range B.n).all (fun v => risesTo v (B.children v)) &&
  match B.kind with
  | .black => B.parts = 1
  | .reversible => B.parts = 1 && !B.slide
  | .white => 0 < B.parts && B.recomputesAll && (List.range B.n).all fun v => B.size v = 1 && B.cost v = 1

theorem Board.valid_of_isValid {B : Board} (h : B.isValid) : B.Valid := by
  simp only [isValid, Bool.and_eq_true, List.all_eq_true, List.mem_range] at h
  have rises (v : Nat) : risesTo v (B.children v) := by
    by_cases hv : v < B.n
    · exact h.1 v hv
    · grind [children, n, risesTo]
  have rules := h.2
  refine ⟨fun hc => (risesTo_spec (rises _)).2 _ hc,
    fun v => (risesTo_spec (rises v)).1.imp Nat.ne_of_lt, ?_, ?_, ?_, ?_⟩
  all_goals split at rules <;> simp_all [slides]

theorem Board.Valid.child_lt_n {B : Board} (valid : B.Valid) {v c : Nat} (h : c ∈ B.children v) :
    c < B.n :=
  Nat.lt_trans (valid.child_lt h) (Board.lt_of_has_child h)

theorem Board.Valid.no_loop {B : Board} (valid : B.Valid) (v : Nat) : v ∉ B.children v :=
  fun h => Nat.lt_irrefl v (valid.child_lt h)

/-- The nodes that the `seeds` reach by steps down along `edges`. -/
inductive Cone (edges : Nat → List Nat) (seeds : Nat → Prop) : Nat → Prop
  | seed {v} : seeds v → Cone edges seeds v
  | child {v c} : Cone edges seeds v → c ∈ edges v → Cone edges seeds c

/-- A cone lies within each set that has its seeds and is closed under children. -/
theorem Cone.least {edges : Nat → List Nat} {seeds closed : Nat → Prop} {v : Nat}
    (h : Cone edges seeds v) (seed : ∀ v, seeds v → closed v)
    (child : ∀ v, closed v → ∀ c ∈ edges v, closed c) : closed v := by
  induction h <;> grind

theorem Cone.mono {edges : Nat → List Nat} {seeds others : Nat → Prop} {v : Nat}
    (h : Cone edges seeds v) (seed : ∀ v, seeds v → Cone edges others v) : Cone edges others v :=
  h.least seed fun _ hv _ hc => hv.child hc

/-- The targets' cone. -/
def Board.Needed (B : Board) : Nat → Prop := Cone B.children (B.isTarget ·)

theorem Board.Needed.lt {B : Board} (valid : B.Valid) {v : Nat} (h : B.Needed v) : v < B.n :=
  h.least (closed := (· < B.n)) (fun _ => lt_of_isTarget) fun _ _ _ => valid.child_lt_n

end Pebbling
