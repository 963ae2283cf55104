import Pebbling.Lemmas.Flows
import Pebbling.Program.Head

/-! A proof by moments. -/

namespace Pebbling

open Reader

variable {B : Board} {U : Nat}

/-- The needed nodes at or above the `own` ones. All facts are true of them while those are fresh. -/
def aboveTable (valid : B.Valid) (needed : NeededTable B) (isOwn : Nat → Bool) :
    Except Failure { isAbove : Nat → Bool // ∀ {v isRepeated holds}, Standing B v isRepeated holds →
      (∀ u, isOwn u → holds .fresh u) → ∀ u, isAbove u → ∀ kind, holds kind u } := do
  let marks := B.n.fold (init := #[]) fun u _ (marks : Array Bool) =>
    marks.push (needed.has u && (isOwn u || (B.children u).any (marks.getD · false)))
  let isAbove u := u < B.n && marks.getD u false
  let ⟨supported⟩ ← confirm (∀ u ∈ List.range B.n, isAbove u → needed.has u ∧ (isOwn u ∨ (B.children u).any isAbove))
  return ⟨isAbove, fun {_ _ holds} moment own u above kind => by
    have supported (u) (above : isAbove u) := supported u (by grind) above
    have fresh (u) : isAbove u → holds .fresh u := by
      induction u using Nat.strongRecOn with
      | ind u ih =>
        intro above
        obtain same | any := (supported u above).2
        · exact own u same
        · obtain ⟨c, child, above⟩ := List.any_eq_true.1 any
          exact moment.fresh_parent u c child (ih c (valid.child_lt child) above)
    have due := moment.fresh_due u (needed.sound u (supported u above).1) (fresh u above)
    cases kind
    · exact fresh u above
    · exact due
    · exact moment.due_live u due⟩

/-- The facts whose truth is known just before `v` is first placed. -/
structure Known (B : Board) (v : Nat) where
  value : FactKind → Nat → Option Bool
  sound : ∀ {isRepeated holds}, Standing B v isRepeated holds → ∀ kind u, ∀ known ∈ value kind u, holds kind u = known

def Known.of (B : Board) (v : Nat) (isAbove : Nat → Bool)
    (above : ∀ {isRepeated holds}, Standing B v isRepeated holds → ∀ u, isAbove u → ∀ kind, holds kind u) : Known B v :=
  let below : ConeTable B.children (· ∈ B.children v) := .of B.n B.children (B.children v) fun _ => id
  let children := markAll (.replicate B.n false) (B.children v)
  let value kind u :=
    if isAbove u then some true
    else match kind with
      | FactKind.fresh => if below.has u then some false else none
      | .due => if children.getD u false then some false else none
      | .live => if B.isKept u then some true else none
  ⟨value, fun {_ holds} moment kind u known mem => by
    have placed (h : below.has u) : holds .fresh u = false :=
      (below.sound u h).least (closed := (holds .fresh · = false)) (fun c child => (moment.ready c child).1)
        fun p _ c child => by have := moment.fresh_parent p c child; grind
    have held (h : children.getD u false) : holds .due u = false :=
      (moment.ready u ((of_markAll h).resolve_left (by by_cases inside : u < B.n <;> simp [inside]))).2
    have := fun h => above moment u h kind
    have := moment.kept u
    simp only [value] at mem
    cases kind <;> grind⟩

/-- Some moments, with what they charge for recomputing each node. Any win is charged at least `gain`. -/
structure Charges (B : Board) (U : Nat) where
  gain : Int
  recomputing : Tally B.n
  sound : ∀ isRepeated, (∀ v, B.Needed v → ∃ holds, Moment B U v isRepeated holds) → gain ≤ recomputing.sum isRepeated

def readNode (nodes : Array Nat) (word : Span) : Except Failure (Fin B.n) := do
  let node := nodes[← word.index nodes.size "node"]
  let ⟨inside⟩ ← confirm (node < B.n)
  return ⟨node, inside⟩

def readFact (nodes : Array Nat) (word : Span) : Except Failure (FactKind × Fin B.n) := do
  for (letter, kind) in [('f', FactKind.fresh), ('d', .due), ('l', .live)] do
    if let some number := word.dropChar? letter then return (kind, ← readNode nodes number)
  malformed s!"expected a fact such as `f3`, found {quoted (toString word)}"

def readWords : Reader (Array Span) := do here ((← line).foldWords #[] fun words word => pure (words.push word))

/-- Reads the lines of one moment's flow. The earlier moments have charged `recomputing`. -/
def readFlow (needed : NeededTable B) (nodes : Array Nat) (recomputing : Tally B.n) :
    Reader { F : Flow B.n // ∀ {v isRepeated holds} {earlier : Int}, Standing B v isRepeated holds →
      earlier ≤ recomputing.sum isRepeated → F.IsCharged isRepeated holds earlier } := do
  let mut flow : { F : Flow B.n // ∀ {v isRepeated holds} {earlier : Int}, Standing B v isRepeated holds →
      earlier ≤ recomputing.sum isRepeated → F.IsCharged isRepeated holds earlier } :=
    ⟨{ recomputing }, fun _ le => by simpa [Flow.IsCharged, FactTally.sum] using le⟩
  while (← after? ["moment"]).isNone && !(← line).is "end" do
    let #[first, second, amount] ← readWords | unexpected "two facts and an amount, `moment` or `end`"
    let (first, u) ← here (readFact (B := B) nodes first)
    let (second, w) ← here (readFact (B := B) nodes second)
    let amount ← here amount.units
    flow ← match added : flow.val.add? needed.has first u second w amount with
      | none => here (fails "no rule leads from the first fact to the second")
      | some next => pure ⟨next, fun moment le => (flow.property moment le).add moment needed.sound added⟩
    advance
  return flow

/-- Reads one moment with its flow. -/
def Charges.add (valid : B.Valid) (needed : NeededTable B) (nodes : Array Nat) (charges : Charges B U) :
    Reader (Charges B U) := do
  let #[_, node, word, price] ← readWords | unexpected "`moment V at P`"
  unless word.is "at" do unexpected "`moment V at P`"
  let v : Fin B.n ← here (readNode nodes node)
  let price ← here price.units
  let ⟨isNeeded⟩ ← here (require (needed.has v) "no target needs this node")
  let firstLine ← Reader.number
  let ⟨isAbove, above⟩ ← here (aboveTable valid needed (· = v.val))
  let known := Known.of B v isAbove fun moment => above moment fun _ same => of_decide_eq_true same ▸ moment.own
  advance
  let ⟨_, recomputing, sound⟩ := charges
  let ⟨flow, charged⟩ ← readFlow needed nodes recomputing
  if within : flow.holding.IsWithin price B.size then
    return ⟨_, flow.recomputing, fun _ all =>
      have ⟨_, moment⟩ := all v (needed.sound v isNeeded)
      (charged moment.toStanding (sound _ all)).gain_le moment within (known.sound moment.toStanding)⟩
  else
    failAt firstLine ⟨.fails, "this flow charges more for holding a node than its price allows"⟩

/-- Reads up to `end`, and gives what the flows prove of each win, where the costs are multiplied by `scale`. -/
def readMoments (valid : B.Valid) (kind : B.kind ≠ .white) (U : Nat) (nodes : Array Nat) (scale : Nat) :
    Reader { gain : Nat // ∀ c, CanWin B U c →
      ∃ extra, gain ≤ scale * extra ∧ B.counted B.needed.nodes + B.again * extra ≤ c } := do
  let needed := B.needed
  let mut charges : Charges B U := ⟨0, .zero, by simp⟩
  while (← after? ["moment"]).isSome do
    charges ← charges.add valid needed nodes
  unless (← line).is "end" do unexpected "`moment` or `end`"
  let ⟨within⟩ ← here <| require (charges.recomputing.IsWithin scale B.cost)
    "the flows charge more for recomputing a node than it costs"
  return ⟨charges.gain.toNat, fun c win =>
    have ⟨isRepeated, paid, all⟩ := win.moments valid kind needed.nodes_nodup fun _ => needed.mem_nodes
    ⟨_, by have := charges.sound isRepeated all; have := within.sum_le isRepeated; omega, paid⟩⟩

/-- Starts at the `proof` line, and ends after the `node` lines. -/
def readMomentsHead (B : Board) (node? : String → Option Nat) : Reader { _nodes : Array Nat // B.kind ≠ .white } := do
  let ⟨kind⟩ ← here (require (B.kind ≠ .white) "moments are for games without white pebbles")
  advance
  return ⟨(← readNodes B node? mostNodes).1, kind⟩

def checkLossByMoments (valid : B.Valid) (U : Nat) (node? : String → Option Nat) :
    Reader (PLift (∀ c, ¬CanWin B U c)) := do
  let ⟨nodes, kind⟩ ← readMomentsHead B node?
  let ⟨gain, proved⟩ ← readMoments valid kind U nodes 0
  let ⟨positive⟩ ← here (require (0 < gain) "these flows do not show that the pebbles are too few")
  advance
  return ⟨fun c win => by have ⟨_, _, _⟩ := proved c win; omega⟩

def readScale : Reader { scale : Nat // 0 < scale } := do
  let some scale ← after? ["scale"] | unexpected "`scale D`"
  let scale ← here scale.units
  let ⟨positive⟩ ← here (require (0 < scale) "the scale must be positive")
  advance
  return ⟨scale, positive⟩

def checkCostByMoments (valid : B.Valid) (U least : Nat) (node? : String → Option Nat) :
    Reader (PLift (∀ c, CanWin B U c → least ≤ c)) := do
  let ⟨nodes, kind⟩ ← readMomentsHead B node?
  let ⟨scale, positive⟩ ← readScale
  let ⟨gain, proved⟩ ← readMoments valid kind U nodes scale
  let bound := B.counted B.needed.nodes + B.again * ((gain + scale - 1) / scale)
  let ⟨le⟩ ← here (require (least ≤ bound) s!"these flows give {bound} units, but the claim is {least}")
  advance
  return ⟨fun c win => by
    obtain ⟨extra, charged, paid⟩ := proved c win
    have rounded : (gain + scale - 1) / scale ≤ extra := (Nat.div_le_iff_le_mul_add_pred positive).2 (by omega)
    have := Nat.mul_le_mul_left B.again rounded
    omega⟩

end Pebbling
