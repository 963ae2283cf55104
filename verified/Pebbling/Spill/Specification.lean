import Pebbling.Specification

/-!
# A slow memory

This adds `--spill` and the red-blue game to `Specification.lean`, as `docs/spill.md` has them. The
red-blue game is the black one, with other nodes stored at its start and at its end.
-/

namespace Pebbling

structure SlowMemory where
  /-- What a store costs, for a unit of size. -/
  store : Rat
  /-- What a load costs, for a unit of size. -/
  load : Rat
  /-- The most that may be stored at once. -/
  limit : Option Rat
  redBlue : Bool

inductive SpillMove
  /-- A move of the black game. -/
  | fast (move : Move)
  | store (node : Nat)
  | load (node : Nat)
  | erase (node : Nat)

structure SpillConfiguration where
  fast : Configuration
  stored : Array Bool

variable (G : Graph) (R : Rules) (M : SlowMemory)

/-- The node starts out stored, and cannot be placed. -/
def SlowMemory.gives (v : Nat) : Bool := M.redBlue && (G.children v).isEmpty

def SpillConfiguration.start : SpillConfiguration := ⟨.empty G, .ofFn (n := G.nodes) (M.gives G ·)⟩

/-- The stored nodes are within the limit. -/
def SlowMemory.Holds (stored : Array Bool) : Prop :=
  ∀ limit ∈ M.limit, ((List.range G.nodes).map fun v => if stored[v]! then G.size v else 0).sum ≤ limit

-- Inlined, it would make `stored` anew for each node.
@[noinline] instance (stored : Array Bool) : Decidable (M.Holds G stored) := by unfold SlowMemory.Holds; infer_instance

def SpillAllowed (C : SpillConfiguration) : SpillMove → Prop
  | .fast move => Allowed G R C.fast move ∧ ∀ v ∈ move.worksOn R, M.gives G v = false
  | .store v => v < G.nodes ∧ C.fast.black[v]! = 1 ∧ M.Holds G (C.stored.modify v fun _ => true)
  | .load v => v < G.nodes ∧ C.stored[v]! ∧ C.fast.black[v]! = 0
  | .erase v => v < G.nodes ∧ C.stored[v]!

def SpillConfiguration.after (C : SpillConfiguration) : SpillMove → SpillConfiguration
  | .fast move => { C with fast := C.fast.after move }
  | .store v => { C with stored := C.stored.modify v fun _ => true }
  | .load v => { C with fast := { C.fast with black := C.fast.black.modify v (· + 1) } }
  | .erase v => { C with stored := C.stored.modify v fun _ => false }

abbrev SpillFinished (C : SpillConfiguration) : Prop :=
  if M.redBlue then ∀ t ∈ G.targets, C.stored[t]! else Finished G R C.fast

def SpillLegalFrom (C : SpillConfiguration) : List SpillMove → Prop
  | [] => SpillFinished G R M C
  | move :: moves => SpillAllowed G R M C move ∧ SpillLegalFrom (C.after move) moves

def SpillLegal (moves : List SpillMove) : Prop :=
  R.game = .black ∧ M.Holds G (SpillConfiguration.start G M).stored ∧ SpillLegalFrom G R M (.start G M) moves

def spillPeakFrom (C : SpillConfiguration) : List SpillMove → Rat
  | [] => C.fast.load G
  | move :: moves => max (C.fast.load G) (spillPeakFrom (C.after move) moves)

def spillPebbles (moves : List SpillMove) : Rat := spillPeakFrom G (.start G M) moves

def SpillMove.worksOn : SpillMove → Option Nat
  | .fast move => move.worksOn R
  | _ => none

/-- Transfers take no time. -/
def spillTime (moves : List SpillMove) : Nat := (moves.filterMap (SpillMove.worksOn R)).length

def SpillMove.cost : SpillMove → Rat
  | .fast move => (move.worksOn R).elim 0 G.cost
  | .store v => M.store * G.size v
  | .load v => M.load * G.size v
  | .erase _ => 0

def spillCost (moves : List SpillMove) : Rat := (moves.map (SpillMove.cost G R M)).sum

/-- What a strategy file with a slow memory holds. -/
structure SpillStrategy where
  graph : Graph
  rules : Rules
  memory : SlowMemory
  moves : List SpillMove

end Pebbling
