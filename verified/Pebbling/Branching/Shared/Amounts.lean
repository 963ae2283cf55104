import Pebbling.Branching.Shared.Values
import Pebbling.Units.Scale

/-!
# From amounts of pebble to legal moves

The proofs say only how much black and white each node has at each state of a program. This file
fills in the moves between two such states, in the order of §6.2 of the paper. Amounts are in units.
-/

namespace Pebbling

/-- A pebble on a node that does not vary gives nothing away, so it counts for nothing. -/
def Dag.weighted (D : Dag) (goal : Goal) : Graph :=
  { D.graph with size := match goal with | .value => fun _ => 1 | .decision => fun v => if v < D.root then 1 else 0 }

/-- With the value goal this is `Needs`. -/
def Dag.NeedsFor (D : Dag) (goal : Goal) (game : Game) (ending : Ending) (p : Rat) : Prop :=
  ∀ moves, Legal (D.weighted goal) (.plain game ending) moves → p ≤ pebbles (D.weighted goal) moves

/-- A game that a program's pebbles can be played in, within `limit` units. -/
structure BoundedGame where
  dag : Dag
  goal : Goal
  game : Game
  ending : Ending
  /-- The units of a whole pebble. -/
  parts : Nat
  limit : Nat
  parts_pos : 0 < parts
  whole : game ≠ .fractional → parts = 1
  removes_freely : game ≠ .reversible

namespace BoundedGame

variable (B : BoundedGame)

abbrev rules : Rules := .plain B.game B.ending

abbrev graph : Graph := B.dag.weighted B.goal

def amount (units : Nat) : Rat := units / B.parts

/-- So much black and white is allowed. -/
structure Fits (b w : Nat → Nat) : Prop where
  capacity : ∀ v < B.dag.nodes, b v + w v ≤ B.parts
  load : total (B.dag.varying B.goal) (fun v => b v + w v) ≤ B.limit
  no_white : B.game = .black → ∀ v < B.dag.nodes, w v = 0

/-- `seen` says that the root has been fully black before. -/
structure Shows (seen : Prop) (C : Configuration) (b w : Nat → Nat) : Prop where
  sizes : C.black.size = B.dag.nodes ∧ C.white.size = B.dag.nodes ∧ C.visited.size = B.dag.nodes
  black : ∀ v < B.dag.nodes, C.black[v]! = B.amount (b v)
  white : ∀ v < B.dag.nodes, C.white[v]! = B.amount (w v)
  visited : seen ∨ b B.dag.root = B.parts → C.visited[B.dag.root]!

/-- Legal moves end the game from these amounts, within the limit. -/
def CanEnd (seen : Prop) (b w : Nat → Nat) : Prop :=
  ∀ C, B.Shows seen C b w →
    ∃ moves, LegalFrom B.graph B.rules C moves ∧ peakFrom B.graph C moves ≤ B.amount B.limit

def Ready (b w : Nat → Nat) (v : Nat) : Prop := ∀ c ∈ B.dag.children v, b c + w c = B.parts

theorem amount_mul (x : Nat) : B.amount x * B.parts = x :=
  Rat.div_mul_cancel (by simpa using Nat.ne_of_gt B.parts_pos)

theorem amount_le {x y : Nat} : B.amount x ≤ B.amount y ↔ x ≤ y :=
  le_iff_units B.parts_pos (B.amount_mul x) (B.amount_mul y)

theorem amount_add (x y : Nat) : B.amount (x + y) = B.amount x + B.amount y := by
  simp [amount, Rat.div_def, Rat.add_mul]

theorem amount_sub {x y : Nat} (h : y ≤ x) : B.amount (x - y) = B.amount x - B.amount y := by
  have := B.amount_add (x - y) y
  grind

@[simp] theorem amount_zero : B.amount 0 = 0 := by simp [amount, Rat.div_def]

@[simp] theorem amount_parts : B.amount B.parts = 1 :=
  Rat.mul_inv_cancel _ (by simpa using Nat.ne_of_gt B.parts_pos)

theorem allows {x : Nat} (pos : 0 < x) (le : x ≤ B.parts) : B.rules.Allows (B.amount x) := by
  have := mt (B.amount_le (x := x) (y := 0)).1 (by omega)
  have := B.amount_le.2 le
  by_cases game : B.game = .fractional
  · simp_all [Rules.Allows, Rules.plain, Rat.not_le]
  · obtain rfl : x = B.parts := by have := B.whole game; omega
    simp [Rules.Allows, Rules.plain, game]

variable {B} {seen : Prop} {b w b' w' : Nat → Nat} {C : Configuration} {v : Nat}

theorem Fits.of_le (fits : B.Fits b w) (le : ∀ v < B.dag.nodes, b' v ≤ b v ∧ w' v ≤ w v) : B.Fits b' w' where
  capacity v hv := by have := fits.capacity v hv; grind
  load := Nat.le_trans (total_mono (by have := B.dag.varying_le B.goal; grind)) fits.load
  no_white game v hv := by have := fits.no_white game v hv; grind

theorem Fits.hasWhite (fits : B.Fits b w) (hv : v < B.dag.nodes) (pos : 0 < w v) : B.rules.HasWhite := by
  have := fits.no_white
  have := B.removes_freely
  cases game : B.game <;> grind [Rules.plain]

theorem Shows.load_le (shows : B.Shows seen C b w) (fits : B.Fits b w) : C.load B.graph ≤ B.amount B.limit := by
  suffices ∀ n ≤ B.dag.nodes, ((List.range n).map fun v => (C.black[v]! + C.white[v]!) * B.graph.size v).sum =
      B.amount (total (min n (B.dag.varying B.goal)) fun v => b v + w v) from
    Std.le_trans (Std.le_of_eq (this _ (Nat.le_refl _)))
      (B.amount_le.2 (Nat.le_trans (total_prefix (Nat.min_le_right ..)) fits.load))
  intro n hn
  induction n with
  | zero => simp [total]
  | succ n ih =>
    have size : B.graph.size n = if n < B.dag.varying B.goal then 1 else 0 := by
      unfold graph
      cases B.goal <;> simp [Dag.weighted, Dag.varying, Nat.lt_of_succ_le hn] <;> rfl
    rw [List.range_succ, List.map_append, List.sum_append, ih (by omega)]
    by_cases varies : n < B.dag.varying B.goal
    · rw [Nat.min_eq_left varies, Nat.min_eq_left (by omega)]
      simp [total, amount_add, shows.black n hn, shows.white n hn, Rat.add_zero, size, varies]
    · rw [Nat.min_eq_right (by omega), Nat.min_eq_right (by omega)]
      simp [size, varies, Rat.add_zero]

theorem Shows.ready (shows : B.Shows seen C b w) (hv : v < B.dag.nodes) (ready : B.Ready b w v) :
    Pebbling.Ready B.graph C v := fun c hc => by
  have inside := Nat.lt_trans (B.dag.child_lt hc) hv
  rw [shows.black c inside, shows.white c inside, ← amount_add, ready c hc, amount_parts]

theorem Shows.has_room (shows : B.Shows seen C b w) (hv : v < B.dag.nodes) {x : Nat} (room : b v + w v + x ≤ B.parts) :
    C.black[v]! + C.white[v]! + B.amount x ≤ 1 := by
  rwa [shows.black v hv, shows.white v hv, ← amount_add, ← amount_add, ← B.amount_parts, amount_le]

theorem CanEnd.before (rest : B.CanEnd seen b' w') (fits : B.Fits b w) (move : Move)
    (plays : ∀ C, B.Shows seen C b w → Allowed B.graph B.rules C move ∧ B.Shows seen (C.after move) b' w') :
    B.CanEnd seen b w := by
  intro C shows
  have ⟨allowed, next⟩ := plays C shows
  have ⟨moves, legal, peak⟩ := rest _ next
  have := shows.load_le fits
  exact ⟨move :: moves, ⟨allowed, legal⟩, by simp only [peakFrom]; grind⟩

theorem CanEnd.congr (rest : B.CanEnd seen b' w') (same : ∀ v < B.dag.nodes, b' v = b v ∧ w' v = w v) :
    B.CanEnd seen b w := by
  intro C ⟨sizes, black, white, visited⟩
  have := same B.dag.root B.dag.root_lt
  exact rest C ⟨sizes, by grind, by grind, by grind⟩

/-! ## The four moves, each played backwards from amounts that can end the game -/

theorem CanEnd.remove {x : Nat} (rest : B.CanEnd seen (fun u => if u = v then b v - x else b u) w)
    (fits : B.Fits b w) (hv : v < B.dag.nodes) (pos : 0 < x) (le : x ≤ b v) : B.CanEnd seen b w := by
  have := fits.capacity v hv
  refine rest.before fits (.remove v (B.amount x)) fun C ⟨sizes, black, white, visited⟩ => ⟨?_, ?_⟩
  · exact ⟨hv, B.allows pos (by omega), black v hv ▸ B.amount_le.2 le, fun h => (B.removes_freely h).elim⟩
  · have := B.amount_sub le
    exact ⟨by simpa [Configuration.after] using sizes, by grind [Configuration.after], white,
      by grind [Configuration.after]⟩

theorem CanEnd.guess {x : Nat} (rest : B.CanEnd seen b fun u => if u = v then w v + x else w u)
    (fits : B.Fits b w) (hv : v < B.dag.nodes) (pos : 0 < x) (room : b v + w v + x ≤ B.parts)
    (game : B.rules.HasWhite) : B.CanEnd seen b w := by
  refine rest.before fits (.guess v (B.amount x)) fun C shows => ⟨?_, ?_⟩
  · exact ⟨hv, B.allows pos (by omega), game, shows.has_room hv room⟩
  · have ⟨sizes, black, white, visited⟩ := shows
    have := B.amount_add (w v) x
    exact ⟨by simpa [Configuration.after] using sizes, black, by grind [Configuration.after], visited⟩

theorem CanEnd.confirm {x : Nat} (rest : B.CanEnd seen b fun u => if u = v then w v - x else w u)
    (fits : B.Fits b w) (hv : v < B.dag.nodes) (ready : B.Ready b w v) (le : x ≤ w v) : B.CanEnd seen b w := by
  obtain rfl | pos := Nat.eq_zero_or_pos x
  · exact rest.congr (by grind)
  have := fits.capacity v hv
  refine rest.before fits (.confirm v (B.amount x)) fun C shows => ⟨?_, ?_⟩
  · exact ⟨hv, B.allows pos (by omega), fits.hasWhite hv (by omega), shows.ready hv ready,
      shows.white v hv ▸ B.amount_le.2 le⟩
  · have ⟨sizes, black, white, visited⟩ := shows
    have := B.amount_sub le
    exact ⟨by simpa [Configuration.after] using sizes, black, by grind [Configuration.after], visited⟩

private theorem lifted_map {nodes : List Nat} (distinct : nodes.Nodup) (f : Nat → Rat) (u : Nat) :
    lifted u (nodes.map fun c => (c, f c)) = if u ∈ nodes then f u else 0 := by
  unfold lifted
  induction nodes <;> grind

theorem CanEnd.place (rest : B.CanEnd seen b' w) (fits : B.Fits b w) (hv : v < B.dag.nodes) (ready : B.Ready b w v)
    (rises : b v < b' v) (room : b' v + w v ≤ B.parts)
    (slides : ∀ u < B.dag.nodes, u ≠ v → b' u = b u ∨ b' u < b u ∧ u ∈ B.dag.children v) : B.CanEnd seen b w := by
  let falling := (B.dag.children v).filter fun c => b' c < b c
  let lifts := falling.map fun c => (c, B.amount (b c - b' c))
  have inside {c} (h : c ∈ B.dag.children v) : c < B.dag.nodes := Nat.lt_trans (B.dag.child_lt h) hv
  have lifted_eq (u) : lifted u lifts = if u ∈ falling then B.amount (b u - b' u) else 0 :=
    lifted_map ((B.dag.children_nodup v).filter _) _ u
  refine rest.before fits (.place v (B.amount (b' v - b v)) lifts) fun C shows => ⟨?_, ?_⟩
  · refine ⟨hv, B.allows (by omega) (by omega), shows.ready hv ready, shows.has_room hv (by omega),
      .inl (by simp [Rules.plain, graph, Dag.weighted, Dag.graph]), List.forall_mem_map.2 fun c mem => ?_⟩
    have ⟨child, falls⟩ : c ∈ B.dag.children v ∧ b' c < b c := by simpa [falling] using mem
    have := ready c child
    refine ⟨rfl, B.removes_freely, child, B.allows (by omega) (by omega), ?_, rfl⟩
    rw [lifted_eq, if_pos mem, shows.black c (inside child), amount_le]
    exact Nat.sub_le _ _
  · have ⟨sizes, black, white, visited⟩ := shows
    have root := B.dag.root_lt
    have ⟨size, entry⟩ := lift_spec (C.black.modify v (· + B.amount (b' v - b v))) lifts (by grind)
    have placed : C.black[v]! + B.amount (b' v - b v) = B.amount (b' v) := by
      rw [black v hv, B.amount_sub (by omega)]; grind
    refine ⟨by simpa [Configuration.after, size] using sizes, fun u hu => ?_, white, fun full => ?_⟩
    · have := @amount_sub B (b u) (b' u)
      simp only [Configuration.after, entry, lifted_eq, getElem!_modify _ _ (sizes.1 ▸ hv)]
      grind
    · have := fits.capacity _ root
      have := slides _ root
      simp only [Configuration.after, getElem!_modify _ _ (sizes.2.2 ▸ hv), placed]
      grind [amount_parts]

/-! ## Several moves at once -/

/-- Removals, and then guesses. -/
theorem CanEnd.free (rest : B.CanEnd seen b' w') (fits : B.Fits b w) (fits' : B.Fits b' w')
    (le : ∀ v < B.dag.nodes, b' v ≤ b v ∧ w v ≤ w' v) : B.CanEnd seen b w := by
  generalize far : total B.dag.nodes (fun v => b v - b' v + (w' v - w v)) = distance
  induction distance using Nat.strongRecOn generalizing b w with | _ distance ih =>
  subst far
  by_cases falls : ∃ v < B.dag.nodes, b' v < b v
  · have ⟨v, hv, _⟩ := falls
    refine .remove (x := 1) (ih _ ?_ (fits.of_le (by grind)) (by grind) rfl) fits hv (by omega) (by omega)
    exact total_mono_at 1 0 hv (by grind) (by grind)
  by_cases rises : ∃ v < B.dag.nodes, w v < w' v
  · have ⟨v, hv, _⟩ := rises
    have := fits'.capacity v hv
    refine .guess (x := 1) (ih _ ?_ (fits'.of_le (by grind)) (by grind) rfl) fits hv (by omega) (by grind)
      (fits'.hasWhite hv (by omega))
    exact total_mono_at 1 0 hv (by grind) (by grind)
  exact rest.congr (by grind)

/-- Any change to one node whose children are pebbled, with removals and guesses on the others. -/
theorem CanEnd.work (rest : B.CanEnd seen b' w') (fits : B.Fits b w) (fits' : B.Fits b' w') (hv : v < B.dag.nodes)
    (ready : B.Ready b w v) (le : ∀ u < B.dag.nodes, u ≠ v → b' u ≤ b u ∧ w u ≤ w' u) : B.CanEnd seen b w := by
  have below := @B.dag.child_lt v
  let kept u := if u ∈ B.dag.children v then b u else min (b u) (b' u)
  let confirmed u := if u = v then w v - (w v - w' v) else w u
  have fits_placed : B.Fits b' confirmed := fits'.of_le (by grind)
  have fits_confirmed : B.Fits kept confirmed := fits.of_le (by grind)
  have after_placing : B.CanEnd seen b' confirmed := rest.free fits_placed fits' (by grind)
  have after_confirming : B.CanEnd seen kept confirmed := by
    by_cases rises : b v < b' v
    · exact after_placing.place fits_confirmed hv (by grind [Ready]) (by grind) (fits_placed.capacity v hv) (by grind)
    · exact after_placing.free fits_confirmed fits_placed (by grind)
  have after_removing : B.CanEnd seen kept w :=
    after_confirming.confirm (fits.of_le (by grind)) hv (by grind [Ready]) (by omega)
  exact after_removing.free fits (fits.of_le (by grind)) (by grind)

/-- With the root black and no white, only removals are left. -/
theorem CanEnd.done (fits : B.Fits b w) (black : b B.dag.root = B.parts) (white : ∀ v < B.dag.nodes, w v = 0) :
    B.CanEnd seen b w := by
  have root := B.dag.root_lt
  have alone : B.Fits (fun v => if v = B.dag.root then B.parts else 0) w := fits.of_le (by grind)
  refine .free (fun C shows => ?_) fits alone (by grind)
  have load := shows.load_le alone
  have ⟨sizes, blacks, whites, visited⟩ := shows
  have := B.amount_zero
  have := B.amount_parts
  cases ending : B.ending with
  | keep => exact ⟨[], by simp only [LegalFrom, Finished, graph, Dag.weighted, Dag.graph]; grind [Rules.plain], load⟩
  | visit =>
    have bare : B.Shows seen (C.after (.remove B.dag.root 1)) (fun _ => 0) w :=
      ⟨by simpa [Configuration.after] using sizes, by grind [Configuration.after], whites, fun _ => visited (by simp)⟩
    have := bare.load_le (fits.of_le (by grind))
    refine ⟨[.remove B.dag.root 1], ⟨?_, ?_, fun v hv => ?_⟩, by simp only [peakFrom]; grind⟩
    · exact ⟨root, B.amount_parts ▸ B.allows B.parts_pos (Nat.le_refl _), by grind, fun h => (B.removes_freely h).elim⟩
    · simpa [graph, Dag.weighted, Dag.graph, Rules.plain, ending, Configuration.after] using visited (.inr (by simp))
    · simp [bare.black v hv, bare.white v hv, white v hv]

/-- Once the root is fully black, it has been seen. -/
theorem CanEnd.visit (rest : B.CanEnd True b w) (black : b B.dag.root = B.parts) : B.CanEnd seen b w :=
  fun C shows => rest C { shows with visited := fun _ => shows.visited (.inr black) }

theorem CanEnd.visited (visit : B.ending = .visit) (fits : B.Fits b w) (bare : ∀ v, b v = 0 ∧ w v = 0) :
    B.CanEnd True b w := fun _ shows =>
  ⟨[], ⟨by simpa [graph, Dag.weighted, Dag.graph, Rules.plain, visit] using shows.visited (.inl trivial),
    fun v hv => by simp [shows.black v hv, shows.white v hv, bare v]⟩, shows.load_le fits⟩

/-- A game that ends from the empty configuration is a legal strategy. -/
theorem CanEnd.suffice (h : B.CanEnd False (fun _ => 0) fun _ => 0) :
    ∃ moves, Legal B.graph B.rules moves ∧ pebbles B.graph moves ≤ B.amount B.limit :=
  have := B.parts_pos
  h (.empty B.graph)
    ⟨by simp [Configuration.empty, graph, Dag.weighted, Dag.graph], by simp +contextual [Configuration.empty, graph, Dag.weighted, Dag.graph],
      by simp +contextual [Configuration.empty, graph, Dag.weighted, Dag.graph], by grind⟩

/-- So it obeys each lower bound. -/
theorem CanEnd.needs_le (h : B.CanEnd False (fun _ => 0) fun _ => 0) {p : Rat} (needs : B.dag.NeedsFor B.goal B.game B.ending p) :
    p * B.parts ≤ B.limit := by
  have ⟨moves, legal, peak⟩ := h.suffice
  rw [← B.amount_mul B.limit]
  exact Rat.mul_le_mul_of_nonneg_right (Std.le_trans (needs moves legal) peak) Rat.natCast_nonneg

end BoundedGame

end Pebbling
