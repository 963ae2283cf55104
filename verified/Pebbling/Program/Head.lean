import Pebbling.Lemmas.Symmetry
import Pebbling.Lemmas.Windows
import Pebbling.Program.Needed
import Pebbling.Text.Lines

/-! The head of a proof: the part of the graph that it is about, and that part's symmetries. -/

namespace Pebbling

open Reader

def mostNodes : Nat := 1 <<< 21
def mostProofNodes : Nat := 1 <<< 14
def mostSymmetries : Nat := 1 <<< 10

/-- A game that is no harder than `B` within `U` units. -/
structure Head (B : Board) (U : Nat) where
  board : Board
  valid : board.Valid
  /-- Each of its nodes in `B`. -/
  nodes : Array Nat
  embedding : Embedding board B (nodes.getD · 0)
  isWindow : Bool
  symmetries : Array (Symmetry board)
  wins : ∀ c, CanWin B U c → ∃ c', CanWin board U c' ∧ (isWindow = false → c' = c)

/-- The nodes, and the place of each of `B`'s among them. -/
def readNodes (B : Board) (node? : String → Option Nat) (most := mostProofNodes) :
    Reader (Array Nat × Array (Option Nat)) := do
  let mut nodes := #[]
  let mut places := Array.replicate B.n none
  let mut isTooLate := Array.replicate B.n false
  while let some name ← nodeName? do
    if nodes.size == most then
      here (malformed s!"the proof has more nodes than the limit of {most}")
    let some node := node? name | here (fails s!"the graph has no node {quoted name}")
    if isTooLate.getD node true then here (fails s!"{quoted name} is listed twice, or after a parent")
    isTooLate := markAll isTooLate (node :: B.children node)
    places := places.setIfInBounds node (some nodes.size)
    nodes := nodes.push node
    advance
  if nodes.isEmpty then unexpected "`node`"
  return (nodes, places)

def readSymmetries (B : Board) : Reader (Array (Symmetry B)) := do
  let mut symmetries := #[]
  while let some words ← after? ["symmetry"] do
    if symmetries.size == mostSymmetries then
      here (malformed s!"there are more symmetries than the limit of {mostSymmetries}")
    let images ← here (words.foldWords #[] fun images word => return images.push (← word.index B.n "node").val)
    let some symmetry := Symmetry.of? B images
      | here (fails "this is no permutation that keeps the edges, the targets, the sizes, the costs and the nodes' rules")
    symmetries := symmetries.push symmetry
    advance
  return symmetries

/-- Tests what the lemma on windows asks of `root`. `S` is the window. -/
def checkWindow {B S : Board} {φ : Nat → Nat} (valid : B.Valid) (U root : Nat) (isFractional : Bool)
    (isListed : Nat → Bool) (embedding : Embedding S B φ) (visit : S.keep = false)
    (only : ∀ v, S.isTarget v → φ v = root) :
    Except Failure (PLift (∀ c, CanWin B U c → ∃ c', CanWin S U c')) := do
  let ⟨whole⟩ ← require (B.isTarget root ∨ B.parts = 1 ∧ !isFractional)
    "this node is no target, so it need never be fully black"
  let needed := B.needed
  let ⟨isNeeded⟩ ← require (needed.has root) "no target needs this node"
  have isNeeded := needed.sound root isNeeded
  if undo : B.CannotUndo then
    let ⟨once⟩ ← require (B.recompute = false)
      "where some nodes are placed once, the reversible game with the ending keep has no windows"
    let held : ConeTable _ (· = root) := .of B.n (fun v => (B.heldEdges root v).filter isListed) [root] (by simp)
    let ⟨over⟩ ← require (U < weigh B.size held.nodes)
      "without recomputing, a window counts only the nodes that this one reaches without going below \
       another target, and those fit"
    return ⟨fun _ win => absurd over <| Nat.not_lt.2 <|
      win.held_le valid undo.1 once isNeeded held.nodes_nodup fun _ mem =>
        (held.mem_nodes mem).least (closed := Cone _ (· = root)) (fun _ eq => .seed eq)
          fun _ cone _ edge => cone.child (List.mem_filter.1 edge).1⟩
  else
    return ⟨fun _ win => win.window valid undo embedding visit only (whole.imp id (⟨·.1, isNeeded⟩))⟩

/-- Starts at the `proof` line, and ends at the first line after the head. -/
def Head.read {B : Board} (valid : B.Valid) (U : Nat) (isFractional : Bool) (node? : String → Option Nat) :
    Reader (Head B U) := do
  advance
  let (nodes, places) ← readNodes B node?
  let φ v := nodes.getD v 0
  let place? v := places.getD v none
  let window : Option (Fin nodes.size) ← (← after? ["visit"]).mapM fun word => here (word.index nodes.size "node")
  let board : Board := { B with
    nodes := nodes.mapIdx fun i v => {
      children := ((B.children v).filterMap place?).mergeSort
      isTarget := window.elim (B.isTarget v) (·.val == i)
      size := B.size v
      cost := B.cost v
      once := B.once v
      inPlace := B.inPlace v }
    keep := B.keep && window.isNone }
  let ⟨isValid⟩ ← confirm board.isValid
  let ⟨embeds⟩ ← confirm (isEmbedding board B φ fun v => (place? v).getD 0)
  have embedding := embedding_of_isEmbedding embeds
  let ⟨wins⟩ : PLift (∀ c, CanWin B U c → ∃ c', CanWin board U c' ∧ (window.isSome = false → c' = c)) ←
    match isWindow : window with
    | some root => do
      let ⟨visit, only⟩ ← confirm (board.keep = false ∧ ∀ v ∈ board.targets, φ v = φ root)
      let ⟨wins⟩ ← here <| checkWindow valid U (φ root) isFractional (place? · |>.isSome) embedding visit
        fun v target => only v (Board.mem_targets.2 target)
      advance
      pure ⟨fun c win => (wins c win).imp fun _ win => ⟨win, by simp [isWindow]⟩⟩
    | none => do
      if board.targets.length < B.targets.length then
        here (fails "the nodes above lack a target, and there is no `visit` line")
      let ⟨keep, targets⟩ ← confirm (board.keep = B.keep ∧ ∀ v < board.n, board.isTarget v = B.isTarget (φ v))
      pure ⟨fun c win => ⟨c, win.restrict embedding valid keep targets, fun _ => rfl⟩⟩
  return { board, valid := Board.valid_of_isValid isValid, nodes, embedding, isWindow := window.isSome, wins,
           symmetries := ← readSymmetries board }

end Pebbling
