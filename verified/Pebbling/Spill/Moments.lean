import Pebbling.Program.Moments
import Pebbling.Spill.Play

/-!
# Moments with a slow memory

The facts and the arcs are those of `Lemmas/Moments.lean`. But a node that is live and not due may be
loaded later instead of being held, and a moment may be that of the first of several nodes.
-/

namespace Pebbling.Spill

open Reader

variable {B : Board} {T : Tier} {U k : Nat} {s t : State}

/-- A board on which each needed node gets a pebble. -/
structure Trimmed (B : Board) (T : Tier) : Prop where
  valid : B.Valid
  black : B.kind = .black
  targets : ∀ v ∈ B.targets, T.gives B v = false
  given : ∀ v ∈ List.range B.n, T.gives B v → B.recomputes v
  keep : T.redBlue → B.keep = false

def Trimmed.of (valid : B.Valid) (T : Tier) : Except Failure (PLift (Trimmed B T)) := do
  let ⟨black, targets, given, keep⟩ ← confirm (B.kind = .black ∧ (∀ v ∈ B.targets, T.gives B v = false) ∧
    (∀ v ∈ List.range B.n, T.gives B v → B.recomputes v) ∧ (T.redBlue → B.keep = false))
  return ⟨valid, black, targets, given, keep⟩

theorem Won.made (won : Won B T t) (sound : Sound B T t) (trimmed : Trimmed B T) {v : Nat} (needed : B.Needed v) :
    0 < t.made v :=
  sound.cone (fun u target => by
    have := won u target
    have := trimmed.targets u (Board.mem_targets.2 target)
    have := sound.red u
    have := sound.blue u
    grind) needed

/-- `s` is the state just before `v` is placed, as the first of the `nodes`, on the way to `t`. -/
structure JustBefore (B : Board) (T : Tier) (U : Nat) (nodes : List Nat) (v : Nat) (s t : State) : Prop where
  own : v ∈ nodes
  sound : Sound B T s
  path : ∃ k, Path B T U s k t
  fresh : ∀ u ∈ nodes, s.made u = 0
  ready : ∀ c ∈ B.children v, s.red c
  room : sizeOf B s.red + B.reserved v ≤ U
  size : B.size v ≤ U

theorem Path.justBefore (h : Reach B T U k t) {nodes : List Nat} (own : ∀ u ∈ nodes, T.gives B u = false) :
    (∀ u ∈ nodes, t.made u = 0) ∨ ∃ v s, JustBefore B T U nodes v s t := by
  induction h with
  | stay => simp [State.start]
  | @step _ s t reach step fits ih =>
    obtain fresh | ⟨v, r, just⟩ := ih
    · have path := (Path.stay reach.fits).step step fits
      cases step with
      | place v inside _ bare ready _ gains _ stays =>
        by_cases first : v ∈ nodes
        · refine .inr ⟨v, s, first, Path.sound reach, ⟨_, path⟩, fresh, ready,
            room_to_place reach.fits fits inside bare gains stays, ?_⟩
          simpa using Nat.le_trans (weigh_le_sizeOf (nodes := [v]) (by simp) (by simp [inside, gains])) fits.fast
        · exact .inl (by grind [bump])
      | _ => exact .inl (by grind [bump])
    · exact .inr ⟨v, r, { just with path := just.path.elim fun _ path => ⟨_, path.step step fits⟩ }⟩

def facts (s t : State) : FactKind → Nat → Bool
  | .fresh, u => s.made u = 0
  | .due, u => !s.red u && s.made u < t.made u
  | .live, u => s.red u || s.made u < t.made u || s.reloaded u < t.reloaded u

theorem JustBefore.standing {nodes : List Nat} {v : Nat} (h : JustBefore B T U nodes v s t) (trimmed : Trimmed B T)
    (final : Sound B T t) (won : Won B T t) : Standing B v (1 < t.made ·) (facts s t) := by
  have ⟨_, path⟩ := h.path
  have ⟨_, red, child, _, _⟩ := path.later
  have := h.fresh v h.own
  have := h.ready
  have := h.sound.red
  have := h.sound.child
  refine ⟨?_, ?_, ?_, fun u needed => ?_, ?_, ?_, by simp [trimmed.black], fun u kept => ?_, fun u => ?_⟩
  case refine_4 =>
    have := won.made final trimmed needed
    grind [facts]
  case refine_7 =>
    have := won u
    have := trimmed.keep
    have := red u
    grind [facts, Board.isKept]
  case refine_8 =>
    have := final.once u
    have := trimmed.given u
    have := final.made u
    grind [facts]
  all_goals grind [facts]

/-- What getting a node back from the slow memory adds. Counting the nodes has paid for a target's store. -/
def Tier.reloadCost (T : Tier) (B : Board) (v : Nat) : Nat :=
  T.loadCost B v + if T.redBlue && B.isTarget v then 0 else T.storeCost B v

/-- Each needed node is made, and each target of the red-blue game is stored. -/
def counted (B : Board) (T : Tier) (needed : NeededTable B) : Nat :=
  (List.range B.n) |> weigh fun v =>
    (if needed.has v then B.cost v else 0) + if T.redBlue && B.isTarget v then T.storeCost B v else 0

theorem Won.cost_ge (won : Won B T t) (sound : Sound B T t) (trimmed : Trimmed B T) (needed : NeededTable B) :
    counted B T needed + (total B.n (fun u => if decide (1 < t.made u) then B.cost u else 0) +
      total B.n (fun u => if decide (0 < t.reloaded u) then T.reloadCost B u else 0)) ≤ t.cost B T := by
  simp only [counted, weigh_range, ← total_add]
  refine total_mono fun u _ => Nat.le_trans ?_ (t.spent_ge B T u)
  have := fun has => won.made sound trimmed (needed.sound u has)
  have := won u
  have := fun target => trimmed.targets u (Board.mem_targets.2 target)
  have := sound.blue u
  have := sound.reloaded u
  grind [Tier.reloadCost, ConeTable.has]

theorem CanWin.counted_le {c : Nat} (h : CanWin B T U c) (trimmed : Trimmed B T) : counted B T B.needed ≤ c := by
  obtain ⟨_, _, reach, won, cost⟩ := h
  have := won.cost_ge (Path.sound reach) trimmed B.needed
  omega

/-- A node's children are held when it is placed, and so is the node afterwards. -/
theorem CanWin.inDegree {c v : Nat} (h : CanWin B T U c) (trimmed : Trimmed B T) (needed : B.Needed v)
    (own : T.gives B v = false) : max (weigh B.size (B.children v) + B.reserved v) (B.size v) ≤ U := by
  obtain ⟨_, _, reach, won, _⟩ := h
  have := won.made (Path.sound reach) trimmed needed
  obtain fresh | ⟨u, s, just⟩ := Path.justBefore reach (nodes := [v]) (by simpa)
  · grind
  · obtain rfl : u = v := by simpa using just.own
    have := weigh_le_sizeOf (B := B) (holds := s.red) (trimmed.valid.children_nodup u)
      fun c child => ⟨trimmed.valid.child_lt_n child, just.ready c child⟩
    have := just.room
    have := just.size
    omega

/-- Facts that are false. They are tables, since a function would work them out again at each call. -/
structure RuledOut where
  fresh : Array Bool
  due : Array Bool

def RuledOut.has (tables : RuledOut) : FactKind → Nat → Bool
  | .fresh, u => tables.fresh.getD u false
  | .due, u => tables.due.getD u false
  | .live, _ => false

/-- Those that are false whichever of the nodes is placed first. -/
def falseForAll (B : Board) : (nodes : List Nat) → { tables : RuledOut //
    ∀ v ∈ nodes, ∀ {isRepeated holds}, Standing B v isRepeated holds → ∀ kind u, tables.has kind u → holds kind u = false }
  | [] => ⟨⟨.replicate B.n true, .replicate B.n true⟩, by simp⟩
  | v :: nodes =>
    let ⟨others, sound⟩ := falseForAll B nodes
    let known := Known.of B v (fun _ => false) (by simp)
    let table kind := Array.ofFn (n := B.n) fun u => others.has kind u && known.value kind u == some false
    ⟨⟨table .fresh, table .due⟩, by
      intro w mem _ holds standing kind u isRuledOut
      have both : others.has kind u ∧ known.value kind u = some false := by
        by_cases inside : u < B.n <;> cases kind <;> simp_all [RuledOut.has, table]
      obtain rfl | mem := List.mem_cons.1 mem
      · exact known.sound standing kind u false both.2
      · exact sound w mem standing kind u both.1⟩

/-- Some moments, with what they charge for recomputing each node and for loading it. -/
structure Charges (B : Board) (T : Tier) (U : Nat) where
  gain : Int
  recomputing : Tally B.n
  reloading : Tally B.n
  sound : ∀ {k t}, Reach B T U k t → Won B T t → gain ≤ recomputing.sum (1 < t.made ·) + reloading.sum (0 < t.reloaded ·)

theorem sum_plus {n : Nat} (A C : Tally n) (isChosen : Nat → Bool) :
    Tally.sum (Vector.ofFn fun u : Fin n => A.get u + C.get u) isChosen = A.sum isChosen + C.sum isChosen := by
  simp only [Tally.sum, ← total_add]
  exact total_congr fun u inside => by split <;> simp [Tally.get, inside]

/-- The nodes and the price of a `moment` line. -/
def readMoment (B : Board) (nodes : Array Nat) : Reader (List Nat × Nat) := do
  let price :: word :: numbers := (← readWords).toList.tail.reverse | unexpected "`moment V at P`"
  unless word.is "at" && !numbers.isEmpty do unexpected "`moment V at P`"
  return (← numbers.mapM fun number => return (← here (readNode (B := B) nodes number)).val, ← here price.units)

def Charges.add (trimmed : Trimmed B T) (needed : NeededTable B) (nodes : Array Nat) (charges : Charges B T U) :
    Reader (Charges B T U) := do
  let (own, price) ← readMoment B nodes
  let ⟨any, placed⟩ ← here <| require (own ≠ [] ∧ ∀ v ∈ own, needed.has v ∧ T.gives B v = false)
    "no target needs one of these nodes to be placed"
  let firstLine ← Reader.number
  let marks := markAll (.replicate B.n false) own
  let ⟨isAbove, above⟩ ← here (aboveTable trimmed.valid needed (marks.getD · false))
  let ⟨ruledOut, falsity⟩ := falseForAll B own
  let known kind u :=
    if isAbove u || kind = .live && B.isKept u then some true else if ruledOut.has kind u then some false else none
  let reserved := ((own.map B.reserved).min?).getD 0
  let ⟨least⟩ ← confirm (∀ v ∈ own, reserved ≤ B.reserved v)
  advance
  let ⟨gain, recomputing, reloading, sound⟩ := charges
  let ⟨flow, charged⟩ ← readFlow needed nodes recomputing
  if within : flow.holding.IsWithin price B.size then
    return ⟨gain + flow.value known + (price * reserved : Nat) - (price * U : Nat), flow.recomputing,
      .ofFn fun u => reloading.get u + flow.holding.get u, fun {_ t} reach won => by
        have final := Path.sound reach
        obtain fresh | ⟨v, s, just⟩ := Path.justBefore reach (nodes := own) fun v mem => (placed v mem).2
        · obtain ⟨v, mem⟩ := List.exists_mem_of_ne_nil own any
          exact absurd (won.made final trimmed (needed.sound v (placed v mem).1)) (by simp [fresh v mem])
        have standing := just.standing trimmed final won
        have isAbove := above standing fun u marked => by
          simpa [facts] using just.fresh u ((of_markAll marked).resolve_left (by by_cases inside : u < B.n <;> simp [inside]))
        have value := (charged (earlier := gain - reloading.sum (0 < t.reloaded ·)) standing
          (by have := sound reach won; omega)).value_le (known := known) fun kind u value mem => by
            have := fun h => isAbove u h kind
            have := falsity v just.own standing kind u
            have := standing.kept u
            simp only [known] at mem
            grind
        have heldOrLoaded : flow.holding.sum (fun u => facts s t .live u && !facts s t .due u) ≤
            flow.holding.sum s.red + flow.holding.sum (0 < t.reloaded ·) := by
          simp only [Tally.sum, ← total_add]
          exact total_mono fun u _ => by grind [facts]
        have held : flow.holding.sum s.red ≤ price * sizeOf B s.red := within.sum_le s.red
        have room := Nat.mul_le_mul_left price (Nat.le_trans (Nat.add_le_add_left (least v just.own) _) just.room)
        rw [Nat.mul_add] at room
        rw [sum_plus]
        omega⟩
  else
    failAt firstLine ⟨.fails, "this flow charges more for holding a node than its price allows"⟩

/-- Starts at the `proof` line, and ends after its `end`. -/
def checkMoments (trimmed : Trimmed B T) (U least : Nat) (node? : String → Option Nat) :
    Reader (PLift (∀ c, CanWin B T U c → least ≤ c)) := do
  let ⟨nodes, _⟩ ← readMomentsHead B node?
  let ⟨scale, positive⟩ ← readScale
  let needed := B.needed
  let mut charges : Charges B T U := ⟨0, .zero, .zero, by simp⟩
  while (← after? ["moment"]).isSome do
    charges ← charges.add trimmed needed nodes
  unless (← line).is "end" do unexpected "`moment` or `end`"
  let ⟨recomputing⟩ ← here <| require (charges.recomputing.IsWithin scale B.cost)
    "the flows charge more for recomputing a node than it costs"
  let ⟨reloading⟩ ← here <| require
    (∀ u ∈ List.range B.n, T.gives B u = false → charges.reloading.get u ≤ scale * T.reloadCost B u)
    "the flows charge more for storing and loading a node than it costs"
  let bound := counted B T needed + (charges.gain.toNat + scale - 1) / scale
  let ⟨le⟩ ← here (require (least ≤ bound) s!"these flows give {bound} units, but the claim is {least}")
  advance
  return ⟨fun c ⟨_, t, reach, won, cost⟩ => by
    have final := Path.sound reach
    have := charges.sound reach won
    have := recomputing.sum_le (1 < t.made ·)
    have : charges.reloading.sum (0 < t.reloaded ·) ≤
        scale * total B.n fun u => if decide (0 < t.reloaded u) then T.reloadCost B u else 0 := by
      rw [← total_mul]
      exact total_mono fun u inside => by
        have := reloading u (List.mem_range.2 inside)
        have := final.reloaded u
        grind
    have paid := won.cost_ge final trimmed needed
    refine Nat.le_trans le (Nat.le_trans (Nat.add_le_add_left ?_ _) (Nat.le_trans paid cost))
    rw [Nat.div_le_iff_le_mul_add_pred positive, Nat.mul_add]
    omega⟩

end Pebbling.Spill
