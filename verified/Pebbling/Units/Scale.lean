import Pebbling.Specification
import Pebbling.Units.Play

/-!
# From the specification to a board

A legal strategy whose amounts are multiples of `1 / Q` is a win on the board that counts in those
parts, with sizes and costs as multiples of one unit each.
-/

namespace Pebbling

def Game.kind : Game → Kind
  | .black => .black
  | .blackWhite | .fractional => .white
  | .reversible => .reversible

/-- `B` is the game on `G` under `R`. Its sizes count in `sizeUnit`, and its costs give `price`
when counted in `costUnit`. -/
structure Models (G : Graph) (R : Rules) (price : Nat → Rat) (B : Board)
    (sizeUnit costUnit : Rat) : Prop where
  n : B.n = G.nodes
  kind : B.kind = R.game.kind
  slide : B.slide = (R.slide && R.game ≠ .reversible)
  recompute : B.recompute = R.recompute
  once : ∀ v < G.nodes, B.once v = G.once v
  inPlace : ∀ v < G.nodes, B.inPlace v = G.inPlace v
  keep : B.keep = decide (R.ending = .keep)
  children : ∀ v < G.nodes, B.children v = G.children v
  targets : ∀ v, B.isTarget v ↔ v ∈ G.targets
  size : ∀ v < G.nodes, G.size v = B.size v * sizeUnit
  cost : ∀ v < G.nodes, price v = B.cost v * costUnit
  sizeUnit_pos : 0 < sizeUnit
  costUnit_pos : 0 < costUnit

def Move.amounts : Move → List Rat
  | .place _ a lifts => a :: lifts.map (·.2)
  | .remove _ a | .guess _ a | .confirm _ a => [a]

/-- Every amount is a whole number of parts, when a pebble has `Q`. -/
def OnGrid (Q : Nat) (moves : List Move) : Prop :=
  ∀ move ∈ moves, ∀ a ∈ move.amounts, ∃ units : Int, a * Q = units

/-- The parts of a pebble, if the rules fix them. -/
def Rules.parts (R : Rules) : Option Nat := if R.game = .fractional then R.denominator else some 1

variable {G : Graph} {R : Rules} {price : Nat → Rat} {B : Board} {sizeUnit costUnit : Rat}
  {C : Configuration} {s : State} {moves : List Move}

theorem Rules.Allows.pos {a : Rat} (h : R.Allows a) : 0 < a := by grind

theorem Allowed.allows {move : Move} (h : Allowed G R C move) : ∀ a ∈ move.amounts, R.Allows a := by
  cases move <;> simp only [Allowed, Move.amounts] at h ⊢ <;> grind

theorem Allowed.worksOn_lt {move : Move} (h : Allowed G R C move) {v : Nat}
    (works : move.worksOn R = some v) : v < G.nodes := by
  cases move <;> have := h.1 <;> simp [Move.worksOn] at works <;> omega

theorem LegalFrom.works_inside (legal : LegalFrom G R C moves) :
    ∀ v ∈ moves.filterMap (Move.worksOn R), v < G.nodes := by
  induction moves generalizing C with
  | nil => simp
  | cons move moves ih =>
    have := ih legal.2
    have own (v) : move.worksOn R = some v → v < G.nodes := legal.1.worksOn_lt
    grind

theorem LegalFrom.onGrid (h : LegalFrom G R C moves) {Q : Nat} (parts : R.parts = some Q) :
    OnGrid Q moves := by
  induction moves generalizing C with
  | nil => simp [OnGrid]
  | cons move moves ih =>
    refine List.forall_mem_cons.2 ⟨fun a ha => ?_, ih h.2⟩
    have allows := h.1.allows a ha
    have whole : (a * Q).den = 1 := by
      unfold Rules.parts at parts
      split at parts
      · grind
      · obtain rfl : a = 1 := by grind
        simp
    exact ⟨(a * Q).num, Rat.ext rfl whole⟩

/-- Finitely many fractions have a common denominator. -/
theorem exists_grid (moves : List Move) : ∃ Q, 0 < Q ∧ OnGrid Q moves := by
  suffices ∀ amounts : List Rat, ∃ Q : Nat, 0 < Q ∧ ∀ a ∈ amounts, ∃ units : Int, a * Q = units by
    obtain ⟨Q, pos, h⟩ := this (moves.flatMap Move.amounts)
    exact ⟨Q, pos, fun move hm a ha => h a (List.mem_flatMap.2 ⟨move, hm, ha⟩)⟩
  intro amounts
  induction amounts with
  | nil => exact ⟨1, by simp⟩
  | cons a amounts ih =>
    obtain ⟨Q, pos, h⟩ := ih
    refine ⟨a.den * Q, Nat.mul_pos a.den_pos pos, List.forall_mem_cons.2 ⟨⟨a.num * Q, ?_⟩, ?_⟩⟩
    · have : a * a.den = a.num := by
        conv => lhs; lhs; rw [← Rat.mkRat_self a, Rat.mkRat_eq_div]
        exact Rat.div_mul_cancel (by simpa using a.den_nz)
      simp [← this, Rat.mul_assoc, Rat.intCast_natCast]
    · intro x hx
      obtain ⟨units, hu⟩ := h x hx
      exact ⟨units * a.den, by simp [← hu, Rat.intCast_natCast]; grind⟩

/-- `s` is `C`, counted in parts. -/
structure Represents (B : Board) (C : Configuration) (s : State) : Prop where
  sizes : C.black.size = B.n ∧ C.white.size = B.n ∧ C.visited.size = B.n
  black : ∀ v, C.black[v]! * B.parts = s.b v
  white : ∀ v, C.white[v]! * B.parts = s.w v
  seen : ∀ v, s.seen v ↔ C.visited[v]! = true
  capacity : ∀ v, s.b v + s.w v ≤ B.parts
  no_white : B.kind ≠ .white → ∀ v, s.w v = 0

theorem getElem!_modify {α : Type} [Inhabited α] (xs : Array α) {v : Nat} (f : α → α)
    (h : v < xs.size) (u : Nat) : (xs.modify v f)[u]! = if u = v then f xs[v]! else xs[u]! := by
  grind

theorem lift_spec (black : Array Rat) (lifts : List (Nat × Rat)) (h : ∀ l ∈ lifts, l.1 < black.size) :
    (lift black lifts).size = black.size ∧ ∀ u, (lift black lifts)[u]! = black[u]! - lifted u lifts := by
  induction lifts generalizing black with
  | nil => simp [lift, lifted]; grind
  | cons l lifts ih =>
    have ⟨size, entry⟩ := ih (black.modify l.1 (· - l.2)) (by grind)
    refine ⟨by simpa [lift] using size, fun u => ?_⟩
    rw [lift, entry, getElem!_modify _ _ (h l (by simp))]
    by_cases same : l.1 = u <;> simp [lifted, same] <;> grind

theorem lifted_units {Q : Nat} (u : Nat) (lifts : List (Nat × Rat))
    (h : ∀ l ∈ lifts, ∃ units : Nat, l.2 * Q = units) :
    ∃ units : Nat, lifted u lifts * Q = units ∧ (0 < units → ∃ l ∈ lifts, l.1 = u) := by
  induction lifts with
  | nil => exact ⟨0, by simp [lifted]⟩
  | cons l lifts ih =>
    obtain ⟨rest, eq, some⟩ := ih (by grind)
    obtain ⟨own, _⟩ := h l (by simp)
    by_cases same : l.1 = u
    · exact ⟨own + rest, by simp [lifted, same] at eq ⊢; grind, by grind⟩
    · exact ⟨rest, by simpa [lifted, same] using eq, by grind⟩

/-- Amounts compare as their units do. -/
theorem le_iff_units {Q x y : Nat} {a b : Rat} (pos : 0 < Q) (ha : a * Q = x) (hb : b * Q = y) :
    a ≤ b ↔ x ≤ y := by
  rw [← Rat.natCast_le_natCast, ← ha, ← hb, ← Rat.not_lt, ← Rat.not_lt,
    Rat.mul_lt_mul_right (Rat.natCast_pos.2 pos)]

theorem positive_units {Q : Nat} {a : Rat} (parts : 0 < Q) (pos : 0 < a)
    (grid : ∃ units : Int, a * Q = units) : ∃ units : Nat, a * Q = units ∧ 0 < units := by
  obtain ⟨units, h⟩ := grid
  have : 0 < units := Rat.intCast_pos.1 (h ▸ Rat.mul_pos pos (Rat.natCast_pos.2 parts))
  exact ⟨units.toNat, by rw [h, ← Rat.intCast_natCast]; congr 1; omega, by omega⟩

theorem Represents.ready (rep : Represents B C s) (m : Models G R price B sizeUnit costUnit)
    {v : Nat} (hv : v < G.nodes) (ready : Ready G C v) : s.Ready B v := by
  refine ⟨m.n ▸ hv, fun u hu => Rat.natCast_inj.1 ?_⟩
  have := ready u (m.children v hv ▸ hu)
  rw [Rat.natCast_add, ← rep.black, ← rep.white, ← Rat.add_mul, this, Rat.one_mul]

theorem Represents.has_room (rep : Represents B C s) (valid : B.Valid) {v x : Nat} {a : Rat}
    (ha : a * B.parts = x) (h : C.black[v]! + C.white[v]! + a ≤ 1) : s.b v + s.w v + x ≤ B.parts :=
  (le_iff_units valid.parts_pos (by simp [Rat.add_mul, rep.black, rep.white, ha]) (by simp)).1 h

theorem natCast_sub {x y : Nat} (h : y ≤ x) : ((x - y : Nat) : Rat) = x - y := by
  obtain ⟨z, rfl⟩ := Nat.exists_eq_add_of_le h
  simp
  grind

theorem Represents.place (rep : Represents B C s) (m : Models G R price B sizeUnit costUnit)
    (valid : B.Valid) {v : Nat} {a : Rat} {lifts : List (Nat × Rat)}
    (allowed : Allowed G R C (.place v a lifts))
    (grid : ∀ x ∈ (Move.place v a lifts).amounts, ∃ units : Nat, x * B.parts = units ∧ 0 < units) :
    ∃ t, Represents B (C.after (.place v a lifts)) t ∧ Step B s t 2 (B.cost v) := by
  obtain ⟨hv, _, ready, room, fresh, lifting⟩ := allowed
  have ⟨sizes, black, white, seen, capacity, no_white⟩ := rep
  have n := m.n
  obtain ⟨x, hx, _⟩ := grid a (by simp [Move.amounts])
  have room := rep.has_room valid hx room
  have ⟨gone, hgone⟩ := Classical.skolem.1 fun u => lifted_units (Q := B.parts) u lifts
    fun l hl => (grid l.2 (by grind [Move.amounts])).imp fun _ h => h.1
  have below (l) (hl : l ∈ lifts) : l.1 < v :=
    valid.child_lt (m.children v hv ▸ (lifting l hl).2.2.1)
  have gone_le (u) : gone u ≤ s.b u ∧ (0 < gone u → u < v ∧ B.slides v) := by
    by_cases pos : 0 < gone u
    · obtain ⟨l, hl, rfl⟩ := (hgone u).2 pos
      have := lifting l hl
      exact ⟨(le_iff_units valid.parts_pos (hgone _).1 (black _)).1 this.2.2.2.2.1,
        fun _ => ⟨below l hl, by simp [Board.slides, m.slide, m.inPlace v hv, this.1, this.2.1, this.2.2.2.2.2]⟩⟩
    · omega
  have ⟨size, entry⟩ := lift_spec (C.black.modify v (· + a)) lifts (by grind)
  have full : C.black[v]! + a = 1 ↔ s.b v + x = B.parts := by
    have sum : (C.black[v]! + a) * B.parts = (s.b v + x : Nat) := by simp [Rat.add_mul, black, hx]
    rw [Rat.le_antisymm_iff, le_iff_units valid.parts_pos sum (Rat.one_mul _),
      le_iff_units valid.parts_pos (Rat.one_mul _) sum]
    omega
  refine ⟨⟨fun u => if u = v then s.b v + x else s.b u - gone u, s.w,
    fun u => s.seen u ∨ u = v ∧ s.b v + x = B.parts⟩, ⟨?_, fun u => ?_, white, fun u => ?_, ?_, no_white⟩, ?_⟩
  · simpa [Configuration.after, size] using sizes
  · simp only [Configuration.after, entry, getElem!_modify C.black _ (show v < _ by omega)]
    split
    next same =>
      have none : gone u = 0 := by have := gone_le u; omega
      simp [Rat.sub_eq_add_neg, Rat.add_mul, Rat.neg_mul, (hgone u).1, none, black, hx,
        Rat.add_zero]
    next =>
      simp [natCast_sub (gone_le u).1, Rat.sub_eq_add_neg, Rat.add_mul, Rat.neg_mul, (hgone u).1, black]
  · simp only [Configuration.after, getElem!_modify C.visited _ (show v < _ by omega), seen]
    split <;> simp_all only [Bool.or_eq_true, decide_eq_true_eq, true_and, false_and, or_false]
  · intro u
    have := capacity u
    simp only
    split
    next same => rw [same]; omega
    next => omega
  · refine .place v (rep.ready m hv ready) (by simpa) (fun u hu => ?_) (by simp) ?_ (by simp) (by simp)
    · have := gone_le u
      simp only [hu, if_false]
      exact ⟨by omega, fun slide => by simp [slide] at this; omega⟩
    · rw [Board.recomputes, m.recompute, m.once v hv, seen]
      exact fun once => fresh.resolve_left fun ⟨all, own⟩ => by simp [all, own] at once

/-- Each move is a step, at the cost of the node that it works on. -/
theorem Represents.step (rep : Represents B C s) (m : Models G R price B sizeUnit costUnit)
    (valid : B.Valid) {move : Move} (allowed : Allowed G R C move)
    (grid : ∀ a ∈ move.amounts, ∃ units : Int, a * B.parts = units) :
    ∃ t, Represents B (C.after move) t ∧ Step B s t 2 (weigh B.cost (move.worksOn R).toList) := by
  have grid a ha := positive_units valid.parts_pos (allowed.allows a ha).pos (grid a ha)
  have ⟨sizes, black, white, seen, capacity, no_white⟩ := rep
  have n := m.n
  have kind : (B.kind = .white ↔ R.HasWhite) ∧ (B.kind = .reversible ↔ R.game = .reversible) := by
    rw [m.kind, Rules.HasWhite]
    cases R.game <;> simp [Game.kind]
  cases move with
  | place v a lifts => simpa [Move.worksOn] using rep.place m valid allowed grid
  | remove v a =>
    obtain ⟨hv, _, held, ready⟩ := allowed
    obtain ⟨x, hx, _⟩ := grid a (by simp [Move.amounts])
    have held := (le_iff_units valid.parts_pos hx (black v)).1 held
    refine ⟨{ s with b := fun u => if u = v then s.b v - x else s.b u },
      ⟨by simpa [Configuration.after] using sizes, fun u => ?_, white, seen, ?_, no_white⟩, ?_⟩
    · simp only [Configuration.after, getElem!_modify C.black _ (show v < _ by omega)]
      split
      · rw [natCast_sub held, ← black, ← hx]; simp [Rat.sub_eq_add_neg, Rat.add_mul, Rat.neg_mul]
      · exact black u
    · clear black white grid hx; grind
    · by_cases game : R.game = .reversible
      · exact .clear v (kind.2.2 game) (rep.ready m hv (ready game)) (by simp; omega)
          (by simp +contextual) (by simp) (by simp) (by simp [Move.worksOn, game])
      · exact .free (fun u => by simp only; split <;> simp [*]) (by simp [kind.2, game]) (by simp) (by simp)
  | guess v a =>
    obtain ⟨hv, _, game, room⟩ := allowed
    obtain ⟨x, hx, _⟩ := grid a (by simp [Move.amounts])
    have room := rep.has_room valid hx room
    refine ⟨{ s with w := fun u => if u = v then s.w v + x else s.w u },
      ⟨by simpa [Configuration.after] using sizes, black, fun u => ?_, seen, ?_,
        by simp [kind.1.2 game]⟩, ?_⟩
    · simp only [Configuration.after, getElem!_modify C.white _ (show v < _ by omega)]
      split <;> simp [Rat.add_mul, white, hx]
    · clear black white grid hx; grind
    · exact .free (by simp) (by simp) (fun u => by simp only; split <;> simp [*]) (by simp)
  | confirm v a =>
    obtain ⟨hv, _, game, ready, held⟩ := allowed
    obtain ⟨x, hx, _⟩ := grid a (by simp [Move.amounts])
    have held := (le_iff_units valid.parts_pos hx (white v)).1 held
    refine ⟨{ s with w := fun u => if u = v then s.w v - x else s.w u },
      ⟨by simpa [Configuration.after] using sizes, black, fun u => ?_, seen, ?_,
        by simp [kind.1.2 game]⟩, ?_⟩
    · simp only [Configuration.after, getElem!_modify C.white _ (show v < _ by omega)]
      split
      · rw [natCast_sub held, ← white, ← hx]; simp [Rat.sub_eq_add_neg, Rat.add_mul, Rat.neg_mul]
      · exact white u
    · clear black white grid hx; grind
    · exact .confirm v (rep.ready m hv ready) (by simp; omega) (by simp) (by simp +contextual)
        (by simp) (by simp [Move.worksOn])

theorem Represents.load (rep : Represents B C s) (m : Models G R price B sizeUnit costUnit) :
    C.load G * B.parts = s.load B * sizeUnit := by
  suffices ∀ n ≤ G.nodes,
      ((List.range n).map fun v => (C.black[v]! + C.white[v]!) * G.size v).sum * B.parts =
        total n (fun v => (s.b v + s.w v) * B.size v) * sizeUnit by
    simpa [Configuration.load, State.load, m.n] using this G.nodes (Nat.le_refl _)
  intro n hn
  induction n with
  | zero => simp [total]
  | succ n ih =>
    simp only [List.range_succ, List.map_append, List.sum_append, Rat.add_mul _ _ (B.parts : Rat),
      ih (by omega), total, Rat.natCast_add, Rat.natCast_mul, ← rep.black, ← rep.white,
      List.map_cons, List.map_nil, List.sum_cons, List.sum_nil, m.size n hn]
    grind

theorem Represents.outside (rep : Represents B C s) {v : Nat} (hv : B.n ≤ v) :
    s.b v = 0 ∧ s.w v = 0 := by
  have ⟨sizes, black, white, _, _, _⟩ := rep
  have zero : (default : Rat) = 0 := rfl
  have black := (black v).symm
  have white := (white v).symm
  rw [getElem!_neg _ _ (by omega), zero, Rat.zero_mul, Rat.natCast_eq_zero_iff] at black white
  exact ⟨black, white⟩

theorem Represents.fits (rep : Represents B C s) (m : Models G R price B sizeUnit costUnit)
    {U : Nat} (within : C.load G * B.parts < (U + 1 : Nat) * sizeUnit) : Fits B U s := by
  rw [rep.load m, Rat.mul_lt_mul_right m.sizeUnit_pos, Rat.natCast_lt_natCast] at within
  exact ⟨by omega, rep.capacity, rep.no_white, fun _ => rep.outside⟩

theorem Represents.won (rep : Represents B C s) (m : Models G R price B sizeUnit costUnit)
    (finished : Finished G R C) : Won B s := by
  have zero {x : Nat} {a : Rat} (h : a * B.parts = x) (ha : a = 0) : x = 0 := by
    simpa [ha] using h.symm
  have inside (v) : v < G.nodes ∨ s.b v = 0 ∧ s.w v = 0 :=
    (Nat.lt_or_ge v G.nodes).imp id fun h => rep.outside (m.n ▸ h)
  refine ⟨fun v => ?_, fun keep v target => ?_, fun keep v target => ?_, fun _ v pos => ?_⟩
  · exact (inside v).elim (fun hv => zero (rep.white v) (finished.2 v hv).1) (·.2)
  · have := finished.1 v ((m.targets v).1 target)
    rw [if_pos (by simpa [m.keep] using keep)] at this
    simpa [this] using (rep.black v).symm
  · have := finished.1 v ((m.targets v).1 target)
    rw [if_neg (by simpa [m.keep] using keep)] at this
    exact (rep.seen v).2 this
  · obtain bare | ⟨keep, target⟩ := (finished.2 v ((inside v).resolve_right (by omega))).2
    · have := zero (rep.black v) bare; omega
    · exact ⟨by simp [m.keep, keep], (m.targets v).2 target⟩

theorem Represents.empty (m : Models G R price B sizeUnit costUnit) :
    Represents B (.empty G) .empty := by
  have zero : (default : Rat) = 0 := rfl
  have entry (v : Nat) : (Array.replicate G.nodes (0 : Rat))[v]! = 0 := by grind
  refine ⟨?_, ?_, ?_, fun v => ?_, ?_, ?_⟩ <;> simp only [Configuration.empty, State.empty, entry]
  case refine_4 => by_cases hv : v < G.nodes <;> simp [hv]
  all_goals simp [m.n]

/-- What the moves come to, if a move that works on `v` comes to `price v`. -/
def priced (R : Rules) (price : Nat → Rat) (moves : List Move) : Rat :=
  ((moves.filterMap (Move.worksOn R)).map price).sum

theorem LegalFrom.finish (legal : LegalFrom G R C moves) (m : Models G R price B sizeUnit costUnit)
    (valid : B.Valid) (rep : Represents B C s) (grid : OnGrid B.parts moves) {U : Nat}
    (within : peakFrom G C moves * B.parts < (U + 1 : Nat) * sizeUnit) :
    ∃ k c : Nat, Finish B U (Won B) s k c ∧ priced R price moves = c * costUnit := by
  induction moves generalizing C s with
  | nil => exact ⟨0, 0, .done _ _ (rep.fits m within) (rep.won m legal), by simp [priced]⟩
  | cons move moves ih =>
    have ⟨own, rest⟩ := List.forall_mem_cons.1 grid
    have part {x : Rat} (h : x ≤ peakFrom G C (move :: moves)) :
        x * B.parts < (U + 1 : Nat) * sizeUnit :=
      Std.lt_of_le_of_lt (Rat.mul_le_mul_of_nonneg_right h Rat.natCast_nonneg) within
    obtain ⟨t, next, step⟩ := rep.step m valid legal.1 own
    obtain ⟨k, c, finish, eq⟩ := ih legal.2 next rest (part (by simp only [peakFrom]; grind))
    refine ⟨_, _, .step (rep.fits m (part (by simp only [peakFrom]; grind))) step finish, ?_⟩
    unfold priced at eq ⊢
    cases works : move.worksOn R with
    | none => simpa [works] using eq
    | some v => simp [works, eq, m.cost v (legal.1.worksOn_lt works), Rat.add_mul, Rat.add_comm]

/-- On a grid, the peak is a whole number of units. -/
theorem LegalFrom.peak_units (legal : LegalFrom G R C moves) (m : Models G R price B sizeUnit costUnit)
    (valid : B.Valid) (rep : Represents B C s) (grid : OnGrid B.parts moves) :
    ∃ U : Nat, peakFrom G C moves * B.parts = U * sizeUnit := by
  induction moves generalizing C s with
  | nil => exact ⟨_, rep.load m⟩
  | cons move moves ih =>
    have ⟨own, rest⟩ := List.forall_mem_cons.1 grid
    obtain ⟨_, next, _⟩ := rep.step m valid legal.1 own
    rw [peakFrom, Rat.max_def]
    split
    · exact ih legal.2 next rest
    · exact ⟨_, rep.load m⟩

/-- A legal strategy is a win within each number of units that is not a whole unit below it. -/
theorem Legal.canWin (legal : Legal G R moves) (m : Models G R price B sizeUnit costUnit)
    (valid : B.Valid) (grid : OnGrid B.parts moves) {U : Nat}
    (within : pebbles G moves * B.parts < (U + 1 : Nat) * sizeUnit) :
    ∃ c : Nat, CanWin B U c ∧ priced R price moves = c * costUnit :=
  have ⟨k, c, finish, eq⟩ := LegalFrom.finish legal m valid (.empty m) grid within
  ⟨c, ⟨k, finish⟩, eq⟩

end Pebbling
