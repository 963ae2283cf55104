import Pebbling.Lemmas.Moments
import Pebbling.Lemmas.Restriction

/-!
# Play with a slow memory, in whole units

A state also counts the moves that have led to it, so its cost can be read off. The load of a node
that starts out stored counts as *making* it, at that node's own cost on the board.
-/

namespace Pebbling.Spill

structure Tier where
  storing : Nat
  loading : Nat
  limit : Option Nat
  redBlue : Bool

structure State where
  red : Nat → Bool
  blue : Nat → Bool
  made : Nat → Nat
  saved : Nat → Nat
  reloaded : Nat → Nat

variable (B : Board) (T : Tier) (U : Nat)

@[inline] def Tier.gives (T : Tier) (B : Board) (v : Nat) : Bool := T.redBlue && (B.children v).isEmpty

@[inline] def Tier.storeCost (T : Tier) (B : Board) (v : Nat) : Nat := T.storing * B.size v

@[inline] def Tier.loadCost (T : Tier) (B : Board) (v : Nat) : Nat :=
  if T.gives B v then B.cost v else T.loading * B.size v

@[inline] def Tier.hasRoom (size : Nat) : Bool := T.limit.all (size ≤ ·)

def sizeOf (nodes : Nat → Bool) : Nat := total B.n fun v => if nodes v then B.size v else 0

def State.start : State := ⟨fun _ => false, fun v => v < B.n && T.gives B v, fun _ => 0, fun _ => 0, fun _ => 0⟩

def State.spent (s : State) (v : Nat) : Nat :=
  B.cost v * s.made v + T.storeCost B v * s.saved v + T.loadCost B v * s.reloaded v

def State.cost (s : State) : Nat := total B.n (s.spent B T)

def bump (count : Nat → Nat) (v u : Nat) : Nat := if u = v then count u + 1 else count u

inductive Step (s t : State) : Prop
  /-- Any removals and erasures. -/
  | drop (red : ∀ u, t.red u → s.red u) (blue : ∀ u, t.blue u → s.blue u) (made : ∀ u, t.made u = s.made u)
      (saved : ∀ u, t.saved u = s.saved u) (reloaded : ∀ u, t.reloaded u = s.reloaded u)
  | place (v : Nat) (inside : v < B.n) (own : T.gives B v = false) (bare : s.red v = false)
      (ready : ∀ c ∈ B.children v, s.red c) (fresh : B.recomputes v = false → s.made v = 0) (gains : t.red v)
      (red : ∀ u, u ≠ v → t.red u → s.red u) (stays : B.slides v = false → ∀ u, s.red u → t.red u)
      (blue : ∀ u, t.blue u = s.blue u) (made : ∀ u, t.made u = bump s.made v u)
      (saved : ∀ u, t.saved u = s.saved u) (reloaded : ∀ u, t.reloaded u = s.reloaded u)
  | store (v : Nat) (inside : v < B.n) (held : s.red v) (red : ∀ u, t.red u = s.red u)
      (blue : ∀ u, t.blue u ↔ s.blue u ∨ u = v) (made : ∀ u, t.made u = s.made u)
      (saved : ∀ u, t.saved u = bump s.saved v u) (reloaded : ∀ u, t.reloaded u = s.reloaded u)
  | load (v : Nat) (inside : v < B.n) (stored : s.blue v) (red : ∀ u, t.red u ↔ s.red u ∨ u = v)
      (blue : ∀ u, t.blue u = s.blue u) (made : ∀ u, t.made u = if T.gives B v then bump s.made v u else s.made u)
      (saved : ∀ u, t.saved u = s.saved u)
      (reloaded : ∀ u, t.reloaded u = if T.gives B v then s.reloaded u else bump s.reloaded v u)

structure Fits (s : State) : Prop where
  fast : sizeOf B s.red ≤ U
  slow : T.hasRoom (sizeOf B s.blue)

/-- So many steps lead from `s` to the state, and all states on the way fit. -/
inductive Path (s : State) : Nat → State → Prop
  | stay : Fits B T U s → Path s 0 s
  | step {k t u} : Path s k t → Step B T t u → Fits B T U u → Path s (k + 1) u

abbrev Reach := Path B T U (.start B T)

def Won (s : State) : Prop :=
  ∀ v, B.isTarget v → if T.redBlue then s.blue v else if B.keep then s.red v else 0 < s.made v

/-- The game can be won within `U` units, at no more than this cost. -/
def CanWin (cost : Nat) : Prop := ∃ k s, Reach B T U k s ∧ Won B T s ∧ s.cost B T ≤ cost

variable {B T U} {s t : State} {k : Nat}

theorem Path.fits (h : Path B T U s k t) : Fits B T U t := by cases h <;> assumption

theorem Tier.gives_eq_false {v c : Nat} (h : c ∈ B.children v) : T.gives B v = false := by
  grind [Tier.gives]

theorem Tier.hasRoom_of_le {a b : Nat} (h : T.hasRoom b) (le : a ≤ b) : T.hasRoom a := by
  cases limit : T.limit <;> simp_all [Tier.hasRoom]
  omega

/-- What is true of each state that is reached. -/
structure Sound (B : Board) (T : Tier) (s : State) : Prop where
  red : ∀ u, s.red u → u < B.n ∧ 0 < s.made u
  blue : ∀ u, s.blue u → u < B.n ∧ (T.gives B u = false → 0 < s.made u ∧ 0 < s.saved u)
  made : ∀ u, 0 < s.made u → u < B.n
  child : ∀ p, 0 < s.made p → ∀ u ∈ B.children p, 0 < s.made u
  reloaded : ∀ u, 0 < s.reloaded u → T.gives B u = false ∧ 0 < s.saved u
  once : ∀ u, T.gives B u = false → B.recomputes u = false → s.made u ≤ 1

theorem Path.sound (h : Reach B T U k s) : Sound B T s := by
  induction h with
  | stay => constructor <;> grind [State.start]
  | step _ step _ ih =>
    have ⟨_, _, _, _, _, _⟩ := ih
    have := @Tier.gives_eq_false B T
    cases step <;> constructor <;> grind [bump]

theorem Sound.cone {seeds : Nat → Prop} (sound : Sound B T s) (made : ∀ v, seeds v → 0 < s.made v) {v : Nat}
    (h : Cone B.children seeds v) : 0 < s.made v :=
  h.least (closed := (0 < s.made ·)) made sound.child

/-- What is true of a state `t` that follows `s`. -/
structure Later (B : Board) (s t : State) : Prop where
  counts : ∀ u, s.made u ≤ t.made u ∧ s.saved u ≤ t.saved u ∧ s.reloaded u ≤ t.reloaded u
  red : ∀ u, t.red u → s.red u ∨ s.made u < t.made u ∨ s.reloaded u < t.reloaded u
  child : ∀ p, s.made p < t.made p → ∀ u ∈ B.children p, s.red u ∨ s.made u < t.made u ∨ s.reloaded u < t.reloaded u
  blue : ∀ u, t.blue u → s.blue u ∨ s.saved u < t.saved u
  /-- A value that comes from the slow memory was in one of the two, or has been made since. -/
  moved : ∀ u, s.saved u < t.saved u ∨ s.reloaded u < t.reloaded u → s.red u ∨ s.blue u ∨ s.made u < t.made u

theorem Path.later (h : Path B T U s k t) : Later B s t := by
  induction h with
  | stay => constructor <;> grind
  | step _ step _ ih =>
    have ⟨_, _, _, _, _⟩ := ih
    have := @Tier.gives_eq_false B T
    cases step <;> constructor <;> grind [bump]

/-- A move that adds to one node's count. -/
theorem cost_of_move {v c : Nat} (inside : v < B.n) (h : ∀ u, t.spent B T u = s.spent B T u + if u = v then c else 0) :
    t.cost B T = s.cost B T + c := by
  rw [State.cost, total_congr fun u _ => h u, total_add, total_single, if_pos inside, State.cost]

/-- The least that has been spent on a node, in a form without products. -/
theorem State.spent_ge (s : State) (B : Board) (T : Tier) (v : Nat) :
    (if 0 < s.made v then B.cost v else 0) + (if 1 < s.made v then B.cost v else 0) +
      (if 0 < s.saved v then T.storeCost B v else 0) + (if 0 < s.reloaded v then T.loadCost B v else 0) ≤
      s.spent B T v := by
  have twice (a k : Nat) : (if 0 < k then a else 0) + (if 1 < k then a else 0) ≤ a * k := by
    obtain _ | _ | k := k <;> simp [Nat.mul_add] <;> omega
  have := twice (B.cost v) (s.made v)
  have := twice (T.storeCost B v) (s.saved v)
  have := twice (T.loadCost B v) (s.reloaded v)
  unfold spent
  omega

theorem weigh_le_sizeOf {nodes : List Nat} {holds : Nat → Bool} (distinct : nodes.Nodup)
    (h : ∀ v ∈ nodes, v < B.n ∧ holds v) : weigh B.size nodes ≤ sizeOf B holds :=
  weigh_le_total distinct fun v mem => by simp [h v mem]

/-- A placement that may not slide has room for the node beside all that was there. -/
theorem room_to_place {v : Nat} (before : Fits B T U s) (after : Fits B T U t) (inside : v < B.n)
    (bare : s.red v = false) (gains : t.red v) (stays : B.slides v = false → ∀ u, s.red u → t.red u) :
    sizeOf B s.red + B.reserved v ≤ U := by
  unfold Board.reserved
  split
  next => exact before.fast
  next => exact Nat.le_trans (total_mono_at (u := v) _ 0 inside (by simp [*]) (by grind)) after.fast

/-! ## Restriction -/

variable {S : Board} {φ : Nat → Nat}

def State.restrict (s : State) (S : Board) (φ : Nat → Nat) : State where
  red v := v < S.n && s.red (φ v)
  blue v := v < S.n && s.blue (φ v)
  made v := if v < S.n then s.made (φ v) else 0
  saved v := if v < S.n then s.saved (φ v) else 0
  reloaded v := if v < S.n then s.reloaded (φ v) else 0

/-- A part of the board whose leaves are leaves of the whole. -/
structure Part (S B : Board) (φ : Nat → Nat) : Prop extends Embedding S B φ where
  leaf : ∀ v < S.n, (B.children (φ v)).isEmpty = (S.children v).isEmpty

theorem Part.costs (e : Part S B φ) {v : Nat} (inside : v < S.n) :
    T.gives S v = T.gives B (φ v) ∧ T.storeCost S v = T.storeCost B (φ v) ∧ T.loadCost S v = T.loadCost B (φ v) := by
  simp [Tier.gives, Tier.storeCost, Tier.loadCost, e.leaf v inside, e.weights v inside]

theorem Fits.restrict (fits : Fits B T U s) (e : Part S B φ) : Fits S T U (s.restrict S φ) := by
  have le (holds : Nat → Bool) : sizeOf S (fun v => v < S.n && holds (φ v)) ≤ sizeOf B holds :=
    Nat.le_trans (total_mono fun v inside => by simp [inside, e.weights v inside]) (total_comp_le e.lt e.injective)
  exact ⟨Nat.le_trans (le _) fits.fast, T.hasRoom_of_le fits.slow (le _)⟩

theorem State.cost_restrict (s : State) (e : Part S B φ) : (s.restrict S φ).cost S T ≤ s.cost B T :=
  Nat.le_trans (total_mono fun v inside => by simp [spent, restrict, inside, e.costs inside, e.weights v inside])
    (total_comp_le e.lt e.injective)

theorem Step.restrict (h : Step B T s t) (e : Part S B φ) : Step S T (s.restrict S φ) (t.restrict S φ) := by
  have injective := e.injective
  cases h with
  | drop => apply Step.drop <;> grind [State.restrict]
  | place v =>
    by_cases listed : ∃ u < S.n, φ u = v
    · obtain ⟨u, inside, rfl⟩ := listed
      have := (e.costs (T := T) inside).1
      have := e.edge u
      have := e.slides u inside
      have := e.recomputes u inside
      apply Step.place u <;> grind [State.restrict, bump]
    · apply Step.drop <;> grind [State.restrict, bump]
  | store v =>
    by_cases listed : ∃ u < S.n, φ u = v
    · obtain ⟨u, inside, rfl⟩ := listed
      apply Step.store u <;> grind [State.restrict, bump]
    · apply Step.drop <;> grind [State.restrict, bump]
  | load v =>
    by_cases listed : ∃ u < S.n, φ u = v
    · obtain ⟨u, inside, rfl⟩ := listed
      have := (e.costs (T := T) inside).1
      apply Step.load u <;> grind [State.restrict, bump]
    · apply Step.drop <;> grind [State.restrict, bump]

theorem Path.restrict (h : Reach B T U k s) (e : Part S B φ) : Reach S T U k (s.restrict S φ) := by
  have start : (State.start B T).restrict S φ = .start S T := by
    simp only [State.restrict, State.start, State.mk.injEq, Bool.and_false, ite_self, and_true, true_and]
    funext v
    by_cases inside : v < S.n <;> simp [inside, e.lt, e.costs]
  induction h with
  | stay fits => exact start ▸ .stay (start ▸ fits.restrict e)
  | step _ step fits ih => exact ih.step (step.restrict e) (fits.restrict e)

theorem CanWin.restrict {c : Nat} (h : CanWin B T U c) (e : Part S B φ) (keep : S.keep = B.keep)
    (targets : ∀ v < S.n, S.isTarget v → B.isTarget (φ v)) : CanWin S T U c := by
  obtain ⟨k, s, reach, won, cost⟩ := h
  refine ⟨k, _, reach.restrict e, fun v target => ?_, Nat.le_trans (s.cost_restrict e) cost⟩
  have inside := Board.lt_of_isTarget target
  simpa [State.restrict, inside, keep] using won _ (targets v inside target)

end Pebbling.Spill
