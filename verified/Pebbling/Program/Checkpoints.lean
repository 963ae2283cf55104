import Pebbling.Lemmas.Chan
import Pebbling.Lemmas.Enough
import Pebbling.Program.CheckpointLines
import Pebbling.Program.Head
import Pebbling.Program.Scaled

/-! Proofs by checkpoints, that a game is lost or that its pebbles are enough. -/

namespace Pebbling

open Reader

/-- Reads `hard`, `easy` and `remove` lines up to the first other one. -/
def readCheckpoints {C : Board} (A : Arena C) (U : Nat) :
    Reader (Array (HardSet C) × { nodes // Held C U nodes }) := do
  let mut hards := #[]
  let mut easies : EasySets C := {}
  let mut held : { nodes // Held C U nodes } := ⟨_, .all⟩
  repeat
    if let some text ← after? ["hard"] then
      hards := hards.push (← here (A.checkHard hards text))
    else if let some text ← after? ["easy"] then
      let easy ← here (A.checkEasy easies text)
      easies := easies.insert easy.nodes easy
    else if let some text ← after? ["remove"] then
      held ← here (A.remove easies held text)
    else break
    advance
  return (hards, held)

def readLoss {C : Board} (A : Arena C) (U : Nat) : Reader (PLift (Stuck C U)) := do
  let (hards, held) ← readCheckpoints A U
  let some text ← after? ["stuck"] | unexpected "`hard`, `easy`, `remove` or `stuck`"
  let stuck ← here (A.checkStuck hards held text)
  advance
  expectEnd
  return stuck

def readWin {C : Board} (A : Arena C) (U : Nat) : Reader (PLift (Held C U [])) := do
  let (_, held) ← readCheckpoints A U
  unless (← line).is "end" do unexpected "`easy`, `remove` or `end`"
  let ⟨cleared⟩ ← here (require (held.val = []) s!"the target {held.val.headD 0} has not been removed")
  advance
  return ⟨cleared ▸ held.property⟩

variable {B : Board} {U : Nat}

def Head.arena (head : Head B U) : Arena head.board := ⟨head.valid, .of head.valid, head.symmetries⟩

/-- The head's only target under a new parent. -/
structure Crowned (B : Board) where
  board : Board
  arena : Arena board
  target : Nat
  crowns : Crowns board B target

def Head.crowned (head : Head B U) : Except Failure (Crowned head.board) := do
  let S := head.board
  let [target] := S.targets | fails "with several targets to visit, the proof needs a `visit` line"
  let nodes := S.nodes.map ({ · with isTarget := false })
  let C := { S with nodes := nodes.push { children := [target], isTarget := true } }
  let ⟨isValid⟩ ← confirm C.isValid
  have valid := Board.valid_of_isValid isValid
  let ⟨only, same, crown, targets⟩ ← confirm
    (S.targets = [target] ∧ (∀ v < S.n, C.children v = S.children v) ∧ C.children S.n = [target] ∧ C.targets = [S.n])
  let symmetries := head.symmetries.filterMap fun σ => Symmetry.of? C (σ.images.push S.n)
  discard <| confirm (symmetries.size = head.symmetries.size)
  return ⟨C, ⟨valid, .of valid, symmetries⟩, target, only, same, crown, targets⟩

def requireCheckpoints (B : Board) : Except Failure Unit := do
  if B.kind ≠ .reversible then fails "checkpoints prove nothing outside the reversible game"
  if !B.recomputesAll || B.nodes.any (·.size != 1) then
    fails "checkpoints need nodes of one size, and rules that allow recomputing each"

/-- Starts after the proof's head, and ends after its `end`. -/
def checkLoss (head : Head B U) : Reader (PLift (∀ c, ¬CanWin head.board U c)) := do
  let ⟨kind, ones⟩ ← confirm (head.board.kind = .reversible ∧ ∀ v < head.board.n, head.board.size v = 1)
  if keep : head.board.keep then
    let ⟨stuck⟩ ← readLoss head.arena U
    return ⟨fun _ => stuck.lost_keep head.valid kind ones keep⟩
  else
    let crowned ← here head.crowned
    let ⟨stuck⟩ ← readLoss crowned.arena (U + 1)
    return ⟨fun _ => stuck.lost_visit head.valid crowned.arena.valid kind ones crowned.crowns⟩

variable {G : Graph} {R : Rules} {price : Nat → Rat}

def Scaled.uniform (S : Scaled G R price) : Except Failure (PLift (Uniform G R S.sizeUnit)) := do
  let ⟨game, recompute, sizes⟩ ← confirm
    (R.game = .reversible ∧ (∀ v ∈ List.range G.nodes, R.recompute ∧ ¬G.once v) ∧
      ∀ v ∈ List.range G.nodes, G.size v = S.sizeUnit)
  have m := S.models
  return ⟨game, fun v hv => recompute v (List.mem_range.2 hv), fun v hv => sizes v (List.mem_range.2 hv), m.sizeUnit_pos,
    fun v hv _ child => m.n ▸ S.valid.child_lt_n (m.children v hv ▸ child),
    fun t target => m.n ▸ Board.lt_of_isTarget ((m.targets t).2 target)⟩

/-- Starts after the proof's head, which began at `firstLine`, and ends after its `end`. -/
def checkWin (S : Scaled G R price) (head : Head S.board U) (firstLine : Nat) :
    Reader (PLift (Enough G R (U * S.sizeUnit))) := do
  let φ v := head.nodes.getD v 0
  let H := head.board
  let ⟨uniform⟩ ← here S.uniform
  if whole : !head.isWindow ∧ ∀ v < H.n, ∀ x ∈ G.children (φ v), ∃ c ∈ H.children v, φ c = x then
    have covers : Covers H H.n G φ :=
      ⟨fun v hv => S.models.n ▸ head.embedding.lt v hv, head.embedding.injective, whole.2⟩
    if keep : R.ending = .keep then
      let ⟨listed, targets⟩ ← confirm ((∀ x ∈ G.targets, ∃ v ∈ H.targets, φ v = x) ∧ ∀ v ∈ H.targets, φ v ∈ G.targets)
      let ⟨held⟩ ← readWin head.arena U
      return ⟨held.enough_keep head.valid covers uniform keep fun x =>
        ⟨listed x, fun ⟨v, target, eq⟩ => eq ▸ targets v target⟩⟩
    else
      let crowned ← here head.crowned
      let ⟨visit, targets⟩ ← confirm (R.ending = .visit ∧ ∀ x ∈ G.targets, x = φ crowned.target)
      let ⟨held⟩ ← readWin crowned.arena (U + 1)
      return ⟨held.enough_visit crowned.arena.valid crowned.crowns
        { covers with children := fun v hv => crowned.crowns.same v hv ▸ covers.children v hv } uniform visit targets⟩
  else
    failAt firstLine ⟨.fails, "this proof must list every needed node, and no `visit` line"⟩

end Pebbling
