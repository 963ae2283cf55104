import Pebbling.States.Cases
import Pebbling.States.Cited
import Pebbling.States.Numbers
import Pebbling.States.Rup
import Pebbling.Text.ProgramFile

/-! The checker of certificates of states. As in `Program/Check.lean`, each part returns a proof of what it has checked. -/

namespace Pebbling.States

open Reader ProgramFile

def mostWeight : Nat := 1 <<< 22
def mostVariables : Nat := 1 <<< 24

def restrictionNames : List (String × Restriction) :=
  [("deterministic", .deterministic), ("thrifty", .thrifty), ("syntactic-read-once", .syntacticReadOnce),
   ("semantic-read-once", .semanticReadOnce), ("null-path-free", .nullPathFree), ("node-independent", .nodeIndependent),
   ("bitwise-independent", .bitwiseIndependent)]

def readRestrictions : Reader (List Restriction) := do
  let some words ← after? ["require"] | return []
  let listed ← here <| words.foldWords [] fun listed word =>
    if word.is "correct" then pure listed else (· :: listed) <$> StrategyFile.choice restrictionNames (.string (toString word))
  advance
  return (restrictionNames.map (·.2)).filter (· ∈ listed)

def readClause (text : Span) (variables : Nat) : Except Failure (Array Nat) := do
  let literals ← text.foldWords #[] fun literals word => do
    let (digits, sign) := (word.dropChar? '-').elim (word, 0) (·, 1)
    let number ← digits.whole
    if variables < number then fails s!"the block's formula has no literal {word}"
    return literals.push (2 * number + sign)
  unless literals.findIdx? (· < 2) = some (literals.size - 1) do
    malformed s!"expected a clause that ends with 0, found {quoted (toString text)}"
  return literals.pop

/-- Starts at the line `refutation`, and ends after the empty clause. -/
def checkRefutation (B : Block) (options : Options) : Reader (PLift ¬Satisfiable (B.formula options)) := do
  let (⟨formula, follows⟩, variables) ← here (B.encode options)
  let mut checker := Rup.Checker.of formula variables
  repeat
    advance
    if let some text ← after? ["d"] then
      checker := checker.delete (← here (readClause text variables))
      continue
    let clause ← here (readClause (← line) variables)
    checker ← here ((checker.learn? clause).elim (fails "this clause does not follow by unit propagation") pure)
    if clause.isEmpty then break
  let ⟨isRefuted⟩ ← confirm checker.refuted.isSome
  advance
  return ⟨fun solvable => (follows solvable).elim (checker.refuted.get isRefuted).down⟩

variable (D : Dag) (k : Nat) [NeZero k] (C : Class)

def readNodes (node? : String → Option Nat) : Reader (Array Nat) := do
  let mut nodes := #[]
  while let some name ← nodeName? do
    let some node := node? name | here (fails s!"the graph has no node {quoted name}")
    if node ∈ nodes then here (fails s!"{quoted name} is listed twice")
    nodes := nodes.push node
    advance
  return nodes

/-- Reads `NODE:COUNT[xENTRIES] ... | NODE:ENTRY=VALUE ...`. -/
def readSplit (nodes : Array Nat) (text : Span) : Except Failure (Split k) := do
  let (free, fixed) := text.split '|'
  let nodeAndRest (word : Span) : Except Failure (Nat × Span) := do
    let some (node, rest) := word.split? ':' | malformed s!"expected a node and a colon, found {quoted (toString word)}"
    return (nodes[← node.index nodes.size "node"], rest)
  let parts ← free.foldWords [] fun parts word => do
    let (node, rest) ← nodeAndRest word
    let (count, entries) := (rest.split? 'x').getD (rest, .ofString "1")
    let part : Part := ⟨node, ← entries.whole, ← count.whole⟩
    if part.count = 0 ∨ part.entries = 0 then malformed "expected counts and entries of at least 1"
    if (D.entries k node).length < part.entries then fails s!"the node of {quoted (toString word)} has fewer entries"
    return parts ++ [part]
  if parts.isEmpty then malformed "expected a node and its count"
  let states := 1 + (parts.map fun part => part.entries * part.count).sum
  if mostWeight < k ^ min 64 (parts.map (·.entries)).sum * states * (states + C.endings k) ^ 2 then
    malformed s!"the block's weight is over the limit of {mostWeight}"
  let fixed ← fixed.foldWords (.replicate D.nodes []) fun fixed word => do
    let (node, rest) ← nodeAndRest word
    let (entry, value) := rest.split '='
    let some q := (D.entries k node)[← entry.whole]? | fails s!"the node of {quoted (toString word)} has no such entry"
    let value ← value.whole
    unless 0 < value ∧ value ≤ k do fails s!"the value of {quoted (toString word)} is not from 1 to {k}"
    return fixed.modify node ((q, Fin.ofNat k (value - 1)) :: ·)
  return ⟨parts, fixed⟩

def oneParent? : Option (PLift (HasOneParent D)) :=
  let parents := D.nodes.fold (init := Array.replicate D.nodes 0) fun v _ parents => (D.children v).foldl (·.set! · v) parents
  if one : ∀ v ∈ List.range D.nodes, ∀ c ∈ D.children v, parents[c]! = v then some ⟨(parents[·]!), by simpa using one⟩ else none

/-- Each profile that the blocks allow has the claim's states, or is in one of these cases. -/
abbrev Left (claim : Nat) := { cases : List Case // ∀ profile : Variable k → Nat, IsAllowed D C profile →
  claim ≤ C.endings k + total D.nodes (statesAt D profile) ∨ ∃ case ∈ cases, case.Holds D profile }

abbrev Refutations := List { B : Block // ¬Satisfiable (B.formula C.options) }

/-- Starts at a `split` line, and ends after its refutation. -/
def checkSplit (nodes : Array Nat) (tree : Option (PLift (HasOneParent D))) (refutations : Refutations C) :
    Reader ({ parts // Refuted D C k parts ∧ AreUsable D parts ∧ ∀ part ∈ parts, 0 < part.entries } × Refutations C) := do
  let some text ← after? ["split"] | unexpected "`split` or `end`"
  let split ← here (readSplit D k C nodes text)
  let ⟨distinct⟩ ← here (require (split.parts.Pairwise (·.node ≠ ·.node)) "a node is free twice")
  let ⟨single⟩ ← here <|
    require (∀ part ∈ split.parts, part.entries = 1 ∨ tree.isSome) "several entries of a node can be free only in a tree"
  have usable : AreUsable D split.parts := ⟨distinct, fun part mem => (single part mem).imp_right (tree.get · |>.down)⟩
  let block := split.block D C
  let ⟨room, pos⟩ ← confirm (split.HasRoom D block ∧ ∀ part ∈ split.parts, 0 < part.entries)
  let splitLine ← Reader.number
  advance
  let refutations ← if (← line).is "refutation" then pure (⟨block, (← checkRefutation block C.options).down⟩ :: refutations)
    else pure refutations
  match found : refutations.find? (·.val = block) with
  | none => failAt splitLine ⟨.fails, "this block has no refutation, here or above"⟩
  | some earlier =>
    have same : earlier.val = split.block D C := by simpa using List.find?_some found
    return (⟨split.parts, Split.refuted room (same ▸ earlier.property), usable, pos⟩, refutations)

/-- Starts at the `proof` line, and ends at `end`. -/
def checkBlocks (node? : String → Option Nat) (claim : Nat) : Reader (PLift (∀ P : Program D k, C.Contains P → claim ≤ P.size)) := do
  if mostVariables < weigh (fun v => k ^ min 64 (D.children v).length) (List.range D.nodes) then
    here (malformed s!"the problem has more variables than the limit of {mostVariables}")
  advance
  let nodes ← readNodes node?
  let tree := oneParent? D
  let mut refutations : Refutations C := []
  let mut left : Left D k C claim := ⟨[.first D k], fun _ allowed => .inr ⟨_, List.mem_cons_self, Case.holds_first allowed.asked⟩⟩
  while let ⟨case :: rest, covers⟩ := left do
    let states := C.endings k + case.states D
    if enough : claim ≤ states then
      left := ⟨rest, fun profile allowed => by have := covers profile allowed; have := @Case.Holds.states_le D k profile case; grind⟩
      continue
    if (← line).is "end" then here (fails s!"a case with {states} states is left, but the claim is {claim}")
    let (⟨parts, refuted, usable, pos⟩, more) ← checkSplit D k C nodes tree refutations
    refutations := more
    left := ⟨case.split D k parts ++ rest, fun profile allowed => by
      have := covers profile allowed
      have := fun holds : case.Holds D profile => holds.split pos (allowed.exceeds parts refuted usable)
      grind⟩
  if (← after? ["split"]).isSome then here (fails "no case is left for this block to split")
  unless (← line).is "end" do unexpected "`end`"
  let ⟨_⟩ ← confirm left.val.isEmpty
  return ⟨fun P contains => size_ge contains fun profile allowed => (left.property profile allowed).resolve_right (by simp_all)⟩

def checkCited (problem : Problem) (name : String) (claim : Nat) :
    Except Failure (PLift (∀ P : Program problem.dag problem.k, C.Contains P → claim ≤ P.size)) := do
  let some ⟨h, same⟩ := problem.height | fails s!"{quoted name} needs a complete binary tree, given by its `height`"
  let ⟨halves, bound⟩ ← cited C h problem.k name
  let ⟨enough⟩ ← require ((claim - 1) ^ 2 < problem.k ^ halves) s!"{name} gives less than the claim of {claim}"
  return ⟨same ▸ fun P contains => Nat.le_of_pred_lt <|
    (Nat.pow_lt_pow_iff_left (by decide)).1 (Nat.lt_of_lt_of_le enough (bound P contains))⟩

/-- What a certificate of states claims. `Theorem.lean` says what it means. -/
structure Verdict where
  lowerBound : Nat
  restrictions : List Restriction

def Verdict.Proved (problem : Problem) (verdict : Verdict) : Prop :=
  ∀ P : Program problem.dag problem.k, P.Solves problem.goal → (∀ r ∈ verdict.restrictions, P.Meets r) → verdict.lowerBound ≤ P.size

/-- Checks the certificate from its second line on. -/
def certify (problem : Problem) : Reader (Subtype (Verdict.Proved problem)) := do
  let some claim ← after? ["claim", "states"] | unexpected "`claim states N`"
  let claim ← here (claim.wholeBelow (2 ^ 64) "2^64")
  advance
  let C : Class := ⟨problem.goal, ← readRestrictions⟩
  let some method ← after? ["proof", "states", "by"] | unexpected "`proof states by`"
  have := problem.k_pos
  let ⟨bound⟩ ←
    if method.is "blocks" then checkBlocks problem.dag problem.k C problem.node? claim
    else here (checkCited C problem (toString method) claim)
  advance
  unless (← line).isEmpty do unexpected "nothing more"
  return ⟨⟨claim, C.restrictions⟩, fun P solves meets => bound P ⟨solves, meets⟩⟩

def check (problem : Problem) (certificate : IO.Ref Lines) : EIO Failure Verdict := Subtype.val <$> certify problem certificate

end Pebbling.States
