import Std.Data.HashSet
import Pebbling.Program.Referee

/-! The board of a strategy's game, and what bounds on that board say of the specification. -/

namespace Pebbling

/-- The greatest common divisor of the nodes' weights, or 1 if all are 0. -/
def commonUnit (n : Nat) (weight : Nat → Rat) : Rat :=
  let unit := n.fold (fun v _ (unit : Rat) =>
    mkRat (unit.num.gcd (weight v).num) (unit.den.lcm (weight v).den)) 0
  if unit = 0 then 1 else unit

/-- The game in whole units, where a move that works on `v` comes to `price v`. -/
structure Scaled (G : Graph) (R : Rules) (price : Nat → Rat) where
  board : Board
  sizeUnit : Rat
  costUnit : Rat
  valid : board.Valid
  models : Models G R price board sizeUnit costUnit
  parts : board.parts = R.parts.getD 1

def Scaled.of (G : Graph) (R : Rules) (price : Nat → Rat) (costUnit := commonUnit G.nodes price) :
    Except Failure (Scaled G R price) := do
  let sizeUnit := commonUnit G.nodes G.size
  let targets := Std.HashSet.ofList G.targets
  let board : Board := {
    nodes := .ofFn (n := G.nodes) fun v =>
      ⟨G.children v, targets.contains v, (G.size v / sizeUnit).num.toNat, (price v / costUnit).num.toNat,
        G.once v, G.inPlace v⟩
    kind := R.game.kind
    parts := R.parts.getD 1
    slide := R.slide && R.game ≠ .reversible
    recompute := R.recompute
    keep := R.ending = .keep }
  let ⟨valid⟩ ← confirm board.isValid
  let ⟨inside⟩ ← confirm (∀ t ∈ G.targets, t < G.nodes)
  let ⟨positive⟩ ← confirm (0 < sizeUnit ∧ 0 < costUnit)
  let ⟨weights⟩ ← confirm (∀ v ∈ List.range G.nodes,
    G.size v = board.size v * sizeUnit ∧ price v = board.cost v * costUnit)
  return {
    board, sizeUnit, costUnit, valid := Board.valid_of_isValid valid, parts := rfl
    models := {
      n := Array.size_ofFn
      kind := rfl, slide := rfl, recompute := rfl, keep := rfl
      children := fun v hv => by simp [board, Board.children, hv]
      once := fun v hv => by simp [board, Board.once, hv]
      inPlace := fun v hv => by simp [board, Board.inPlace, hv]
      targets := fun v => by simpa [board, Board.isTarget, targets] using inside v
      size := fun v hv => (weights v (List.mem_range.2 hv)).1
      cost := fun v hv => (weights v (List.mem_range.2 hv)).2
      sizeUnit_pos := positive.1, costUnit_pos := positive.2 } }

/-- No legal strategy takes fewer pebbles. -/
def PebblesAtLeast (G : Graph) (R : Rules) (bound : Rat) : Prop :=
  ∀ moves, Legal G R moves → bound ≤ pebbles G moves

/-- No legal strategy within so many pebbles comes to less, at these prices. -/
def PricedAtLeast (G : Graph) (R : Rules) (price : Nat → Rat) (within bound : Rat) : Prop :=
  ∀ moves, Legal G R moves → pebbles G moves ≤ within → bound ≤ priced R price moves

def Board.withParts (B : Board) (parts : Nat) : Board := { B with parts }

namespace Scaled

variable {G : Graph} {R : Rules} {price : Nat → Rat} (S : Scaled G R price) {moves : List Move}

/-- The pebbles that so many units are. -/
def amount (units : Nat) : Rat := units * S.sizeUnit / S.board.parts

/-- Rules without a denominator allow a strategy to choose its own parts. -/
theorem exists_win (legal : Legal G R moves) :
    ∃ Q, (R.parts.isSome → Q = S.board.parts) ∧ (S.board.withParts Q).Valid ∧ 0 ≤ pebbles G moves ∧
      ∀ U : Nat, pebbles G moves * Q < (U + 1 : Nat) * S.sizeUnit →
        ∃ c : Nat, CanWin (S.board.withParts Q) U c ∧ priced R price moves = c * S.costUnit := by
  have positive : 0 ≤ pebbles G moves := by
    refine Rat.le_trans (Rat.le_of_mul_le_mul_right ?_ (Rat.natCast_pos.2 S.valid.parts_pos)) (load_le_peakFrom moves)
    rw [(Represents.empty S.models).load S.models, Rat.zero_mul]
    exact Rat.mul_nonneg Rat.natCast_nonneg (Rat.le_of_lt S.models.sizeUnit_pos)
  cases parts : R.parts with
  | some Q =>
    have grid := LegalFrom.onGrid legal (Q := S.board.parts) (by simp [S.parts, parts])
    exact ⟨_, fun _ => rfl, S.valid, positive, fun _ => legal.canWin S.models S.valid grid⟩
  | none =>
    obtain ⟨Q, pos, grid⟩ := exists_grid moves
    have white : S.board.kind = .white := by
      have : R.game = .fractional := by grind [Rules.parts]
      simp [S.models.kind, this, Game.kind]
    have valid : (S.board.withParts Q).Valid := { S.valid with parts_pos := pos, whole := (absurd white ·) }
    have models : Models G R price (S.board.withParts Q) S.sizeUnit S.costUnit := { S.models with }
    exact ⟨Q, by simp, valid, positive, fun _ => legal.canWin models valid grid⟩

theorem pebblesAtLeast_of_each {bound : Rat}
    (h : ∀ Q, (R.parts.isSome → Q = S.board.parts) → (S.board.withParts Q).Valid →
      ∃ units, (S.board.withParts Q).Needs units ∧ bound * Q ≤ units * S.sizeUnit) :
    PebblesAtLeast G R bound := by
  intro moves legal
  obtain ⟨Q, fixed, valid, positive, wins⟩ := S.exists_win legal
  obtain ⟨units, needs, le⟩ := h Q fixed valid
  refine Rat.le_of_mul_le_mul_right (Rat.le_trans le ?_) (Rat.natCast_pos.2 valid.parts_pos)
  obtain _ | U := units
  · simpa using Rat.mul_nonneg positive Rat.natCast_nonneg
  · refine Rat.not_lt.1 fun less => ?_
    obtain ⟨c, win, _⟩ := wins U less
    exact absurd (needs U c win) (by omega)

/-- A bound in the parts that the rules fix. -/
theorem pebblesAtLeast {units : Nat} (fixed : R.parts.isSome) (needs : S.board.Needs units) :
    PebblesAtLeast G R (S.amount units) :=
  S.pebblesAtLeast_of_each fun _ same _ => by
    rw [same fixed, amount, Rat.div_mul_cancel (by simpa using Nat.ne_of_gt S.valid.parts_pos)]
    exact ⟨units, needs, Rat.le_refl⟩

/-- With fixed parts, a bound that is above some units can be rounded up to the next. -/
theorem pebblesAtLeast_rounded {bound : Rat} {units : Nat} (fixed : R.parts.isSome) (h : PebblesAtLeast G R bound)
    (above : units * S.sizeUnit < bound * S.board.parts) : PebblesAtLeast G R (S.amount (units + 1)) := by
  intro moves legal
  obtain ⟨Q, parts⟩ := Option.isSome_iff_exists.1 fixed
  have ⟨U, whole⟩ := LegalFrom.peak_units legal S.models S.valid (.empty S.models)
    (LegalFrom.onGrid legal (by simp [S.parts, parts]))
  have more := Std.lt_of_lt_of_le above (Rat.mul_le_mul_of_nonneg_right (h moves legal) Rat.natCast_nonneg)
  rw [pebbles, whole, Rat.mul_lt_mul_right S.models.sizeUnit_pos, Rat.natCast_lt_natCast] at more
  refine Rat.le_of_mul_le_mul_right ?_ (Rat.natCast_pos.2 S.valid.parts_pos)
  rw [amount, Rat.div_mul_cancel (by simpa using Nat.ne_of_gt S.valid.parts_pos), pebbles, whole]
  exact Rat.mul_le_mul_of_nonneg_right (Rat.natCast_le_natCast.2 more) (Rat.le_of_lt S.models.sizeUnit_pos)

/-- A bound in whole pebbles, which holds whatever the parts are. -/
theorem pebblesAtLeast_whole {size : Nat}
    (needs : ∀ Q, (S.board.withParts Q).Valid → (S.board.withParts Q).Needs (Q * size)) :
    PebblesAtLeast G R (size * S.sizeUnit) :=
  S.pebblesAtLeast_of_each fun Q _ valid => ⟨_, needs Q valid, by simp only [Rat.natCast_mul]; grind⟩

theorem units_le {least c : Nat} (h : least ≤ c) : least * S.costUnit ≤ c * S.costUnit :=
  Rat.mul_le_mul_of_nonneg_right (Rat.natCast_le_natCast.2 h) (Rat.le_of_lt S.models.costUnit_pos)

/-- A bound on the cost within `U` units. -/
theorem pricedAtLeast {U least : Nat} {within : Rat} (fixed : R.parts.isSome)
    (room : within * S.board.parts < (U + 1 : Nat) * S.sizeUnit) (h : ∀ c, CanWin S.board U c → least ≤ c) :
    PricedAtLeast G R price within (least * S.costUnit) := by
  intro moves legal few
  obtain ⟨Q, same, _, _, wins⟩ := S.exists_win legal
  obtain rfl := same fixed
  obtain ⟨c, win, eq⟩ := wins U (Std.lt_of_le_of_lt (Rat.mul_le_mul_of_nonneg_right few Rat.natCast_nonneg) room)
  exact eq ▸ S.units_le (h c win)

/-- A bound on the cost that holds for any pebbles and any parts. -/
theorem pricedAtLeast_always {least : Nat} {within : Rat}
    (h : ∀ Q, (S.board.withParts Q).Valid → ∀ U c, CanWin (S.board.withParts Q) U c → least ≤ c) :
    PricedAtLeast G R price within (least * S.costUnit) := by
  intro moves legal _
  obtain ⟨Q, _, valid, _, wins⟩ := S.exists_win legal
  obtain ⟨c, win, eq⟩ := wins (pebbles G moves * Q / S.sizeUnit).floor.toNat <| by
    rw [← Rat.div_lt_iff S.models.sizeUnit_pos, ← Rat.intCast_natCast (_ + 1), ← Rat.floor_lt_iff]
    omega
  exact eq ▸ S.units_le (h Q valid _ c win)

end Scaled

variable {G : Graph} {R : Rules}

/-- The time is what the moves come to if each has the price 1. -/
theorem priced_one (moves : List Move) : priced R (fun _ => 1) moves = time R moves := by
  unfold priced time
  induction moves.filterMap (Move.worksOn R) <;> simp [*, Rat.add_comm]

/-- Where all nodes cost the same, the time gives the cost. -/
theorem LegalFrom.cost_eq {C : Configuration} {moves : List Move} (legal : LegalFrom G R C moves) {unit : Rat}
    (same : ∀ v < G.nodes, G.cost v = unit) : cost G R moves = time R moves * unit := by
  have inside := legal.works_inside
  unfold cost time
  generalize moves.filterMap (Move.worksOn R) = nodes at inside
  induction nodes <;> simp_all [Rat.add_mul, Rat.add_comm]

end Pebbling
