import Pebbling.Program.Scaled
import Pebbling.Spill.Play
import Pebbling.Spill.Referee

/-! From the specification of a slow memory to a board, where each legal strategy is a win. -/

namespace Pebbling.Spill

variable (G : Graph) (R : Rules) (M : SlowMemory)

/-- The graph as a board has it. A node that starts out stored may be made as often as one likes. -/
def boardGraph (targets : List Nat) : Graph :=
  { G with targets, once := fun v => (G.once v || !R.recompute) && !M.gives G v }

def boardPrice (v : Nat) : Rat := if M.gives G v then M.load * G.size v else G.cost v

/-- The game in whole units. The board may have fewer targets, which only makes it easier. -/
structure Scaled where
  targets : List Nat
  base : Pebbling.Scaled (boardGraph G R M targets) { R with recompute := true } (boardPrice G M)
  tier : Tier
  fewer : ∀ v ∈ targets, v ∈ G.targets
  redBlue : tier.redBlue = M.redBlue
  storing : M.store * base.sizeUnit = tier.storing * base.costUnit
  loading : M.load * base.sizeUnit = tier.loading * base.costUnit
  limit : ∀ units ∈ tier.limit, ∃ limit ∈ M.limit, limit < (units + 1 : Nat) * base.sizeUnit

def Scaled.of (isTarget : Nat → Bool) : Except Failure (Scaled G R M) := do
  let sizeUnit := commonUnit G.nodes G.size
  let rates := #[M.store * sizeUnit, M.load * sizeUnit]
  let costUnit := commonUnit (G.nodes + 2) fun v => if v < G.nodes then G.cost v else rates.getD (v - G.nodes) 0
  let targets := G.targets.filter isTarget
  let base ← Pebbling.Scaled.of (boardGraph G R M targets) { R with recompute := true } (boardPrice G M) costUnit
  let inUnits (rate : Rat) := (rate * sizeUnit / costUnit).num.toNat
  let all := weigh base.board.size (List.range G.nodes)
  let limit := (M.limit.map fun limit => (limit / sizeUnit).floor.toNat).filter (· < all)
  let tier : Tier := ⟨inUnits M.store, inUnits M.load, limit, M.redBlue⟩
  let ⟨storing, loading, limit⟩ ← confirm (M.store * base.sizeUnit = tier.storing * base.costUnit ∧
    M.load * base.sizeUnit = tier.loading * base.costUnit ∧
    ∀ units ∈ tier.limit, ∃ limit ∈ M.limit, limit < (units + 1 : Nat) * base.sizeUnit)
  return { targets, base, tier, storing, loading, limit, redBlue := rfl, fewer := fun _ h => (List.mem_filter.1 h).1 }

variable {G R M} (S : Scaled G R M)

abbrev Scaled.board : Board := S.base.board

theorem Scaled.n : S.board.n = G.nodes := S.base.models.n

theorem Scaled.children {v : Nat} (h : v < G.nodes) : S.board.children v = G.children v := S.base.models.children v h

theorem Scaled.gives {v : Nat} (h : v < G.nodes) : S.tier.gives S.board v = M.gives G v := by
  simp [Tier.gives, SlowMemory.gives, S.redBlue, S.children h]

theorem Scaled.size {v : Nat} (h : v < G.nodes) : G.size v = S.board.size v * S.base.sizeUnit := S.base.models.size v h

theorem Scaled.sum_eq {f : Nat → Rat} {holds : Nat → Bool} (h : ∀ v < G.nodes, f v = if holds v then G.size v else 0) :
    ((List.range G.nodes).map f).sum = sizeOf S.board holds * S.base.sizeUnit := by
  suffices ∀ n ≤ G.nodes, ((List.range n).map f).sum =
      total n (fun v => if holds v then S.board.size v else 0) * S.base.sizeUnit by
    simpa [sizeOf, S.n] using this _ (Nat.le_refl _)
  intro n le
  induction n with
  | zero => simp [total]
  | succ n ih =>
    have := S.size (v := n) (by omega)
    simp only [List.range_succ, List.map_append, List.sum_append, ih (by omega), h n (by omega), total,
      List.map_cons, List.map_nil, List.sum_cons, List.sum_nil, Rat.natCast_add]
    split <;> grind

/-- `s` is `C` on the board. -/
structure Represents (C : SpillConfiguration) (s : State) : Prop where
  sizes : C.fast.black.size = G.nodes ∧ C.fast.visited.size = G.nodes ∧ C.stored.size = G.nodes
  red : ∀ v, C.fast.black[v]! = if s.red v then 1 else 0
  white : ∀ v : Nat, C.fast.white[v]! = 0
  blue : ∀ v, C.stored[v]! = s.blue v
  made : ∀ v < G.nodes, M.gives G v = false → (C.fast.visited[v]! ↔ 0 < s.made v)
  slow : S.tier.hasRoom (sizeOf S.board s.blue)

variable {S} {C : SpillConfiguration} {s : State}

theorem Scaled.lt_units (S : Scaled G R M) {a b : Nat} (h : a * S.base.sizeUnit < (b + 1 : Nat) * S.base.sizeUnit) : a ≤ b :=
  Nat.le_of_lt_succ (Rat.natCast_lt_natCast.1 ((Rat.mul_lt_mul_right S.base.models.sizeUnit_pos).1 h))

theorem Scaled.hasRoom {stored : Array Bool} {blue : Nat → Bool} (S : Scaled G R M) (h : M.Holds G stored)
    (same : ∀ v, stored[v]! = blue v) : S.tier.hasRoom (sizeOf S.board blue) := by
  simp only [Tier.hasRoom, Option.all_eq_true, decide_eq_true_eq]
  intro units mem
  obtain ⟨limit, given, less⟩ := S.limit units mem
  exact S.lt_units (Std.lt_of_le_of_lt (S.sum_eq (f := fun v => if stored[v]! then G.size v else 0) (holds := blue)
    (fun v _ => by rw [same]) ▸ h limit given) less)

theorem Represents.load (rep : Represents S C s) : C.fast.load G = sizeOf S.board s.red * S.base.sizeUnit :=
  S.sum_eq fun v _ => by rw [rep.red, rep.white]; split <;> grind

theorem Represents.place (rep : Represents S C s) (black : R.game = .black) {v : Nat} {a : Rat}
    {lifts : List (Nat × Rat)} (allowed : Allowed G R C.fast (.place v a lifts)) (own : M.gives G v = false) :
    ∃ t, Represents S (C.after (.fast (.place v a lifts))) t ∧ Step S.board S.tier s t ∧
      t.cost S.board S.tier = s.cost S.board S.tier + S.board.cost v := by
  obtain ⟨inside, whole, ready, room, fresh, lifting⟩ := allowed
  obtain rfl : a = 1 := by simpa [Rules.Allows, black] using whole
  have ⟨sizes, red, white, blue, made, slow⟩ := rep
  have m := S.base.models
  have inside' : v < S.board.n := S.n ▸ inside
  have bare : s.red v = false := by have := red v; have := white v; grind
  have ⟨gone, hgone⟩ := Classical.skolem.1 fun u => lifted_units (Q := 1) u lifts
    fun l mem => ⟨1, by have := (lifting l mem).2.2.2.1; simp_all [Rules.Allows]⟩
  have below (l) (mem : l ∈ lifts) : l.1 < v := S.base.valid.child_lt (S.children inside ▸ (lifting l mem).2.2.1)
  have taken (u) : lifted u lifts = gone u := by simpa using (hgone u).1
  have lifted_red (u) (pos : 0 < gone u) : gone u = 1 ∧ s.red u ∧ u < v ∧ S.board.slides v := by
    obtain ⟨l, mem, rfl⟩ := (hgone u).2 pos
    have ⟨slide, _, _, _, le, inPlace⟩ := lifting l mem
    rw [taken, red] at le
    have : gone l.1 ≤ if s.red l.1 then 1 else 0 := Rat.natCast_le_natCast.1 (by split <;> simp_all)
    refine ⟨by grind, by grind, below l mem, ?_⟩
    simpa [Board.slides, m.slide, m.inPlace v inside, slide, black, boardGraph] using inPlace
  have ⟨size, entry⟩ := lift_spec (C.fast.black.modify v (· + 1)) lifts (by grind)
  refine ⟨{ s with red := fun u => u = v || s.red u && gone u = 0, made := bump s.made v },
    ⟨?_, fun u => ?_, white, blue, fun u _ => ?_, slow⟩, ?_, cost_of_move inside' fun u => ?_⟩
  · simpa [SpillConfiguration.after, Configuration.after, size] using sizes
  · simp only [SpillConfiguration.after, Configuration.after, entry, taken, red,
      getElem!_modify C.fast.black _ (show v < _ by omega)]
    by_cases pos : 0 < gone u
    · have ⟨one, held, _, _⟩ := lifted_red u pos
      simp [one, held, show u ≠ v by omega, Rat.sub_self]
    · simp only [show gone u = 0 by omega, bare]
      by_cases same : u = v <;> simp [same] <;> grind
  · have := made u ‹_›
    simp only [SpillConfiguration.after, Configuration.after, getElem!_modify C.fast.visited _ (show v < _ by omega),
      red v, bare, bump]
    grind
  · refine .place v inside' (S.gives inside ▸ own) bare (fun c child => ?_) (fun once => ?_) (by simp) (by grind)
      (by grind) (by simp) (by simp) (by simp) (by simp)
    · have := ready c (S.children inside ▸ child)
      have := red c
      have := white c
      grind
    · have := made v inside own
      simp only [Board.recomputes, m.recompute, m.once v inside, boardGraph, own] at once
      grind
  · simp only [State.spent, bump]
    grind

theorem Represents.step (rep : Represents S C s) (black : R.game = .black) {move : SpillMove}
    (allowed : SpillAllowed G R M C move) :
    ∃ t, ∃ c : Nat, Represents S (C.after move) t ∧ Step S.board S.tier s t ∧
      t.cost S.board S.tier = s.cost S.board S.tier + c ∧ move.cost G R M = c * S.base.costUnit := by
  have ⟨sizes, red, white, blue, made, slow⟩ := rep
  have price := S.base.models.cost
  match move, allowed with
  | .fast (.place v a lifts), ⟨allowed, own⟩ =>
    have own := own v rfl
    obtain ⟨t, next, step, cost⟩ := rep.place black allowed own
    exact ⟨t, _, next, step, cost, by simpa [SpillMove.cost, Move.worksOn, boardPrice, own] using price v allowed.1⟩
  | .fast (.guess ..), ⟨allowed, _⟩ | .fast (.confirm ..), ⟨allowed, _⟩ =>
    simpa [Rules.HasWhite, black] using allowed.2.2.1
  | .fast (.remove v a), ⟨⟨inside, whole, held, _⟩, _⟩ =>
    obtain rfl : a = 1 := by simpa [Rules.Allows, black] using whole
    refine ⟨{ s with red := fun u => u ≠ v && s.red u }, 0, ⟨?_, fun u => ?_, white, blue, made, slow⟩, ?_, rfl, ?_⟩
    · simpa [SpillConfiguration.after, Configuration.after] using sizes
    · simp only [SpillConfiguration.after, Configuration.after, getElem!_modify C.fast.black _ (show v < _ by omega), red] at held ⊢
      grind
    · apply Step.drop <;> simp
    · simp [SpillMove.cost, Move.worksOn, black]
  | .store v, ⟨inside, held, holds⟩ =>
    have entries (u) : (C.stored.modify v fun _ => true)[u]! = (s.blue u || u = v) := by
      rw [getElem!_modify _ _ (by omega), blue]; grind
    refine ⟨{ s with blue := fun u => s.blue u || u = v, saved := bump s.saved v }, S.tier.storeCost S.board v,
      ⟨?_, red, white, entries, made, S.hasRoom holds entries⟩, ?_, cost_of_move (S.n ▸ inside) fun u => ?_, ?_⟩
    · simpa [SpillConfiguration.after] using sizes
    · have := red v
      apply Step.store v (S.n ▸ inside) <;> grind
    · simp only [State.spent, bump]
      grind
    · have := S.storing
      simp only [SpillMove.cost, Tier.storeCost, S.size inside, Rat.natCast_mul]
      grind
  | .load v, ⟨inside, stored, bare⟩ =>
    have gives := S.gives inside
    refine ⟨{ s with red := fun u => s.red u || u = v
                     made := fun u => if S.tier.gives S.board v then bump s.made v u else s.made u
                     reloaded := fun u => if S.tier.gives S.board v then s.reloaded u else bump s.reloaded v u },
      S.tier.loadCost S.board v, ⟨?_, fun u => ?_, white, blue, fun u _ own => ?_, slow⟩, ?_,
      cost_of_move (S.n ▸ inside) fun u => ?_, ?_⟩
    · simpa [SpillConfiguration.after] using sizes
    · simp only [SpillConfiguration.after, getElem!_modify C.fast.black _ (show v < _ by omega), red] at bare ⊢
      grind
    · have := made u ‹_› own
      simp only [SpillConfiguration.after, bump]
      grind
    · have := blue v
      apply Step.load v (S.n ▸ inside) <;> grind
    · simp only [State.spent, bump]
      grind [Tier.loadCost]
    · have := S.loading
      have := price v inside
      simp only [SpillMove.cost, Tier.loadCost, gives, boardPrice, S.size inside] at this ⊢
      split <;> simp_all only [if_true, Rat.natCast_mul] <;> grind
  | .erase v, ⟨inside, _⟩ =>
    refine ⟨{ s with blue := fun u => u ≠ v && s.blue u }, 0, ⟨?_, red, white, fun u => ?_, made, ?_⟩, ?_, rfl, ?_⟩
    · simpa [SpillConfiguration.after] using sizes
    · simp only [SpillConfiguration.after, getElem!_modify C.stored _ (show v < _ by omega), blue]
      grind
    · exact S.tier.hasRoom_of_le slow (total_mono fun u _ => by grind)
    · apply Step.drop <;> simp
    · simp [SpillMove.cost]

theorem Represents.won (rep : Represents S C s) (finished : SpillFinished G R M C) : Won S.board S.tier s := by
  intro v target
  have inside : v < G.nodes := S.n ▸ Board.lt_of_isTarget target
  have target := S.fewer v ((S.base.models.targets v).1 target)
  have keep : S.board.keep = decide (R.ending = .keep) := S.base.models.keep
  have := rep.red v
  have := rep.blue v
  have := rep.made v inside
  rw [S.redBlue]
  unfold SpillFinished at finished
  split at finished
  · grind
  · have := finished.1 v target
    grind [SlowMemory.gives]

theorem Represents.start (S : Scaled G R M) (holds : M.Holds G (SpillConfiguration.start G M).stored) :
    Represents S (.start G M) (.start S.board S.tier) := by
  have zero : (default : Rat) = 0 := rfl
  have entry (v : Nat) : (Array.replicate G.nodes (0 : Rat))[v]! = 0 := by grind
  have blue (v) : (SpillConfiguration.start G M).stored[v]! = (State.start S.board S.tier).blue v := by
    by_cases inside : v < G.nodes <;> simp [SpillConfiguration.start, State.start, inside, S.n, S.gives]
  refine ⟨?_, ?_, ?_, blue, fun v inside => ?_, S.hasRoom holds blue⟩ <;>
    simp [SpillConfiguration.start, Configuration.empty, State.start, *]

theorem Represents.fits (rep : Represents S C s) {U : Nat} {moves : List SpillMove}
    (within : spillPeakFrom G C moves < (U + 1 : Nat) * S.base.sizeUnit) : Fits S.board S.tier U s :=
  ⟨S.lt_units (rep.load ▸ Std.lt_of_le_of_lt (load_le_spillPeakFrom moves) within), rep.slow⟩

theorem Represents.finish (rep : Represents S C s) (black : R.game = .black) {moves : List SpillMove} {U k : Nat}
    (legal : SpillLegalFrom G R M C moves) (reach : Reach S.board S.tier U k s)
    (within : spillPeakFrom G C moves < (U + 1 : Nat) * S.base.sizeUnit) :
    ∃ c : Nat, CanWin S.board S.tier U (s.cost S.board S.tier + c) ∧ spillCost G R M moves = c * S.base.costUnit := by
  induction moves generalizing C s k with
  | nil => exact ⟨0, ⟨k, s, reach, rep.won legal, Nat.le_refl _⟩, by simp [spillCost]⟩
  | cons move moves ih =>
    obtain ⟨t, own, next, step, cost, priced⟩ := rep.step black legal.1
    have rest : spillPeakFrom G (C.after move) moves < (U + 1 : Nat) * S.base.sizeUnit :=
      Std.lt_of_le_of_lt (by simp only [spillPeakFrom]; grind) within
    obtain ⟨c, win, eq⟩ := ih next legal.2 (reach.step step (next.fits rest)) rest
    refine ⟨own + c, by rwa [← Nat.add_assoc, ← cost], ?_⟩
    unfold spillCost at eq ⊢
    simp [eq, priced, Rat.add_mul]

/-- No legal strategy takes fewer pebbles. -/
def PebblesAtLeast (G : Graph) (R : Rules) (M : SlowMemory) (bound : Rat) : Prop :=
  ∀ moves, SpillLegal G R M moves → bound ≤ spillPebbles G M moves

/-- No legal strategy within so many pebbles costs less. -/
def CostAtLeast (G : Graph) (R : Rules) (M : SlowMemory) (within bound : Rat) : Prop :=
  ∀ moves, SpillLegal G R M moves → spillPebbles G M moves ≤ within → bound ≤ spillCost G R M moves

theorem Scaled.canWin (S : Scaled G R M) {moves : List SpillMove} (legal : SpillLegal G R M moves) {U : Nat}
    (within : spillPebbles G M moves < (U + 1 : Nat) * S.base.sizeUnit) :
    ∃ c : Nat, CanWin S.board S.tier U c ∧ spillCost G R M moves = c * S.base.costUnit := by
  have rep := Represents.start S legal.2.1
  have free : (State.start S.board S.tier).cost S.board S.tier = 0 := total_eq_zero fun _ _ => rfl
  simpa [free] using rep.finish legal.1 legal.2.2 (.stay (rep.fits within)) within

theorem Scaled.pebblesAtLeast (S : Scaled G R M) {units : Nat} (needs : ∀ U c, CanWin S.board S.tier U c → units ≤ U) :
    PebblesAtLeast G R M (units * S.base.sizeUnit) := by
  intro moves legal
  obtain _ | U := units
  · refine Rat.le_trans ?_ (load_le_spillPeakFrom moves)
    rw [(Represents.start S legal.2.1).load]
    simpa using Rat.mul_nonneg Rat.natCast_nonneg (Rat.le_of_lt S.base.models.sizeUnit_pos)
  · refine Rat.not_lt.1 fun less => ?_
    obtain ⟨c, win, _⟩ := S.canWin legal less
    exact absurd (needs U c win) (by omega)

theorem Scaled.costAtLeast (S : Scaled G R M) {U least : Nat} {within : Rat}
    (room : within < (U + 1 : Nat) * S.base.sizeUnit) (h : ∀ c, CanWin S.board S.tier U c → least ≤ c) :
    CostAtLeast G R M within (least * S.base.costUnit) := fun _ legal few =>
  have ⟨c, win, eq⟩ := S.canWin legal (Std.lt_of_le_of_lt few room)
  eq ▸ S.base.units_le (h c win)

end Pebbling.Spill
