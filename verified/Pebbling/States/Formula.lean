import Pebbling.States.Cnf

/-!
# A block's formula

These are the clauses of `encoding.rs`, on variables that have names. The *places* are the query states by
variable, then the endings, and then the source, which is the place before the start.
-/

namespace Pebbling.States

/-- The question whether a few states can compute a small function. Inputs are numbered to the base `k`. -/
structure Block where
  k : Nat
  /-- How many variables are free. -/
  free : Nat
  /-- The variable that each query state asks. -/
  asks : Array Nat
  endings : Nat
  /-- For each input, where it must end. With `none` it must end nowhere. -/
  outcomes : Array (Option Nat)
  /-- For each input, the variables that no complete path may ask. -/
  banned : Array (List Nat)
  deriving DecidableEq

/-- The restrictions that the formula has clauses for. Thrift is in the block. -/
structure Options where
  (deterministic semanticReadOnce nullPathFree syntacticReadOnce : Bool)

inductive Name
  | edge (tail answer head : Nat)
  | reached (input place : Nat)
  /-- The input's chosen path takes this edge. -/
  | step (input tail head : Nat)
  | onPath (input place : Nat)
  | completes (input place : Nat)
  /-- The input can get here after asking the variable. -/
  | after (input asked place : Nat)
  /-- Some path gets here after this answer for the variable. -/
  | told (asked answer place : Nat)
  deriving DecidableEq, Hashable, Inhabited

namespace Block

variable (B : Block) (options : Options)

abbrev states : Nat := B.asks.size

abbrev source : Nat := B.states + B.endings

def places : List Nat := List.range (B.source + 1)

def statesOf (asked : Nat) : List Nat := (List.range B.states).filter (B.asks[·]? = some asked)

def value (input asked : Nat) : Nat := input / B.k ^ asked % B.k

def answer (input tail : Nat) : Nat := B.asks[tail]?.elim 0 (B.value input)

def outcome (input : Nat) : Option Nat := B.outcomes[input]?.join

/-- No edge joins two states of one variable. -/
abbrev MayJoin (tail head : Nat) : Prop := tail = B.source ∨ B.asks[tail]? ≠ B.asks[head]?

def heads (tail : Nat) : List Nat := (List.range B.source).filter (B.MayJoin tail ·)

def arcs : List (Nat × Nat) := (B.source :: List.range B.states).flatMap fun tail => (B.heads tail).map (tail, ·)

/-- The edge that the input needs for the arc. -/
def edge (input : Nat) (arc : Nat × Nat) : Name := .edge arc.1 (B.answer input arc.1) arc.2

/-- The arcs that a path to the ending may take. -/
def steps (ending : Nat) : List (Nat × Nat) := B.arcs.filter fun arc => arc.2 < B.states ∨ arc.2 = B.states + ending

/-- Each with its tail, its answer and its head. -/
def edges : List (Nat × Nat × Nat) := (List.range B.source).flatMap fun head =>
  (B.source, 0, head) :: ((List.range B.states).filter (B.MayJoin · head)).flatMap fun tail => (List.range B.k).map (tail, ·, head)

def spread (input : Nat) (mark : Nat → Name) : Cnf Name :=
  B.arcs.map fun arc => ⟨[mark arc.1, B.edge input arc], [mark arc.2]⟩

def reachNoWrongEnding (input : Nat) : Cnf Name :=
  ⟨[], [.reached input B.source]⟩ :: B.spread input (.reached input) ++
    ((List.range B.endings).filter (B.outcome input ≠ some ·)).map fun ending => ⟨[.reached input (B.states + ending)], []⟩

/-- If the place is on the path, then just one of these steps is. -/
def oneStep (isOn : Name) (others : List Nat) (step : Nat → Name) : Cnf Name :=
  onlyIf (others ≠ []) fun _ => ⟨[isOn], others.map step⟩ :: atMostOne others step ++ others.map (⟨[step ·], [isOn]⟩)

def choosePath (input ending : Nat) : Cnf Name :=
  let steps := B.steps ending
  ⟨[], [.onPath input B.source]⟩ :: ⟨[], [.onPath input (B.states + ending)]⟩ ::
    steps.map (fun arc => ⟨[.step input arc.1 arc.2], [B.edge input arc]⟩) ++
    B.places.flatMap fun place =>
      oneStep (.onPath input place) ((steps.filter (·.2 = place)).map (·.1)) (.step input · place) ++
      oneStep (.onPath input place) ((steps.filter (·.1 = place)).map (·.2)) (.step input place ·)

/-- Some input that differs only on this variable has another outcome. -/
def isSensitive (input asked : Nat) : Bool := (List.range B.k).any fun value =>
  let other := input - B.k ^ asked * B.value input asked + B.k ^ asked * value
  other < B.outcomes.size ∧ B.outcome other ≠ B.outcome input ∧
    ∀ state < B.states, B.asks[state]? ≠ some asked → B.answer other state = B.answer input state

def askWhatMatters (input : Nat) : Cnf Name :=
  ((List.range B.free).filter (B.isSensitive input)).map fun asked => ⟨[], (B.statesOf asked).map (.onPath input)⟩

def followEdges (input ending : Nat) : Cnf Name := B.arcs.map fun arc =>
  ⟨[.onPath input arc.1, B.edge input arc],
    if arc.2 < B.states ∨ arc.2 = B.states + ending then [.step input arc.1 arc.2] else []⟩

def askNothingBanned (input : Nat) : Cnf Name :=
  B.arcs.map (fun arc => ⟨[.completes input arc.2, B.edge input arc], [.completes input arc.1]⟩) ++
    (List.range B.endings).map (fun ending => ⟨[], [.completes input (B.states + ending)]⟩) ++
    B.banned[input]!.flatMap fun asked => (B.statesOf asked).map fun state => ⟨[.reached input state, .completes input state], []⟩

def askOnce (input : Nat) : Cnf Name := (List.range B.free).flatMap fun asked =>
  B.spread input (.after input asked) ++ (B.arcs.filter (B.asks[·.1]? = some asked)).flatMap fun arc =>
    [⟨[.reached input arc.1, B.edge input arc], [.after input asked arc.2]⟩, ⟨[.after input asked arc.1, .completes input arc.1], []⟩]

def guessNothing : Cnf Name :=
  atMostOne (B.heads B.source) (.edge B.source 0) ++
    (List.range B.states).flatMap fun tail => (List.range B.k).flatMap fun answer => atMostOne (B.heads tail) (.edge tail answer)

def forbidClashes (evenEqual : Bool) : Cnf Name :=
  (List.range B.free).flatMap fun asked => (List.range B.k).flatMap fun first => B.edges.flatMap fun (tail, answer, head) =>
    ⟨[.told asked first tail, .edge tail answer head], [.told asked first head]⟩ :: onlyIf (B.asks[tail]? = some asked) fun _ =>
      onlyIf (answer = first) (fun _ => [⟨[.edge tail answer head], [.told asked first head]⟩]) ++
      onlyIf (answer ≠ first ∨ evenEqual) fun _ => [⟨[.told asked first tail, .edge tail answer head], []⟩]

/-- All but the clauses that break symmetries. -/
def formula : Cnf Name :=
  (List.range B.outcomes.size).flatMap (fun input =>
    B.reachNoWrongEnding input ++ (B.outcome input).toList.flatMap fun ending =>
      B.choosePath input ending ++ B.askWhatMatters input ++ onlyIf options.deterministic (fun _ => B.followEdges input ending) ++
      B.askNothingBanned input ++ onlyIf (options.semanticReadOnce ∧ !options.syntacticReadOnce) fun _ => B.askOnce input) ++
  onlyIf options.deterministic (fun _ => B.guessNothing) ++
  onlyIf options.nullPathFree fun _ => B.forbidClashes options.syntacticReadOnce

end Block

end Pebbling.States
