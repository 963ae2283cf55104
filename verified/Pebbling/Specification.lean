/-!
# The four pebble games

This file and `Theorem.lean` are all that a reader has to believe. It defines graphs, rules, moves
and legal strategies, as §2.3 of the paper and `docs/games.md` have them. It is also the referee
that `pebbling-verified` runs, so the tests compare these very definitions with the Rust referee.

Amounts are rational numbers. `xs[v]!` is the entry of node `v` in a table.
-/

namespace Pebbling

/-- A graph on the nodes `0, …, nodes - 1`. In a plain game every size and every cost is 1. -/
structure Graph where
  nodes : Nat
  /-- The nodes that a node is computed from. -/
  children : Nat → List Nat
  targets : List Nat
  /-- What a whole pebble on the node counts for. -/
  size : Nat → Rat
  /-- What a move that needs the node's children costs. -/
  cost : Nat → Rat
  /-- Whether the node may be placed only once, whatever the rules say. -/
  once : Nat → Bool
  /-- Whether the node may slide, where the rules allow that. In a plain game every node may. -/
  inPlace : Nat → Bool

inductive Game
  | black | blackWhite | fractional | reversible
  deriving DecidableEq

inductive Ending
  /-- End with the targets fully black, and nothing else. -/
  | keep
  /-- Have each target fully black at some point, and end with nothing. -/
  | visit
  deriving DecidableEq

structure Rules where
  game : Game
  ending : Ending
  /-- Whether a placement may lift black off the node's children. The reversible game ignores it. -/
  slide : Bool
  /-- Whether a node may be placed again once it has been fully black. -/
  recompute : Bool
  /-- `some Q` holds the fractional game to multiples of `1 / Q`. -/
  denominator : Option Nat

/-- Each move has a node and an amount of pebble. -/
inductive Move
  /-- Add black, and in the same move take the amounts in `lifts` off the black of those nodes. -/
  | place (node : Nat) (amount : Rat) (lifts : List (Nat × Rat))
  /-- Take black off. -/
  | remove (node : Nat) (amount : Rat)
  /-- Add white. -/
  | guess (node : Nat) (amount : Rat)
  /-- Take white off. -/
  | confirm (node : Nat) (amount : Rat)

/-- Each node's black and white, and whether it has ever been fully black. -/
structure Configuration where
  black : Array Rat
  white : Array Rat
  visited : Array Bool

variable (G : Graph) (R : Rules)

def Configuration.empty : Configuration :=
  ⟨.replicate G.nodes 0, .replicate G.nodes 0, .replicate G.nodes false⟩

abbrev Rules.HasWhite : Prop := R.game = .blackWhite ∨ R.game = .fractional

/-- The amounts that one move may add or take off. -/
abbrev Rules.Allows (a : Rat) : Prop :=
  if R.game = .fractional then 0 < a ∧ a ≤ 1 ∧ ∀ Q ∈ R.denominator, (a * Q).den = 1 else a = 1

/-- Every child of `v` is fully pebbled. -/
abbrev Ready (C : Configuration) (v : Nat) : Prop :=
  ∀ c ∈ G.children v, C.black[c]! + C.white[c]! = 1

/-- Take each of the amounts off its node. -/
def lift (black : Array Rat) : List (Nat × Rat) → Array Rat
  | [] => black
  | (c, a) :: lifts => lift (black.modify c (· - a)) lifts

/-- The total that `lifts` takes off the node `c`. -/
def lifted (c : Nat) (lifts : List (Nat × Rat)) : Rat :=
  ((lifts.filter (·.1 = c)).map (·.2)).sum

/-- The rules of the games: when a move may be made. -/
def Allowed (C : Configuration) : Move → Prop
  | .place v a lifts =>
    v < G.nodes ∧ R.Allows a ∧ Ready G C v ∧ C.black[v]! + C.white[v]! + a ≤ 1 ∧
    (R.recompute ∧ ¬G.once v ∨ ¬C.visited[v]!) ∧
    ∀ l ∈ lifts, R.slide ∧ R.game ≠ .reversible ∧ l.1 ∈ G.children v ∧ R.Allows l.2 ∧
      lifted l.1 lifts ≤ C.black[l.1]! ∧ G.inPlace v
  | .remove v a =>
    v < G.nodes ∧ R.Allows a ∧ a ≤ C.black[v]! ∧ (R.game = .reversible → Ready G C v)
  | .guess v a =>
    v < G.nodes ∧ R.Allows a ∧ R.HasWhite ∧ C.black[v]! + C.white[v]! + a ≤ 1
  | .confirm v a =>
    v < G.nodes ∧ R.Allows a ∧ R.HasWhite ∧ Ready G C v ∧ a ≤ C.white[v]!

/-- What a move does. -/
def Configuration.after (C : Configuration) : Move → Configuration
  | .place v a lifts =>
    let isFull := C.black[v]! + a = 1
    { C with black := lift (C.black.modify v (· + a)) lifts
             visited := C.visited.modify v (· || isFull) }
  | .remove v a => { C with black := C.black.modify v (· - a) }
  | .guess v a => { C with white := C.white.modify v (· + a) }
  | .confirm v a => { C with white := C.white.modify v (· - a) }

/-- The game may end here. -/
abbrev Finished (C : Configuration) : Prop :=
  (∀ t ∈ G.targets, if R.ending = .keep then C.black[t]! = 1 else C.visited[t]!) ∧
  ∀ v < G.nodes, C.white[v]! = 0 ∧ (C.black[v]! = 0 ∨ R.ending = .keep ∧ v ∈ G.targets)

/-- From `C`, each move is allowed in its turn, and the last one finishes the game. -/
def LegalFrom (C : Configuration) : List Move → Prop
  | [] => Finished G R C
  | move :: moves => Allowed G R C move ∧ LegalFrom (C.after move) moves

/-- A *legal strategy* starts from the empty configuration. -/
def Legal (moves : List Move) : Prop := LegalFrom G R (.empty G) moves

/-- The pebbles on the graph, each counted by its node's size. -/
def Configuration.load (C : Configuration) : Rat :=
  ((List.range G.nodes).map fun v => (C.black[v]! + C.white[v]!) * G.size v).sum

def peakFrom (C : Configuration) : List Move → Rat
  | [] => C.load G
  | move :: moves => max (C.load G) (peakFrom (C.after move) moves)

/-- The *pebbles* of a strategy: the most that it holds at once. -/
def pebbles (moves : List Move) : Rat := peakFrom G (.empty G) moves

/-- The node that a move works on, if the move needs that node's children. -/
def Move.worksOn : Move → Option Nat
  | .place v _ _ | .confirm v _ => some v
  | .remove v _ => if R.game = .reversible then some v else none
  | .guess _ _ => none

/-- The *time* of a strategy: how many of its moves work on a node. -/
def time (moves : List Move) : Nat := (moves.filterMap (Move.worksOn R)).length

/-- The *cost* of a strategy: what those moves cost together. -/
def cost (moves : List Move) : Rat := ((moves.filterMap (Move.worksOn R)).map G.cost).sum

/-- What a strategy file holds. Its moves may be illegal. -/
structure Strategy where
  graph : Graph
  rules : Rules
  moves : List Move

end Pebbling
