import Pebbling.Program.Checkpoints
import Pebbling.Program.Moments
import Pebbling.Program.Regions
import Pebbling.Program.Search
import Pebbling.Program.Theorems

/-!
# The checker

Each part of it returns a proof of what it has checked. So its result has the claims' proofs in its
type, whatever the reading of the file did, and `Theorem.lean` only has to take them out.
-/

namespace Pebbling

open Reader

def mostParts : Nat := 64

/-- What the strategy spends, and what the certificate claims. `Theorem.lean` says what they mean. -/
structure Verdict where
  pebbles : Rat
  time : Nat
  cost : Rat
  lowerBound : Rat
  timeLowerBound : Nat
  costLowerBound : Rat
  enough : Option Rat

structure Verdict.Proved (verdict : Verdict) (G : Graph) (R : Rules) (moves : List Move) : Prop where
  legal : Legal G R moves
  spent : Pebbling.pebbles G moves = verdict.pebbles ∧ Pebbling.time R moves = verdict.time ∧
    Pebbling.cost G R moves = verdict.cost
  pebbles : PebblesAtLeast G R verdict.lowerBound
  time : PricedAtLeast G R (fun _ => 1) verdict.pebbles verdict.timeLowerBound
  cost : PricedAtLeast G R G.cost verdict.pebbles verdict.costLowerBound
  enough : ∀ bound ∈ verdict.enough, Enough G R bound

theorem Verdict.Proved.spelledOut {verdict : Verdict} {G : Graph} {R : Rules} {moves : List Move}
    (h : verdict.Proved G R moves) :
    Legal G R moves ∧ Pebbling.pebbles G moves = verdict.pebbles ∧ Pebbling.time R moves = verdict.time ∧
    Pebbling.cost G R moves = verdict.cost ∧ PebblesAtLeast G R verdict.lowerBound ∧
    (∀ other, Legal G R other → Pebbling.pebbles G other ≤ Pebbling.pebbles G moves →
      verdict.timeLowerBound ≤ Pebbling.time R other ∧ verdict.costLowerBound ≤ Pebbling.cost G R other) ∧
    ∀ bound ∈ verdict.enough, Enough G R bound :=
  ⟨h.legal, h.spent.1, h.spent.2.1, h.spent.2.2, h.pebbles, fun other legal few =>
    ⟨Rat.natCast_le_natCast.1 (priced_one other ▸ h.time other legal (h.spent.1 ▸ few)),
      h.cost other legal (h.spent.1 ▸ few)⟩, h.enough⟩

variable {G : Graph} {R : Rules} {price : Nat → Rat} (S : Scaled G R price) (node? : String → Option Nat)

def readAmount (text : Span) : Reader Rat := here (Pebbling.number (toString text))

/-- So many pebbles in units, where the rules allow a search. -/
def Scaled.units (within : Rat) : Except Failure { _units : Nat // R.parts.isSome } := do
  let ⟨fixed, _⟩ ← require (R.parts.isSome ∧ S.board.parts ≤ mostParts)
    s!"a search needs rules with a denominator of at most {mostParts}"
  let units := (within * S.board.parts / S.sizeUnit).floor.toNat
  if mostNodes * S.board.parts < units && S.board.nodes.all (·.size == 1) then
    malformed "these are more pebbles than any graph has nodes"
  return ⟨units, fixed⟩

def Scaled.readHead (U : Nat) : Reader (Head S.board U) := Head.read S.valid U (R.game = .fractional) node?

def support (claim proved : Rat) : Reader (PLift (claim ≤ proved)) :=
  here (require (claim ≤ proved) s!"this proof gives {proved}, but the claim is {claim}")

/-- A proof that `within` pebbles are too few, which `lose` checks. -/
def checkTooFew (claim : Rat) (within : Span) (lose : (U : Nat) → Reader (PLift (∀ c, ¬CanWin S.board U c))) :
    Reader (PLift (PebblesAtLeast G R claim)) := do
  let ⟨U, fixed⟩ ← here (S.units (← readAmount within))
  let ⟨le⟩ ← support claim (S.amount (U + 1))
  let ⟨lost⟩ ← lose U
  return ⟨fun moves legal => Rat.le_trans le (S.pebblesAtLeast fixed (Board.needs_of_lost lost) moves legal)⟩

/-- The same for a proof with a head. -/
def checkRefutation (claim : Rat) (within : Span)
    (lose : {U : Nat} → (head : Head S.board U) → Reader (PLift (∀ c, ¬CanWin head.board U c))) :
    Reader (PLift (PebblesAtLeast G R claim)) :=
  checkTooFew S claim within fun U => do
    let head ← S.readHead node? U
    let ⟨lost⟩ ← lose head
    return ⟨fun c win => (head.wins c win).elim fun c win => lost c win.1⟩

/-- `method` is what follows `proof pebbles by`. -/
def checkPebbles (claim : Rat) (method : Span) : Reader (PLift (PebblesAtLeast G R claim)) := do
  if let some within := method.after? ["search", "within"] then
    checkRefutation S node? claim within fun head => do
      let ⟨late⟩ ← checkSearch head none
      return ⟨fun c win => by simpa [ClosedList.TooLate] using late c win⟩
  else if let some within := method.after? ["checkpoints", "within"] then
    here (requireCheckpoints S.board)
    checkRefutation S node? claim within checkLoss
  else if let some within := method.after? ["moments", "within"] then
    checkTooFew S claim within (checkLossByMoments S.valid · node?)
  else if let some below := method.after? ["regions", "below"] then
    unless R.game = .fractional do here (fails "regions are for the fractional game")
    let below ← readAmount below
    let ⟨le⟩ ← support claim below
    let ⟨proved⟩ ← Regions.check S node? below
    return ⟨fun moves legal => Rat.le_trans le (proved moves legal)⟩
  else
    let bound ← checkTheorem S node? (toString method)
    let ⟨le⟩ ← support claim bound
    advance
    return ⟨fun moves legal => Rat.le_trans le (bound.property moves legal)⟩

/-- A search that shows each win within `U` units to cost at least `least`. -/
def checkCostBySearch (what : String) (U least : Nat) : Reader (PLift (∀ c, CanWin S.board U c → least ≤ c)) := do
  let firstLine ← Reader.number
  let head ← S.readHead node? U
  if window : head.isWindow then
    failAt firstLine ⟨.fails, s!"a proof of {what} cannot have a `visit` line"⟩
  else
    let ⟨late⟩ ← checkSearch head (some least)
    return ⟨fun c win => by
      obtain ⟨c', win, same⟩ := head.wins c win
      simpa [ClosedList.TooLate, same (by simpa using window)] using late c' win⟩

/-- A proof of time or of cost, if one comes next. `claimLine` is where the claim stands. -/
def checkPriced? (what : String) (pebbles claim : Rat) (claimLine : Nat) :
    Reader (Option (PLift (PricedAtLeast G R price pebbles claim))) := do
  let some method ← after? ["proof", what, "by"] | return none
  let least := (claim / S.costUnit).num.toNat
  if whole : least * S.costUnit = claim then
    let byMoments := method.after? ["moments", "within"]
    let some within := method.after? ["search", "within"] <|> byMoments
      | unexpected s!"`proof {what} by search within P`, or by `moments`"
    let within ← readAmount within
    if within < pebbles then here (fails s!"this proof is for {within}, but the strategy takes {pebbles}")
    let ⟨U, fixed⟩ ← here (S.units within)
    let ⟨room⟩ ← confirm (pebbles * S.board.parts < (U + 1 : Nat) * S.sizeUnit)
    let ⟨dear⟩ ←
      if byMoments.isSome then checkCostByMoments S.valid U least node? else checkCostBySearch S node? what U least
    return some ⟨whole ▸ S.pricedAtLeast fixed room dear⟩
  else
    failAt claimLine ⟨.fails, "no sum of the nodes' costs comes to this claim"⟩

/-- A claim of time or cost without a proof must follow from counting the nodes. -/
def orCounted {pebbles claim : Rat} (claimLine : Nat) (proof : Option (PLift (PricedAtLeast G R price pebbles claim))) :
    Reader (PLift (PricedAtLeast G R price pebbles claim)) := do
  if let some proof := proof then return proof
  let counted := countedBound S pebbles
  if le : claim ≤ counted.val then
    return ⟨fun moves legal few => Rat.le_trans le (counted.property moves legal few)⟩
  else
    failAt claimLine ⟨.fails, s!"this claim has no proof, and counting the nodes gives only {counted.val}"⟩

/-- `method` is what follows `proof enough by`. -/
def checkEnough (claim : Option Rat) (method : Span) : Reader (PLift (∀ bound ∈ claim, Enough G R bound)) :=
  match claim with
  | none => here (malformed "there is no `claim enough` for this proof")
  | some bound => do
    unless method.is "checkpoints" do here (otherTheorem (toString method))
    here (requireCheckpoints S.board)
    let ⟨U, _⟩ ← here (S.units bound)
    let ⟨le⟩ ← confirm (U * S.sizeUnit ≤ bound)
    let firstLine ← Reader.number
    let ⟨enough⟩ ← checkWin S (← S.readHead node? U) firstLine
    have enough : Enough G R bound := enough.imp fun _ h => ⟨h.1, Rat.le_trans h.2 le⟩
    return ⟨by simpa using enough⟩

/-- The value of a line `claim WHAT` if one comes next, and the number of the line where it would be. -/
def readClaim? {α : Type} (what : String) (value : Span → Reader α) : Reader (Option α × Nat) := do
  let line ← Reader.number
  let some text ← after? ["claim", what] | return (none, line)
  let claim ← value text
  advance
  return (claim, line)

/-- What a certificate claims, and on which lines. A claim that is left out is 0. -/
structure Claims where
  (pebbles cost : Rat)
  time : Nat
  enough : Option Rat
  (pebblesLine timeLine costLine enoughLine : Nat)

def readClaims : Reader Claims := do
  let (some pebbles, pebblesLine) ← readClaim? "pebbles" readAmount | unexpected "`claim pebbles P`"
  let (time, timeLine) ← readClaim? "time" (here ·.whole)
  let (cost, costLine) ← readClaim? "cost" readAmount
  let (enough, enoughLine) ← readClaim? "enough" readAmount
  return { pebbles, time := time.getD 0, cost := cost.getD 0, enough, pebblesLine, timeLine, costLine, enoughLine }

def expectNothingMore : Reader Unit := do
  unless (← line).isEmpty do
    unexpected "a proof of pebbles, then those of time, of cost and of what is enough, then nothing"

def unproved {α : Type} (line : Nat) : Reader α := failAt line ⟨.fails, "this claim has no proof"⟩

/-- Reads the first line, and tells whether the certificate is one of states. -/
def readFormat : Reader Bool := do
  advance
  unless (← line).is "pebbling-certificate/1" do unexpected "`pebbling-certificate/1`"
  advance
  return (← after? ["claim", "states"]).isSome

/-- Where all nodes cost the same, the bound on time may give more than the claim of cost. -/
def costBound {pebbles claim : Rat} {time : Nat} (unit : Rat) (byTime : PricedAtLeast G R (fun _ => 1) pebbles time)
    (claimed : PricedAtLeast G R G.cost pebbles claim) : { bound // PricedAtLeast G R G.cost pebbles bound } :=
  if h : 0 ≤ unit ∧ claim ≤ time * unit ∧ ∀ v ∈ List.range G.nodes, G.cost v = unit then
    ⟨time * unit, fun moves legal few => by
      rw [show priced R G.cost moves = _ from LegalFrom.cost_eq legal fun v hv => h.2.2 v (List.mem_range.2 hv),
        ← priced_one]
      exact Rat.mul_le_mul_of_nonneg_right (byTime moves legal few) h.1⟩
  else ⟨claim, claimed⟩

/-- Referees the strategy, and checks the certificate from its second line on. -/
def certify (G : Graph) (R : Rules) (moves : List Move) : Reader { verdict : Verdict // verdict.Proved G R moves } := do
  let ⟨pebbles, legal, peak⟩ ← MonadExcept.ofExcept (referee G R moves)
  let timed ← MonadExcept.ofExcept (Scaled.of G R fun _ => 1)
  let costed ← MonadExcept.ofExcept (Scaled.of G R G.cost)

  let ⟨lowerBound, leastCost, leastTime, enough, pebblesLine, timeLine, costLine, enoughLine⟩ ← readClaims
  let pebblesProof ← (← after? ["proof", "pebbles", "by"]).mapM (checkPebbles timed node? lowerBound)
  let timeProof ← checkPriced? timed node? "time" pebbles leastTime timeLine
  let costProof ← checkPriced? costed node? "cost" pebbles leastCost costLine
  let enoughProof ← (← after? ["proof", "enough", "by"]).mapM (checkEnough timed node? enough)
  expectNothingMore

  let ⟨pebblesProof⟩ ← pebblesProof.elim (unproved pebblesLine) pure
  let ⟨enoughProof⟩ ←
    if unclaimed : enough.isNone then pure ⟨by simp_all⟩ else enoughProof.elim (unproved enoughLine) pure
  let ⟨timeProof⟩ ← orCounted timed timeLine timeProof
  let ⟨costProof⟩ ← orCounted costed costLine costProof
  let costBound := costBound costed.costUnit timeProof costProof
  return ⟨{ pebbles, time := time R moves, cost := cost G R moves, lowerBound, timeLowerBound := leastTime,
            costLowerBound := costBound, enough },
    legal, ⟨peak, rfl, rfl⟩, pebblesProof, timeProof, costBound.property, enoughProof⟩

/-- The checker. `node?` gives the nodes by the names that the certificate uses. -/
def check (strategy : Strategy) (certificate : IO.Ref Lines) : EIO Failure Verdict :=
  Subtype.val <$> certify node? strategy.graph strategy.rules strategy.moves certificate

/-- What a checker returns has the property that is in its type. -/
theorem of_accepts {α : Type} {holds : α → Prop} {checker : EIO Failure (Subtype holds)} {verdict : α} {before after}
    (accepts : (Subtype.val <$> checker) before = .ok verdict after) : holds verdict := by
  change EST.bind _ _ before = _ at accepts
  unfold EST.bind at accepts
  split at accepts
  next proved _ _ => cases accepts; exact proved.property
  next => cases accepts

end Pebbling
