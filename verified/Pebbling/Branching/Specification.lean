import Pebbling.Specification

/-!
# Evaluation problems and branching programs

This file defines the paper's problems, programs and restrictions, as `docs/programs.md` has them.
With the games and `Theorems.lean`, it is all that a reader has to believe. The tests run these very
definitions on small programs, and compare them with `pebbling check`.

Values count from 0 here, so `Fin k` stands for the paper's `[k]`.
-/

namespace Pebbling

/-! ## Definition 2.1, for any DAG -/

/-- A DAG on the nodes `0, …, nodes - 1` with one target, the *root*, which is the last node. -/
structure Dag where
  nodes : Nat
  /-- In the order of the arguments of the node's table. A leaf has none. -/
  children : Nat → List Nat
  nodes_pos : 0 < nodes
  child_lt : ∀ {v c}, c ∈ children v → c < v
  children_nodup : ∀ v, (children v).Nodup
  has_parent : ∀ c, c + 1 < nodes → ∃ v < nodes, c ∈ children v

def Dag.root (D : Dag) : Nat := D.nodes - 1

/-- The complete binary tree of `h ≥ 1` levels, numbered level by level from the leaves up. -/
def Dag.tree (h : Nat) : Dag :=
  let leaves := 2 ^ (h - 1)
  have : 0 < leaves := Nat.two_pow_pos _
  { nodes := 2 * leaves - 1
    children v := if leaves ≤ v ∧ v < 2 * leaves - 1 then [2 * (v - leaves), 2 * (v - leaves) + 1] else []
    nodes_pos := by omega
    child_lt := by grind
    children_nodup := by grind
    has_parent c _ := ⟨leaves + c / 2, by grind⟩ }

/-- A root with the five children `15, …, 19`, each with three leaves. -/
def Dag.wideTree : Dag where
  nodes := 21
  children v := if v = 20 then [15, 16, 17, 18, 19]
    else if 15 ≤ v ∧ v < 20 then [3 * (v - 15), 3 * (v - 15) + 1, 3 * (v - 15) + 2] else []
  nodes_pos := by omega
  child_lt := by grind
  children_nodup := by grind
  has_parent c _ := ⟨if c < 15 then 15 + c / 3 else 20, by grind⟩

/-- One entry of a node's table. A leaf's table has one entry, with no arguments: its value. -/
structure Variable (k : Nat) where
  node : Nat
  arguments : List (Fin k)
  deriving DecidableEq

/-- An input gives each variable a value. Only those that the DAG `Has` are ever looked at. -/
abbrev Input (k : Nat) := Variable k → Fin k

variable (D : Dag) {k : Nat}

abbrev Dag.Has (q : Variable k) : Prop :=
  q.node < D.nodes ∧ q.arguments.length = (D.children q.node).length

/-- A node's *correct value*: the entry of its table at its children's correct values. -/
def Dag.value (I : Input k) (v : Nat) : Fin k := I ⟨v, (D.children v).map fun c => Dag.value I c⟩
termination_by v
decreasing_by exact D.child_lt ‹_›

/-! ## Definition 2.2 -/

inductive Label (k : Nat)
  | query (q : Variable k)
  | output (a : Fin k)
  | accept
  | reject
  deriving DecidableEq

/-- A `k`-way branching program. It may have cycles, and any number of edges with one answer. -/
structure Program (k : Nat) where
  /-- The number of states, outputs included. -/
  size : Nat
  start : Fin size
  label : Fin size → Label k
  /-- A query's edges, each an answer and the next state. -/
  edges : Fin size → List (Fin k × Fin size)
  asks_variables : ∀ s q, label s = .query q → D.Has q

/-- A variable that a path asks for, and the answer on the edge that it takes. -/
abbrev Reading (k : Nat) := Variable k × Fin k

/-- The input gives every answer on the path. -/
def Follows (I : Input k) (path : List (Reading k)) : Prop := ∀ r ∈ path, I r.1 = r.2

namespace Program

variable {D} (P : Program D k)

/-- A path from one state to another, with what it reads on the way. -/
inductive Path : Fin P.size → List (Reading k) → Fin P.size → Prop
  | nil (s) : Path s [] s
  | cons {s q a t path u} :
    P.label s = .query q → (a, t) ∈ P.edges s → Path t path u → Path s ((q, a) :: path) u

def IsFinal (s : Fin P.size) : Prop := ∀ q, P.label s ≠ .query q

/-- A *complete* path runs from the start to a final state. It may be that no input follows it. -/
def IsComplete (path : List (Reading k)) : Prop := ∃ t, P.Path P.start path t ∧ P.IsFinal t

/-- The input has a computation path that reaches the state. -/
def Reaches (I : Input k) (s : Fin P.size) : Prop := ∃ path, P.Path P.start path s ∧ Follows I path

/-- The input follows a path from the state to a final one. -/
def Finishes (I : Input k) (s : Fin P.size) : Prop := ∃ path t, P.Path s path t ∧ Follows I path ∧ P.IsFinal t

/-- The input has a complete computation path through the state. -/
def Passes (I : Input k) (s : Fin P.size) : Prop := P.Reaches I s ∧ P.Finishes I s

/-- Each input has a complete computation path, and all of them output the root's value. -/
def Computes : Prop :=
  ∀ I, P.Finishes I P.start ∧ ∀ t, P.Reaches I t → P.IsFinal t → P.label t = .output (D.value I D.root)

/-- The program accepts just the inputs whose root has the first value, and rejects none of those. -/
def Decides : Prop :=
  ∀ I, let isYes := (D.value I D.root).val = 0
    (isYes → P.Finishes I P.start) ∧
    ∀ t, P.Reaches I t → P.IsFinal t → P.label t = if isYes then .accept else .reject

/-! ## The restrictions: Definitions 2.2 to 2.4, §4.2, and Definitions 6.4 and 6.5 -/

/-- Each query has exactly one edge for each answer. -/
def Deterministic : Prop := ∀ s, ¬P.IsFinal s → ∀ a, (P.edges s).countP (·.1 = a) = 1

/-- Complete computation paths ask tables only at the children's correct values. -/
def Thrifty : Prop :=
  ∀ I path, P.IsComplete path → Follows I path →
    ∀ r ∈ path, r.1.arguments = (D.children r.1.node).map (D.value I)

/-- No complete path asks for a variable twice. -/
def SyntacticReadOnce : Prop := ∀ path, P.IsComplete path → (path.map (·.1)).Nodup

/-- No complete computation path asks for a variable twice. -/
def SemanticReadOnce : Prop := ∀ I path, P.IsComplete path → Follows I path → (path.map (·.1)).Nodup

/-- No complete path takes two different answers for one variable. -/
def NullPathFree : Prop := ∀ path, P.IsComplete path → ∀ q a b, (q, a) ∈ path → (q, b) ∈ path → a = b

/-- Each input has a complete computation path that asks for no variable more than `r` times. -/
def ReadsAtMost (r : Nat) : Prop := ∀ I, ∃ path, P.IsComplete path ∧ Follows I path ∧ ∀ q, (path.map (·.1)).count q ≤ r

end Program

/-- The set has each input all of whose nodes have values that they also have within the set. -/
def Dag.IsRectangle (S : Input k → Prop) : Prop :=
  ∀ I, (∀ v < D.nodes, ∃ J, S J ∧ D.value J v = D.value I v) → S I

/-- The same for each bit of each value, where `k` is a power of two. -/
def Dag.IsBitRectangle (S : Input k → Prop) : Prop :=
  ∀ I, (∀ v < D.nodes, ∀ bit < k.log2,
    ∃ J, S J ∧ (D.value J v).val.testBit bit = (D.value I v).val.testBit bit) → S I

variable {D} in
def Program.NodeIndependent (P : Program D k) : Prop :=
  ∀ s, D.IsRectangle (P.Reaches · s) ∧ D.IsRectangle (P.Passes · s)

variable {D} in
def Program.BitwiseIndependent (P : Program D k) : Prop :=
  k = 2 ^ k.log2 ∧ ∀ s, D.IsBitRectangle (P.Reaches · s) ∧ D.IsBitRectangle (P.Passes · s)

/-! ## Classes -/

inductive Goal
  | value | decision
  deriving DecidableEq

inductive Restriction
  | deterministic | thrifty | syntacticReadOnce | semanticReadOnce | nullPathFree | nodeIndependent | bitwiseIndependent
  deriving DecidableEq

variable {D} in
def Program.Solves (P : Program D k) : Goal → Prop
  | .value => P.Computes
  | .decision => P.Decides

variable {D} in
/-- As in the paper, a deterministic program must end on every input, and so cannot refuse one by going round a cycle. -/
def Program.Meets (P : Program D k) : Restriction → Prop
  | .deterministic => P.Deterministic ∧ ∀ I, P.Finishes I P.start
  | .thrifty => P.Thrifty
  | .syntacticReadOnce => P.SyntacticReadOnce
  | .semanticReadOnce => P.SemanticReadOnce
  | .nullPathFree => P.NullPathFree
  | .nodeIndependent => P.NodeIndependent
  | .bitwiseIndependent => P.BitwiseIndependent

def factorial : Nat → Nat
  | 0 => 1
  | n + 1 => (n + 1) * factorial n

/-! ## Pebbling numbers -/

/-- The DAG as the graph of a plain game, whose target is the root. -/
def Dag.graph : Graph where
  nodes := D.nodes
  children := D.children
  targets := [D.root]
  size _ := 1
  cost _ := 1
  once _ := false
  inPlace _ := true

/-- `H` is `G`, with the number `φ v` for each node `v`. Children may come in another order. -/
structure Graph.IsRenumbered (G H : Graph) (φ : Nat → Nat) : Prop where
  nodes : H.nodes = G.nodes
  injective : ∀ {u v}, φ u = φ v → u = v
  surjective : ∀ u, ∃ v, φ v = u
  inside : ∀ v, φ v < G.nodes ↔ v < G.nodes
  children : ∀ v < G.nodes, ∀ c, φ c ∈ H.children (φ v) ↔ c ∈ G.children v
  targets : ∀ v, φ v ∈ H.targets ↔ v ∈ G.targets
  size : ∀ v < G.nodes, H.size (φ v) = G.size v
  cost : ∀ v < G.nodes, H.cost (φ v) = G.cost v
  once : ∀ v < G.nodes, H.once (φ v) = G.once v
  inPlace : ∀ v < G.nodes, H.inPlace (φ v) = G.inPlace v

/-- The rules of §2.3: with sliding and recomputing, and with any amounts in the fractional game. -/
def Rules.plain (game : Game) (ending : Ending) : Rules :=
  { game, ending, slide := true, recompute := true, denominator := none }

/-- Every legal strategy takes at least `p` pebbles. That is what a certificate proves. -/
def Dag.Needs (game : Game) (ending : Ending) (p : Rat) : Prop :=
  ∀ moves, Legal D.graph (.plain game ending) moves → p ≤ pebbles D.graph moves

/-- Some legal strategy takes at most `p` pebbles. -/
def Dag.Suffice (game : Game) (ending : Ending) (p : Rat) : Prop :=
  ∃ moves, Legal D.graph (.plain game ending) moves ∧ pebbles D.graph moves ≤ p

end Pebbling
