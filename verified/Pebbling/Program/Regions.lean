import Pebbling.Lemmas.Regions
import Pebbling.Program.Head
import Pebbling.Program.Scaled

/-! The checker of a proof by regions. Each fact and each sum comes with the proof that it holds. -/

namespace Pebbling.Regions

open Reader

variable {G : Graph} {R : Rules} {S : Setting G R}

/-- Splits `3*x` into 3 and `x`, and `x` into 1 and `x`. -/
def factorAndRest (word : Span) : Except Failure (Nat × Span) := do
  let some (factor, rest) := word.split? '*' | return (1, word)
  return (← factor.whole, rest)

def pieces (text : Span) (separator : Char) : List Span := Id.run do
  let mut pieces := #[]
  let mut rest := text
  while let some (piece, more) := rest.split? separator do
    pieces := pieces.push piece
    rest := more
  return (pieces.push rest).toList

def readTerm (nodes : Array Nat) (word : Span) : Except Failure (Variable × Rat) := do
  let unsigned := word.dropChar? '-'
  let (factor, name) ← factorAndRest (unsigned.getD word)
  match unsigned, name.dropChar? 'b', name.dropChar? 'w' with
  | none, some node, _ => return (.black nodes[← node.index nodes.size "node"], factor)
  | some _, _, some node => return (.white nodes[← node.index nodes.size "node"], -factor)
  | _, _, _ => malformed s!"expected black with a plus or white with a minus, found {quoted (toString word)}"

/-- Reads `b3 2*b4 -w5 < 5/3`. -/
def readInequality (nodes : Array Nat) (text : Span) : Except Failure Inequality := do
  let some (words, rest) := text.split? '<' | malformed "an inequality needs `<` or `<=`"
  let terms ← words.foldWords [] fun terms word => return (← readTerm nodes word) :: terms
  let weak := rest.dropChar? '='
  let bound := (weak.getD rest).trim
  let unsigned := bound.dropChar? '-'
  let size ← Pebbling.number (toString (unsigned.getD bound))
  return { terms, bound := if unsigned.isSome then -size else size, isStrict := weak.isNone }

def readRegion (S : Setting G R) (nodes : Array Nat) (isFirst isPending : Bool) (text : Span) :
    Except Failure (Region S) := do
  let rows ← (if text.isEmpty then [] else pieces text ',').mapM (readInequality nodes)
  let ⟨monotone⟩ ← confirm (∀ q ∈ rows, ∀ term ∈ q.terms, IsMonotone S.nodes term)
  if isFirst && !rows.all (·.Holds fun _ => 0) then fails "the first region lacks the empty configuration"
  let ⟨unfinished⟩ ← require
    (if isPending then R.ending = .visit ∧ S.target ∈ G.targets
      else ¬∀ q ∈ loadBelow S.nodes S.bound :: rows, q.Holds (lastPoint G R))
    (if isPending then "no target is pending under the ending keep" else "the game can end in this region")
  return { isPending, rows, monotone, unfinished }

def readRegions (S : Setting G R) (nodes : Array Nat) : Reader (Array (Region S)) := do
  let mut regions := #[]
  repeat
    let pending ← after? ["region", "pending:"]
    let some text := pending <|> (← after? ["region:"]) | break
    regions := regions.push (← here (readRegion S nodes regions.isEmpty pending.isSome text))
    advance
  return regions

/-- An inequality that holds after each such step. -/
abbrev Fact (r : Region S) (v : Nat) (finishes : Bool) :=
  { q : Inequality // ∀ C D, r.Step v finishes C D → q.Holds (point D C.white[v]!) }

variable (r : Region S) (v : Nat) (finishes : Bool)

/-- That the node is full after the step, where that is known. -/
def fullness (u : Nat) : Fact r v finishes :=
  if h : finishes ∧ u = v then
    ⟨{ terms := [(.black v, -1)], bound := -1 }, fun C D step => by
      have := step.full h.1
      simp only [Inequality.Holds, value, point]
      grind⟩
  else if h : R.slide = false ∧ u ∈ G.children v then
    ⟨{ terms := [(.black u, -1), (.white u, -1)], bound := -1 }, fun C D step => by
      have ⟨other, full⟩ := step.works.ready u h.2
      have ⟨_, black, white⟩ := step.works.others u other
      simp only [Inequality.Holds, value, point, black h.1, white]
      grind⟩
  else ⟨{}, fun _ _ _ => Inequality.trivial_holds⟩

def fact (nodes : Array Nat) : Nat → Option (Fact r v finishes)
  | 0 => some ⟨(loadBelow S.nodes S.bound).carried G v, fun _ _ step =>
      step.works.carried step.before.sound (by simp [loadBelow]; grind) (step.before.holds 0)⟩
  | 1 => some ⟨loadBelow S.nodes S.bound, fun _ _ step => step.after.holds _⟩
  | 2 => some ⟨(capacity v).carried G v, fun _ _ step =>
      step.works.carried step.before.sound (by simp [capacity]; grind) (step.before.sound.capacity v 0)⟩
  | number + 3 =>
    if let some u := nodes[number / 2]? then
      if number % 2 = 0 then some ⟨capacity u, fun _ _ step => step.after.sound.capacity u _⟩
      else fullness r v finishes u
    else match h : r.rows[number - 2 * nodes.size]? with
      | none => none
      | some q =>
        have mem := List.mem_of_getElem? h
        some ⟨q.carried G v, fun _ _ step =>
          step.works.carried step.before.sound (fun _ _ term => (r.monotone q mem _ term).2) (step.has q mem)⟩

/-- Derives each of the `goals` by the sum that stands in its place. -/
def derive (nodes : Array Nat) : (goals : List Inequality) → (sums : List Span) →
    Except Failure (PLift (∀ q ∈ goals, ∀ C D, r.Step v finishes C D → q.Holds (point D C.white[v]!)))
  | [], [] => return ⟨nofun⟩
  | [], _ => malformed "there are more sums than the region has inequalities"
  | _, [] => fails "an inequality of the region has no sum"
  | goal :: goals, text :: sums => do
    let some (factor, words) := text.split? ':' | malformed "expected a factor and a colon after each bar"
    let factor ← factor.trim.whole
    let sum : Fact r v finishes ← words.foldWords ⟨{}, fun _ _ _ => Inequality.trivial_holds⟩ fun sum word => do
      let (multiplier, number) ← factorAndRest word
      let some fact := fact r v finishes nodes (← number.whole) | fails s!"there is no fact {number}"
      return ⟨sum.val.add multiplier fact, fun C D step =>
        (sum.property C D step).add Rat.natCast_nonneg (fact.property C D step)⟩
    let ⟨implies⟩ ← require (sum.val.implies factor goal) "an inequality of the region does not follow"
    let ⟨rest⟩ ← derive nodes goals sums
    return ⟨List.forall_mem_cons.2 ⟨fun C D step => (sum.property C D step).implied (implies := implies) fun
      | .black u => (step.after.sound.amounts u).1
      | .white u => (step.after.sound.amounts u).2.1
      | .earlier => (step.before.sound.amounts v).2.1, rest⟩⟩

def checkStep (nodes : Array Nat) (regions : Array (Region S)) (number : Nat) :
    Reader (PLift (r.Leads regions.toList v finishes)) := do
  let head := [if finishes then "finish" else "work", toString (nodes.idxOf v), "from", toString number, "to"]
  let some text ← after? head | here (fails s!"the step `{" ".intercalate head}` is due here")
  let parts := pieces text '|'
  let index ← here ((parts.headD {}).trim.index regions.size "region")
  let ⟨pending⟩ ← here <| require (regions[index].isPending → r.isPending ∧ finishes = false)
    "the target may have been visited, but the region is pending"
  let ⟨holds⟩ ← here (derive r v finishes nodes regions[index].rows parts.tail)
  advance
  return ⟨regions[index], by simp, pending, fun C D step =>
    Region.Has.mono (fun q hq => holds q hq C D step) fun _ _ _ => ⟨Rat.le_refl, Rat.le_refl⟩⟩

/-- Checks the items in order, and tells each its place. -/
def checkAll {α : Type} {P : α → Prop} (items : List α) (check : (item : α) → Nat → Reader (PLift (P item))) :
    Reader (PLift (∀ item ∈ items, P item)) :=
  loop items 0 id
where
  loop : (rest : List α) → Nat → ((∀ item ∈ rest, P item) → ∀ item ∈ items, P item) →
      Reader (PLift (∀ item ∈ items, P item))
    | [], _, all => return ⟨all nofun⟩
    | item :: rest, place, all => do
      let ⟨holds⟩ ← check item place
      loop rest (place + 1) fun others => all (List.forall_mem_cons.2 ⟨holds, others⟩)

/-- The target that is followed under the ending visit. -/
def readTarget (G : Graph) (nodes : Array Nat) : Reader Nat := do
  if let some word ← after? ["visit"] then
    let target := nodes[← here (word.index nodes.size "node")]
    unless target ∈ G.targets do here (fails "this node is no target, so it need never be fully black")
    advance
    return target
  let #[target] := nodes.filter (· ∈ G.targets) | here (fails "the nodes above must have one target, or a `visit` line")
  return target

/-- Starts at the `proof` line, and ends after its `end`. -/
def check {price : Nat → Rat} (scaled : Scaled G R price) (node? : String → Option Nat) (bound : Rat) :
    Reader (PLift (PebblesAtLeast G R bound)) := do
  advance
  let (nodes, _) ← readNodes scaled.board node?
  let target ← if R.ending = .visit then readTarget G nodes else pure 0
  let ⟨distinct, inside, ones⟩ ← confirm
    (nodes.toList.Nodup ∧ (∀ u ∈ nodes.toList, u < G.nodes) ∧ ∀ u ∈ List.range G.nodes, G.size u = 1)
  let S : Setting G R := {
    nodes := nodes.toList, target, bound, distinct, inside, ones
    below := fun v hv _ hc => scaled.valid.child_lt (scaled.models.children v hv ▸ hc) }
  let regions ← readRegions S nodes
  if listed : 0 < regions.size then
    let first := regions[0]
    let ⟨start⟩ ← confirm (first.rows.all fun q => q.Holds (point (.empty G)))
    let ⟨closed⟩ ← checkAll (P := (Region.Closed · regions.toList)) regions.toList fun r number => do
      let ⟨works⟩ ← checkAll (S.nodes.filter r.mentions) fun v _ => checkStep r v false nodes regions number
      if pending : r.isPending then
        let ⟨finish⟩ ← checkStep r target true nodes regions number
        return ⟨works, fun _ => finish⟩
      else return ⟨works, (absurd · pending)⟩
    expectEnd
    have inside : Inside regions.toList (.empty G) :=
      ⟨first, by simp [first], by simpa [Region.Has] using start, fun _ => by simp [(empty_entries _).2.2]⟩
    return ⟨fun _ legal => inside.bound_le closed .empty legal⟩
  else unexpected "`region:`"

end Pebbling.Regions
