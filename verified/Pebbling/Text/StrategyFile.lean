import Std.Data.HashMap
import Std.Data.HashSet
import Pebbling.Spill.Specification
import Pebbling.Text.Json
import Pebbling.Text.Number

/-!
# The strategy file

This reader of `pebbling-strategy/1` to `/4` is trusted: the main theorem is about the graph, the
rules and the moves that it gives. It reads no other field of the file.
-/

namespace Pebbling.StrategyFile

abbrev Read := Except Failure

def within {α : Type} (place : Unit → String) (read : Read α) : Read α :=
  read.mapError (·.within (place ()))

def fields : Json → Read (Array (String × Json))
  | .object fields => pure fields
  | _ => malformed "expected an object"

def items : Json → Read (Array Json)
  | .array items => pure items
  | _ => malformed "expected a list"

/-- A string, or a number typed where a string belongs. -/
def word : Json → Read String
  | .string text | .number text => pure text
  | _ => malformed "expected a string"

def truth : Json → Read Bool
  | .bool value => pure value
  | _ => malformed "expected `true` or `false`"

def amount (json : Json) : Read Rat := do number (← word json)

/-- A field that may be missing, or `null`. -/
def optional {α : Type} (json : Json) (key : String) (read : Json → Read α) : Read (Option α) := do
  match (← fields json).filter (·.1 == key) with
  | #[] | #[(_, .null)] => return none
  | #[(_, value)] => within (fun _ => quoted key) (some <$> read value)
  | _ => malformed s!"{quoted key} is there twice"

def required {α : Type} (json : Json) (key : String) (read : Json → Read α) : Read α := do
  let some value ← optional json key read | malformed s!"{quoted key} is missing"
  return value

/-- A misspelt field would change what is refereed. -/
def onlyFields (json : Json) (known : List String) : Read Unit := do
  for (key, _) in ← fields json do
    unless known.contains key do malformed s!"unknown field {quoted key}"

def choice {α : Type} (choices : List (String × α)) (json : Json) : Read α := do
  let name ← word json
  let some value := choices.lookup (trimmed name).toLower | malformed s!"unknown value {quoted name}"
  return value

/-- The rules, and the slow memory if there is one. -/
def rules (json : Json) : Read (Rules × Option SlowMemory) := do
  onlyFields json ["game", "ending", "slide", "recompute", "denominator", "spill"]
  let (game, redBlue) ← required json "game" <| choice
    [("black", Game.black, false), ("black-white", .blackWhite, false), ("fractional", .fractional, false),
     ("reversible", .reversible, false), ("red-blue", .black, true)]
  let memory ← optional json "spill" fun json => do
    onlyFields json ["store", "load", "limit"]
    return (⟨← required json "store" amount, ← required json "load" amount, ← optional json "limit" amount, redBlue⟩ : SlowMemory)
  if memory.isSome ∧ game ≠ .black then malformed "a slow memory is for the black and the red-blue game only"
  let ending ← optional json "ending" (choice [("keep", Ending.keep), ("visit", .visit)])
  let denominator ← optional json "denominator" amount
  if denominator.any fun parts => parts.den != 1 || game = .fractional && parts == 0 then
    malformed "the denominator must be a whole number of at least 1"
  let rules : Rules := {
    game
    ending := if redBlue then .visit else ending.getD (if game = .black ∨ game = .reversible then .keep else .visit)
    slide := (← optional json "slide" truth).getD !redBlue
    recompute := (← optional json "recompute" truth).getD true
    denominator := if game = .fractional then denominator.map (·.num.toNat) else none }
  return (rules, if redBlue then some (memory.getD ⟨1, 1, none, true⟩) else memory)

/-- Each node's number, by its name. -/
abbrev Names := Std.HashMap String Nat

def node (names : Names) (name : String) : Read Nat := do
  let some node := names[name]? | malformed s!"the graph has no node {quoted name}"
  return node

def nodes (names : Names) (json : Json) : Read (List Nat) := do
  let nodes ← (← items json).mapM fun item => do node names (← word item)
  return nodes.toList.mergeSort.eraseReps

/-- Numbers the nodes so that children come before their parents, by Kahn's algorithm. -/
def numbering (lists : Array (String × Json)) : Read Names := do
  let mut places : Names := {}
  for (name, _) in lists do
    if places.contains name then malformed s!"node {quoted name} is listed twice"
    places := places.insert name places.size
  let mut parents := Array.replicate lists.size ([] : List Nat)
  let mut waitingFor := #[]
  for (_, list) in lists do
    let children ← nodes places list
    for child in children do
      parents := parents.modify child (waitingFor.size :: ·)
    waitingFor := waitingFor.push children.length
  let mut ready := (Array.range lists.size).filter (waitingFor[·]! == 0)
  let mut names : Names := {}
  while let some place := ready.back? do
    ready := ready.pop
    names := names.insert (lists[place]?.map (·.1)).get! names.size
    for parent in parents[place]! do
      waitingFor := waitingFor.modify parent (· - 1)
      if waitingFor[parent]! == 0 then ready := ready.push parent
  if names.size < lists.size then malformed "the graph has a cycle"
  return names

/-- An object with one entry for each node, as a table by the nodes' numbers. -/
def table {α : Type} (names : Names) (read : Json → Read α) (json : Json) : Read (Array α) := do
  let mut entries := Array.replicate names.size none
  for (name, value) in ← fields json do
    let node ← node names name
    if entries[node]!.isSome then malformed s!"node {quoted name} is listed twice"
    entries := entries.set! node (some (← within (fun _ => s!"node {quoted name}") (read value)))
  entries.mapM (·.elim (malformed "some node has no entry") pure)

def sinks (children : Array (List Nat)) : List Nat :=
  let hasParent := children.foldl (List.foldl (·.set! · true)) (Array.replicate children.size false)
  (List.range children.size).filter (!hasParent[·]!)

def move (names : Names) (json : Json) : Read SpillMove := do
  onlyFields json ["op", "node", "amount", "lift"]
  let v ← node names (← required json "node" word)
  let a := (← optional json "amount" amount).getD 1
  let lifts ← optional json "lift" fun json => do
    (← fields json).toList.mapM fun (name, lifted) => do return (← node names name, ← amount lifted)
  let lifts := lifts.getD []
  let move ← required json "op" <| choice
    [("place", SpillMove.fast (.place v a lifts)), ("remove", .fast (.remove v a)), ("guess", .fast (.guess v a)),
     ("confirm", .fast (.confirm v a)), ("store", .store v), ("load", .load v), ("erase", .erase v)]
  unless move matches .fast (.place ..) || lifts.isEmpty do fails "only a placement can lift pebbles"
  unless move matches .fast _ || a = 1 do fails "only whole pebbles are stored and loaded"
  return move

/-- A strategy for the game with a slow memory, if there is one. -/
def strategy (graph : Graph) (rules : Rules) (memory : Option SlowMemory) (moves : List SpillMove) :
    Read (Strategy ⊕ SpillStrategy) := do
  let some memory := memory
    | return .inl ⟨graph, rules, ← moves.mapM fun | .fast move => pure move | _ => fails "these rules have no slow memory"⟩
  let targets := Std.HashSet.ofList graph.targets
  let atEnd := Array.ofFn (n := graph.nodes) (memory.redBlue && targets.contains ·)
  unless memory.Holds graph (SpillConfiguration.start graph memory).stored ∧ memory.Holds graph atEnd do
    malformed "the leaves, or the targets, do not fit in the slow memory"
  return .inr ⟨graph, rules, memory, moves⟩

structure Contents where
  strategy : Strategy ⊕ SpillStrategy
  denominator : Option Nat
  names : Names
  /-- Whether the file gives sizes, costs or a slow memory. -/
  isWeighted : Bool

def read (bytes : ByteArray) : Read Contents := do
  let some text := String.fromUTF8? (← toUtf8 bytes) | malformed "this is not text in UTF-8"
  let json ← Json.parse (trimmed text).toUTF8
  let version ← optional json "format" (choice ([1, 2, 3, 4].map fun v => (s!"pebbling-strategy/{v}", v)))
  let (rules, memory) ← required json "rules" rules
  let version := version.getD (if memory.isSome then 4 else 1)
  let graph ← required json "graph" pure
  let names ← required graph "children" (fields · >>= numbering)
  let children ← required graph "children" (table names (nodes names))
  let targets := (← optional graph "targets" (nodes names)).getD (sinks children)
  if targets.isEmpty then malformed "a graph needs at least one target"
  let weights (key : String) := if 2 ≤ version then optional graph key (table names amount) else pure none
  let sizes ← weights "sizes"
  let costs ← weights "costs"
  let isWeighted := sizes.isSome || costs.isSome
  let listed (key : String) := if 3 ≤ version then optional graph key (nodes names) else pure none
  let once := (← listed "once").getD []
  let inPlace ← listed "in_place"
  if rules.HasWhite ∧ (isWeighted ∨ !rules.recompute ∨ !once.isEmpty ∨ inPlace.isSome) then
    malformed "sizes, costs, a ban on recomputing and rules for single nodes are for games without white pebbles"
  let moves ← (← required json "moves" items).mapIdxM fun i item =>
    within (fun _ => s!"move {i + 1}") (move names item)
  let sizes := sizes.getD #[]
  let costs := costs.getD #[]
  let once := Std.HashSet.ofList once
  let inPlace := inPlace.map Std.HashSet.ofList
  let usualCost := if memory.any (·.redBlue) then 0 else 1
  let graph : Graph :=
    { nodes := children.size, children := (children.getD · []), targets,
      size := (sizes.getD · 1), cost := (costs.getD · usualCost),
      once := once.contains, inPlace := fun v => inPlace.all (·.contains v) }
  return { strategy := ← strategy graph rules memory moves.toList, denominator := rules.denominator, names,
           isWeighted := isWeighted || memory.isSome }

end Pebbling.StrategyFile
