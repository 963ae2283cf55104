import Std.Data.HashMap
import Pebbling.Lemmas.Cook
import Pebbling.Lemmas.FractionalTrees
import Pebbling.Lemmas.MovesLeft
import Pebbling.Lemmas.SethiUllman
import Pebbling.Program.Needed
import Pebbling.Program.Scaled
import Pebbling.Text.Lines

/-! The theorems that a certificate may cite, each with its hypothesis tested here. -/

namespace Pebbling

open Reader

variable {G : Graph} {R : Rules} {price : Nat → Rat} {B : Board}

/-- A proved bound on the pebbles. -/
abbrev Bound (G : Graph) (R : Rules) := { bound // PebblesAtLeast G R bound }

def Bound.max (a b : Bound G R) : Bound G R := if a.val ≤ b.val then b else a

def Scaled.bound (S : Scaled G R price) (units : { units // S.board.Needs units }) : Except Failure (Bound G R) := do
  let ⟨fixed⟩ ← confirm R.parts.isSome
  return ⟨_, S.pebblesAtLeast fixed units.property⟩

theorem weigh_mul {f : Nat → Nat} {Q : Nat} {nodes : List Nat} :
    weigh (fun v => Q * f v) nodes = Q * weigh f nodes := by
  induction nodes <;> simp [Nat.mul_add, *]

def inDegreeBound (S : Scaled G R price) : Bound G R :=
  let B := S.board
  let needed := B.needed
  let none : Bound G R := ⟨_, S.pebblesAtLeast_whole (size := 0) fun _ _ _ _ _ => Nat.zero_le _⟩
  let ofTarget (t : { t // t ∈ B.targets }) : Bound G R :=
    ⟨_, S.pebblesAtLeast_whole (size := B.size t) fun _ valid =>
      Board.needs_target valid (v := t) (Board.mem_targets.1 t.property)⟩
  let ofNode (v : { v // v ∈ needed.nodes }) : Bound G R :=
    if fixed : R.parts.isSome then ⟨_, S.pebblesAtLeast fixed (Board.needs_room S.valid (needed.mem_nodes v.property))⟩
    else ⟨_, S.pebblesAtLeast_whole (size := weigh B.size (B.children v)) fun Q valid U c win => by
      have room := Board.needs_room valid (v := v) (needed.mem_nodes v.property) U c win
      have : weigh (fun u => Q * B.size u) (B.children v) ≤ (B.withParts Q).room v := by
        unfold Board.room
        split
        · exact Nat.le_max_left ..
        · exact Nat.le_add_right ..
      exact weigh_mul ▸ Nat.le_trans this room⟩
  (B.targets.attach.map ofTarget ++ needed.nodes.attach.map ofNode).foldl Bound.max none

def targetCount (S : Scaled G R price) : Except Failure (Bound G R) := do
  let ⟨keep⟩ ← require S.board.keep "`target count` needs the ending keep"
  return ⟨_, S.pebblesAtLeast_whole (size := weigh S.board.size S.board.targets) fun Q _ =>
    weigh_mul ▸ Board.needs_targets (B := S.board.withParts Q) keep⟩

def requireOneSize (B : Board) : Except Failure (PLift (∀ v < B.n, B.size v = 1)) := do
  let ⟨ones⟩ ← require (∀ v ∈ List.range B.n, B.size v = 1) "this theorem needs nodes that all have one size"
  return ⟨fun v hv => ones v (List.mem_range.2 hv)⟩

/-- Each node's Sethi–Ullman number, with the least number among the children that give it. -/
def sethiUllmanNumbers (B : Board) : Array (Nat × Nat) :=
  B.n.fold (init := #[]) fun v _ table =>
    let below := ((B.children v).map (table[·]!.1)).mergeSort (· ≥ ·)
    let own := (max (below.length + (!B.slides v).toNat) 1, 0)
    table.push <| below.zipIdx.foldl (init := own) fun best (level, held) =>
      if best.1 < level + held then (level + held, level) else best

instance {number : Nat → Nat} {level v : Nat} : Decidable (B.Supports number level v) := by
  unfold Board.Supports
  infer_instance

def sethiUllman (valid : B.Valid) : Except Failure { units // B.Needs units } := do
  let ⟨ones⟩ ← requireOneSize B
  let cause := "this theorem needs the black game on a tree whose target is its root"
  let [root] := B.targets | fails cause
  let needed := B.needed
  let nodes := needed.nodes
  let parents := nodes.foldl (init := Array.replicate B.n 0) fun parents v =>
    (B.children v).foldl (·.setIfInBounds · v) parents
  let ⟨kind, tree⟩ ← require (B.kind = .black ∧ ∀ v ∈ nodes, ∀ c ∈ B.children v, needed.has c ∧ parents[c]! = v) cause
  let numbers := sethiUllmanNumbers B
  let number (v : Nat) := numbers[v]!.1
  let ⟨hasRoot, supported⟩ ← confirm (needed.has root ∧ ∀ v ∈ nodes, B.Supports number numbers[v]!.2 v)
  have mem {v} (h : needed.has v) : v ∈ nodes := by
    refine List.mem_filter.2 ⟨List.mem_range.2 (Nat.lt_of_not_le fun out => ?_), h⟩
    simp [ConeTable.has, out] at h
  return ⟨number root, Board.needs_of_holds valid (by simp [kind]) ones (needed.sound root hasRoot) fun _ _ holds =>
    holds.number_le valid (inside := (needed.has ·)) (parent := (parents[·]!)) (fun v hv => tree v (mem hv))
      (fun v hv => ⟨_, supported v (mem hv)⟩) hasRoot⟩

/-- The levels of the needed nodes, which must be a complete binary tree. -/
def completeHeight (B : Board) (cause : String) : Except Failure Nat := do
  let [root] := B.targets | fails cause
  let heights := B.n.fold (init := #[]) fun v _ (table : Array Nat) =>
    table.push ((B.children v).foldl (max · table[·]!) 0 + 1)
  let nodes := B.needed.nodes
  discard <| require (nodes.length + 1 = 2 ^ heights[root]! ∧ ∀ v ∈ nodes, (B.children v).length ≤ 2) cause
  return heights[root]!

/-- Theorem 2.5 is the Sethi–Ullman theorem for a complete binary tree, with sliding. -/
def completeTree (valid : B.Valid) : Except Failure { units // B.Needs units } := do
  let cause := "`Theorem 2.5` needs the black game on a complete binary tree, with nodes of one size"
  let .ok ⟨number, needs⟩ := sethiUllman valid | fails cause
  let height ← completeHeight B cause
  let ⟨le⟩ ← confirm (height ≤ number)
  return ⟨height, fun U c win => Nat.le_trans le (needs U c win)⟩

def listTree (G : Graph) : (levels root : Nat) → Except Failure { nodes // G.HasTree root (levels + 1) nodes }
  | 0, v => return ⟨_, .leaf (← confirm (v < G.nodes)).down⟩
  | levels + 1, v => do
    let c := (G.children v).headD v
    let c' := (G.children v).getLastD v
    let ⟨inside, forks⟩ ← confirm (v < G.nodes ∧ c ∈ G.children v ∧ c' ∈ G.children v ∧ c ≠ v ∧ c' ≠ v)
    let ⟨_, first⟩ ← listTree G levels c
    let ⟨_, second⟩ ← listTree G levels c'
    return ⟨_, .inner inside forks first second⟩

/-- Theorem 2.7. Its bound for whole pebbles is that for fractions, rounded up. -/
def whiteTree (S : Scaled G R price) : Except Failure (Bound G R) := do
  let cause := "`Theorem 2.7` needs white pebbles, and a complete binary tree with more than one node"
  let levels := (← completeHeight S.board cause) - 1
  let ⟨_, tall⟩ ← require (S.board.kind = .white ∧ 2 ≤ levels + 1) cause
  let root := G.targets.headD 0
  let ⟨nodes, tree⟩ ← listTree G levels root
  let ⟨distinct⟩ ← requireDistinct nodes cause
  let ⟨target, sizes⟩ ← confirm (root ∈ G.targets ∧ ∀ v ∈ List.range G.nodes, G.size v = S.sizeUnit)
  have pos := Rat.le_of_lt S.models.sizeUnit_pos
  let exact : Bound G R := ⟨_, fun _ => tree.le_pebbles tall distinct target (by grind) pos⟩
  if fixed : R.parts.isSome then
    let units := ((levels + 3) * S.board.parts - 1) / 2
    let ⟨above⟩ ← confirm (units * S.sizeUnit < exact.val * S.board.parts)
    return ⟨_, S.pebblesAtLeast_rounded fixed exact.property above⟩
  else return exact

/-- Reads the pyramid's rows, from the `proof` line up to `end`. -/
def readPyramid (B : Board) (node? : String → Option Nat) : Reader (Array (Array Nat)) := do
  let mut isFree := B.needed.marks
  let mut rows : Array (Array Nat) := #[]
  let mut row := #[]
  advance
  while let some name ← nodeName? do
    let some node := (node? name).filter (isFree.getD · false)
      | here (fails s!"{quoted name} is listed twice, or is no needed node")
    let parents := (rows.back?.getD #[]).extract (row.size - 1) (row.size + 1)
    unless parents.all (node ∈ B.children ·) do here (fails s!"{quoted name} is no child of a node above it")
    isFree := isFree.setIfInBounds node false
    row := row.push node
    if rows.size < row.size then
      rows := rows.push row
      row := #[]
    advance
  if !row.isEmpty || rows.isEmpty then unexpected "`node`, to fill the pyramid's row"
  unless (← line).is "end" do unexpected "`node` or `end`"
  return rows

instance {d : Nat} {node : Cook.Place → Nat} {place : Nat → Cook.Place} :
    Decidable (Cook.IsPyramid B d node place) := by
  unfold Cook.IsPyramid
  exact @Nat.decidableBallLE _ _ fun _ _ => @Nat.decidableBallLE _ _ fun _ _ => inferInstance

def cook (valid : B.Valid) (rows : Array (Array Nat)) : Except Failure { units // B.Needs units } := do
  let ⟨ones⟩ ← requireOneSize B
  let depth := rows.size - 1
  let ⟨kind, tall⟩ ← require (B.kind ≠ .white ∧ 0 < depth)
    "`Cook's theorem` needs the black or the reversible game, and at least two rows"
  let node (p : Cook.Place) := rows[p.1]![p.2]!
  let places : Std.HashMap Nat Cook.Place := rows.zipIdx.foldl (init := {}) fun places (row, r) =>
    row.zipIdx.foldl (fun places (v, i) => places.insert v (r, i)) places
  let needed := B.needed
  let ⟨apex, pyramid⟩ ← confirm (needed.has (node (0, 0)) ∧ Cook.IsPyramid B depth node (places.getD · (0, 0)))
  return ⟨_, Board.needs_of_holds valid kind ones (needed.sound _ apex) fun _ _ => pyramid.rows_le tall⟩

/-- The failure for a name that no theorem here proves. Theorem 2.7 comes here only for a proof of enough. -/
def otherTheorem {α : Type} (name : String) : Except Failure α :=
  if ["theorem 2.7", "vanderzwet's theorem", "edge-ranking theorem"].contains name.toLower then
    throw ⟨.unverified, s!"a proof by {quoted name} is not verified"⟩
  else if ["in-degree bound", "target count", "theorem 2.5", "sethi-ullman theorem", "cook's theorem"].contains
      name.toLower then
    fails s!"{quoted name} gives no strategy"
  else malformed s!"unknown method of proof {quoted name}"

/-- Starts at the `proof` line, and ends at the proof's last line. -/
def checkTheorem (S : Scaled G R price) (node? : String → Option Nat) (name : String) : Reader (Bound G R) := do
  match name.toLower with
  | "in-degree bound" => return inDegreeBound S
  | "target count" => here (targetCount S)
  | "theorem 2.5" => here (completeTree S.valid >>= S.bound)
  | "theorem 2.7" => here (whiteTree S)
  | "sethi-ullman theorem" => here (sethiUllman S.valid >>= S.bound)
  | "cook's theorem" => here (cook S.valid (← readPyramid S.board node?) >>= S.bound)
  | _ => here (otherTheorem name)

/-- Each needed node takes a move, and a second if removal counts and it is not kept. -/
def countedBound (S : Scaled G R price) (within : Rat) : { bound // PricedAtLeast G R price within bound } :=
  let needed := S.board.needed
  ⟨_, S.pricedAtLeast_always (least := S.board.counted needed.nodes) fun _ valid _ _ win =>
    win.counted_le valid needed.nodes_nodup fun _ => needed.mem_nodes⟩

end Pebbling
