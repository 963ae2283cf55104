import Pebbling.Program.Check
import Pebbling.Spill.Scaled
import Pebbling.Spill.Search
import Pebbling.Spill.Segments

/-! The checker for games with a slow memory. As in `Program/Check.lean`, each part returns a proof. -/

namespace Pebbling.Spill

open Reader

variable {G : Graph} {R : Rules} {M : SlowMemory} (node? : String → Option Nat)

/-! The time is the cost where each placement costs 1 and transfers are free. -/

def timedGraph (G : Graph) : Graph := { G with cost := fun _ => 1 }

def freeMemory (M : SlowMemory) : SlowMemory := { M with store := 0, load := 0 }

theorem timed_spec {moves : List SpillMove} (legal : SpillLegal G R M moves) :
    SpillLegal (timedGraph G) R (freeMemory M) moves ∧
    spillPebbles (timedGraph G) (freeMemory M) moves = spillPebbles G M moves ∧
    spillCost (timedGraph G) R (freeMemory M) moves = spillTime R moves := by
  suffices ∀ C, SpillLegalFrom G R M C moves → SpillLegalFrom (timedGraph G) R (freeMemory M) C moves ∧
      spillPeakFrom (timedGraph G) C moves = spillPeakFrom G C moves ∧
      spillCost (timedGraph G) R (freeMemory M) moves = spillTime R moves from
    have ⟨rest, same⟩ := this _ legal.2.2
    ⟨⟨legal.1, legal.2.1, rest⟩, same⟩
  clear legal
  induction moves with
  | nil => exact fun _ legal => ⟨legal, rfl, rfl⟩
  | cons move moves ih =>
    intro C ⟨allowed, legal⟩
    have ⟨rest, peak, cost⟩ := ih _ legal
    refine ⟨⟨by rcases move with ⟨_ | _ | _ | _⟩ | _ | _ | _ <;> exact allowed, rest⟩, congrArg (max _) peak, ?_⟩
    have own : move.cost (timedGraph G) R (freeMemory M) = (move.worksOn R).elim 0 fun _ => 1 := by
      cases move <;> simp [SpillMove.cost, SpillMove.worksOn, timedGraph, freeMemory]
    unfold spillCost spillTime at cost ⊢
    cases works : move.worksOn R <;> simp [works, own, cost, Rat.add_comm, Rat.zero_add]

/-- The board without the targets that start out stored. Each of its needed nodes gets a pebble. -/
def trimmedBoard (G : Graph) (R : Rules) (M : SlowMemory) :
    Except Failure { S : Scaled G R M // Trimmed S.board S.tier } := do
  let S ← Scaled.of G R M (!M.gives G ·)
  return ⟨S, (← Trimmed.of S.base.valid S.tier).down⟩

def inDegreeBound (S : Scaled G R M) (trimmed : Trimmed S.board S.tier) : { bound // PebblesAtLeast G R M bound } :=
  let B := S.board
  let needed := B.needed
  let placed := needed.nodes.filter (!S.tier.gives B ·)
  let units := placed.foldl (fun most v => max most (max (weigh B.size (B.children v) + B.reserved v) (B.size v))) 0
  ⟨_, S.pebblesAtLeast (units := units) fun U _ win =>
    List.foldlRecOn (motive := (· ≤ U)) placed _ (Nat.zero_le _) fun _ le v mem =>
      have ⟨mem, own⟩ := List.mem_filter.1 mem
      Nat.max_le.2 ⟨le, win.inDegree trimmed (needed.mem_nodes mem) (by simpa using own)⟩⟩

def targetCount (S : Scaled G R M) : Except Failure { bound // PebblesAtLeast G R M bound } := do
  let ⟨black, keep⟩ ← require (S.tier.redBlue = false ∧ S.board.keep) "`target count` needs the ending keep"
  return ⟨_, S.pebblesAtLeast (units := weigh S.board.size S.board.targets) fun _ _ ⟨_, _, reach, won, _⟩ =>
    Nat.le_trans (weigh_le_sizeOf S.board.targets_nodup fun v mem =>
      have target := Board.mem_targets.1 mem
      ⟨Board.lt_of_isTarget target, by simpa [black, keep] using won v target⟩) reach.fits.fast⟩

/-- `method` is what follows `proof pebbles by`. -/
def checkPebbles (G : Graph) (R : Rules) (M : SlowMemory) (claim : Rat) (method : Span) :
    Reader (PLift (PebblesAtLeast G R M claim)) := do
  if let some within := method.after? ["search", "within"] then
    let S ← here (Scaled.of G R M fun _ => true)
    let ⟨U, _⟩ ← here (S.base.units (← readAmount within))
    let ⟨le⟩ ← support claim ((U + 1 : Nat) * S.base.sizeUnit)
    let ⟨late⟩ ← checkSearch S.base.valid S.tier U none node?
    return ⟨fun moves legal => Rat.not_lt.1 fun less =>
      have ⟨c, win, _⟩ := S.canWin legal (Std.lt_of_lt_of_le less le)
      by simpa [ClosedList.TooLate] using late c win⟩
  else
    let ⟨S, trimmed⟩ ← here (trimmedBoard G R M)
    let name := (toString method).toLower
    let bound ←
      if name = "in-degree bound" then pure (inDegreeBound S trimmed)
      else if name = "target count" then here (targetCount S)
      else if otherMethods.any (name.startsWith ·) then here (fails "this proof is for games without a slow memory")
      else here (malformed s!"unknown method of proof {quoted (toString method)}")
    let ⟨le⟩ ← support claim bound
    advance
    return ⟨fun moves legal => Rat.le_trans le (bound.property moves legal)⟩
where
  otherMethods := ["theorem 2.5", "theorem 2.7", "vanderzwet's theorem", "edge-ranking theorem", "sethi-ullman theorem",
    "cook's theorem", "checkpoints within", "moments within", "regions below"]

/-- The part of a proof of cost that is the same for each method. `prove` checks the rest. -/
def checkWithin (S : Scaled G R M) (pebbles claim : Rat) (claimLine : Nat) (within : Span)
    (prove : (U least : Nat) → Reader (PLift (∀ c, CanWin S.board S.tier U c → least ≤ c))) :
    Reader (PLift (CostAtLeast G R M pebbles claim)) := do
  let least := (claim / S.base.costUnit).num.toNat
  if whole : least * S.base.costUnit = claim then
    let within ← readAmount within
    if within < pebbles then here (fails s!"this proof is for {within}, but the strategy takes {pebbles}")
    let ⟨U, _⟩ ← here (S.base.units within)
    let ⟨room⟩ ← confirm (pebbles < (U + 1 : Nat) * S.base.sizeUnit)
    return ⟨whole ▸ S.costAtLeast room (← prove U least).down⟩
  else
    failAt claimLine ⟨.fails, "no sum of the nodes' costs comes to this claim"⟩

/-- `method` is what follows `proof cost by`. -/
def checkCost (G : Graph) (R : Rules) (M : SlowMemory) (pebbles claim : Rat) (claimLine : Nat) (method : Span) :
    Reader (PLift (CostAtLeast G R M pebbles claim)) := do
  if let some within := method.after? ["search", "within"] then
    let S ← here (Scaled.of G R M fun _ => true)
    checkWithin S pebbles claim claimLine within fun U least => do
      let ⟨late⟩ ← checkSearch S.base.valid S.tier U (some least) node?
      return ⟨fun c win => by simpa [ClosedList.TooLate] using late c win⟩
  else if let some within := method.after? ["moments", "within"] then
    let ⟨S, trimmed⟩ ← here (trimmedBoard G R M)
    checkWithin S pebbles claim claimLine within (checkMoments trimmed · · node?)
  else if let some within := method.after? ["segments", "within"] then
    let ⟨S, trimmed⟩ ← here (trimmedBoard G R M)
    checkWithin S pebbles claim claimLine within (checkSegments trimmed · · node?)
  else
    unexpected "`proof cost by search within P`, or by `moments` or `segments`"

/-- A claim without a proof must follow from counting the nodes. -/
def checkCounted (G : Graph) (R : Rules) (M : SlowMemory) (pebbles claim : Rat) (claimLine : Nat) :
    Reader (PLift (CostAtLeast G R M pebbles claim)) := do
  let ⟨S, trimmed⟩ ← here (trimmedBoard G R M)
  let U := (pebbles / S.base.sizeUnit).floor.toNat
  let ⟨room⟩ ← confirm (pebbles < (U + 1 : Nat) * S.base.sizeUnit)
  let bound := counted S.board S.tier S.board.needed * S.base.costUnit
  if le : claim ≤ bound then
    return ⟨fun moves legal few => Rat.le_trans le (S.costAtLeast room (fun _ win => win.counted_le trimmed) moves legal few)⟩
  else
    failAt claimLine ⟨.fails, s!"this claim has no proof, and counting the nodes gives only {bound}"⟩

/-- What the verdict says of a game with a slow memory. -/
def Proves (verdict : Verdict) (G : Graph) (R : Rules) (M : SlowMemory) (moves : List SpillMove) : Prop :=
  SpillLegal G R M moves ∧
  spillPebbles G M moves = verdict.pebbles ∧ spillTime R moves = verdict.time ∧ spillCost G R M moves = verdict.cost ∧
  (∀ other, SpillLegal G R M other → verdict.lowerBound ≤ spillPebbles G M other) ∧
  (∀ other, SpillLegal G R M other → spillPebbles G M other ≤ spillPebbles G M moves →
    verdict.timeLowerBound ≤ spillTime R other ∧ verdict.costLowerBound ≤ spillCost G R M other) ∧
  verdict.enough = none

/-- Referees the strategy, and checks the certificate from its second line on. -/
def certify (G : Graph) (R : Rules) (M : SlowMemory) (moves : List SpillMove) :
    Reader { verdict : Verdict // Proves verdict G R M moves } := do
  let ⟨pebbles, legal, peak⟩ ← MonadExcept.ofExcept (referee G R M moves)
  let claims ← readClaims
  let pebblesProof ← (← after? ["proof", "pebbles", "by"]).mapM
    (checkPebbles node? (timedGraph G) R (freeMemory M) claims.pebbles)
  if (← after? ["proof", "time", "by"]).isSome then here (fails "a proof of time is for games without a slow memory")
  let costProof ← (← after? ["proof", "cost", "by"]).mapM (checkCost node? G R M pebbles claims.cost claims.costLine)
  if (← after? ["proof", "enough", "by"]).isSome then here (fails "a proof of enough is for games without a slow memory")
  expectNothingMore

  let ⟨pebblesProof⟩ ← pebblesProof.elim (unproved claims.pebblesLine) pure
  if claims.enough.isSome then unproved claims.enoughLine
  let ⟨timeProof⟩ ← checkCounted (timedGraph G) R (freeMemory M) pebbles claims.time claims.timeLine
  let ⟨costProof⟩ ← costProof.elim (checkCounted G R M pebbles claims.cost claims.costLine) pure
  return ⟨{ pebbles, time := spillTime R moves, cost := spillCost G R M moves, lowerBound := claims.pebbles,
            timeLowerBound := claims.time, costLowerBound := claims.cost, enough := none },
    legal, peak, rfl, rfl,
    fun other legal => (timed_spec legal).2.1 ▸ pebblesProof other (timed_spec legal).1,
    fun other legal few =>
      have ⟨timed, same, time⟩ := timed_spec legal
      ⟨Rat.natCast_le_natCast.1 (time ▸ timeProof other timed (same ▸ peak ▸ few)), costProof other legal (peak ▸ few)⟩,
    rfl⟩

/-- The checker. `node?` gives the nodes by the names that the certificate uses. -/
def check (strategy : SpillStrategy) (certificate : IO.Ref Lines) : EIO Failure Verdict :=
  Subtype.val <$> certify node? strategy.graph strategy.rules strategy.memory strategy.moves certificate

end Pebbling.Spill
