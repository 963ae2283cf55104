import Pebbling.Lemmas.LoomisWhitney
import Pebbling.Spill.Moments

/-!
# Segments

Hong and Kung's argument for the red-blue game: cut a play into segments with equally many transfers, and bound the
products that one segment adds to their results.
-/

namespace Pebbling.Spill

open Reader

variable {B : Board} {T : Tier} {U k : Nat} {s t : State} {up : Nat → Nat}

/-- The node, or one on its way up, is in one of the two memories. -/
inductive Banked (B : Board) (up : Nat → Nat) (s : State) : Nat → Prop
  | here {v} : s.red v ∨ s.blue v → Banked B up s v
  | above {v} : v ∈ B.children (up v) → Banked B up s (up v) → Banked B up s v

structure Product where
  node : Nat
  left : Nat
  right : Nat

/-- A node that `counts` has a way up to the target that is its `result`. -/
structure Products (B : Board) (T : Tier) where
  list : List Product
  layer : Nat → Nat
  isLeft : Nat → Bool
  up : Nat → Nat
  result : Nat → Nat
  counts : Nat → Bool
  way : ∀ v ∈ List.range B.n, counts v → 0 < B.size v ∧ (B.isTarget v ∨ v ∈ B.children (up v)) ∧
    counts (up v) ∧ result (up v) = result v
  factors : ∀ p ∈ list, counts p.node ∧ ∀ u ∈ [p.left, p.right], u ∈ B.children p.node ∧ T.gives B u ∧ 0 < B.size u
  sides : ∀ p ∈ list, isLeft p.left ∧ isLeft p.right = false ∧ layer p.right = layer p.left
  pairs : (list.map fun p => p.left * B.n + p.right).Nodup
  sums : (list.map fun p => layer p.left * B.n + result p.node).Nodup

variable (P : Products B T)

/-- A node that comes to be banked has been made, and a node on its way is held or has been stored. -/
theorem Banked.newly {v : Nat} (h : Banked B P.up t v) (valid : B.Valid) (later : Later B s t) (sound : Sound B T t)
    (new : ¬Banked B P.up s v) (counts : P.counts v) (own : T.gives B v = false) :
    s.made v < t.made v ∧
      ∃ w < B.n, P.result w = P.result v ∧ 0 < B.size w ∧ T.gives B w = false ∧ (t.red w ∨ s.saved w < t.saved w) := by
  induction h with
  | @here v held =>
    have := fun held => new (.here held)
    have := later.red v
    have := later.blue v
    have := later.moved v
    have inside : v < B.n := held.elim (fun h => (sound.red v h).1) fun h => (sound.blue v h).1
    exact ⟨by grind, v, inside, rfl, (P.way v (List.mem_range.2 inside) counts).1, own, by grind⟩
  | @above v child _ ih =>
    have ⟨_, _, next, same⟩ := P.way v (List.mem_range.2 (valid.child_lt_n child)) counts
    have ⟨made, way⟩ := ih (fun h => new (.above child h)) next (Tier.gives_eq_false child)
    have := fun held => new (.here held)
    have := later.child _ made v child
    have := later.moved v
    exact ⟨by grind, same ▸ way⟩

theorem Banked.of_start {v : Nat} (h : Banked B up (.start B T) v) : T.gives B v := by
  induction h with
  | here held => simp_all [State.start]
  | above child _ ih => simp [Tier.gives_eq_false child] at ih

theorem Won.banked (won : Won B T t) (valid : B.Valid) (redBlue : T.redBlue) {v : Nat} (inside : v < B.n)
    (counts : P.counts v) : Banked B P.up t v := by
  obtain ⟨_, target | child, above, _⟩ := P.way v (List.mem_range.2 inside) counts
  · exact .here (.inr (by simpa [redBlue] using won v target))
  · have := valid.child_lt child
    exact .above child (won.banked valid redBlue (Board.lt_of_has_child child) above)
termination_by B.n - v

open Classical in
noncomputable def Products.banked (s : State) : Nat := P.list.countP fun p => Banked B P.up s p.node

/-- The nodes with a size of which this is true. -/
def those (B : Board) (holds : Nat → Bool) : List Nat := (List.range B.n).filter fun u => 0 < B.size u && holds u

theorem length_those (holds : Nat → Bool) :
    (those B holds).length = total B.n fun u => if 0 < B.size u && holds u then 1 else 0 := by
  unfold those
  induction B.n <;> grind [total, List.range_succ]

def State.transfers (s : State) (B : Board) (T : Tier) : Nat :=
  total B.n fun v => if 0 < B.size v then (if T.gives B v then s.made v else 0) + s.saved v + s.reloaded v else 0

def State.leaves (s : State) (B : Board) (T : Tier) : Nat := (those B fun u => T.gives B u && s.red u).length

def State.others (s : State) (B : Board) (T : Tier) : Nat := (those B fun u => !T.gives B u && s.red u).length

theorem Fits.held (fits : Fits B T U s) : s.leaves B T + s.others B T ≤ U := by
  simp only [State.leaves, State.others, length_those, ← total_add]
  exact Nat.le_trans (total_mono fun u _ => by grind) fits.fast

theorem Step.transfers_le (h : Step B T s t) : t.transfers B T ≤ s.transfers B T + 1 := by
  have at_most (v) : total B.n (fun u => if u = v then 1 else 0) ≤ 1 := by rw [total_single]; split <;> omega
  cases h with
  | drop => exact Nat.le_succ_of_le (total_mono fun u _ => by grind)
  | place v | store v | load v =>
    refine Nat.le_trans ?_ (Nat.add_le_add_left (at_most v) _)
    rw [State.transfers, State.transfers, ← total_add]
    exact total_mono fun u _ => by grind [bump]

/-- A segment banks at most `base` products, and `slope` more for each leaf that is held at its start and each other
node that is held at its end. -/
abbrev Yield (U length base slope : Nat) : Prop :=
  ∀ held ∈ List.range (2 * U + 1), (length + held) ^ 3 < 27 * ((base + slope * held + 1) * (base + slope * held + 1))

open Classical in
theorem Path.banked_le {length base slope : Nat} (path : Path B T U s k t) (valid : B.Valid) (fits : Fits B T U s)
    (sound : Sound B T t) (yield : Yield U length base slope) (short : t.transfers B T ≤ s.transfers B T + length) :
    P.banked t + slope * t.leaves B T ≤ P.banked s + slope * s.leaves B T + (base + slope * U) := by
  have later := path.later
  let new := P.list.filter fun p => Banked B P.up t p.node ∧ ¬Banked B P.up s p.node
  let read := those B fun u => T.gives B u && (s.red u || s.made u < t.made u || s.reloaded u < t.reloaded u)
  let written := those B fun u => !T.gives B u && (t.red u || s.saved u < t.saved u)
  have uses : Uses (new.map fun p => ⟨p.left, p.right, P.result p.node⟩) read (written.map P.result) P.layer P.isLeft := by
    refine ⟨List.forall_mem_map.2 fun p mem => ?_, List.forall_mem_map.2 fun p mem => P.sides p (List.mem_filter.1 mem).1,
      List.pairwise_map.2 (((List.pairwise_map.1 P.pairs).filter _).imp (by grind)),
      List.pairwise_map.2 (((List.pairwise_map.1 P.sums).filter _).imp (by grind))⟩
    obtain ⟨listed, now, before⟩ : p ∈ P.list ∧ Banked B P.up t p.node ∧ ¬Banked B P.up s p.node := by simpa [new] using mem
    have ⟨counts, factors⟩ := P.factors p listed
    have ⟨made, w, _, same, _⟩ := now.newly P valid later sound before counts (Tier.gives_eq_false (factors p.left (by simp)).1)
    have isRead (u) (mem : u ∈ [p.left, p.right]) : u ∈ read := by
      have ⟨child, _⟩ := factors u mem
      have := later.child _ made u child
      have := valid.child_lt_n child
      grind [those]
    exact ⟨isRead _ (by simp), isRead _ (by simp), List.mem_map.2 ⟨w, by grind [those], same⟩⟩
  have few : read.length + written.length + s.transfers B T ≤ t.transfers B T + (s.leaves B T + t.others B T) := by
    simp only [read, written, State.leaves, State.others, State.transfers, length_those, ← total_add]
    exact total_mono fun u _ => by have := later.counts u; grind
  have := fits.held
  have room := path.fits.held
  have bound := uses.length_le (by rw [List.length_map]; omega)
    (yield (s.leaves B T + t.others B T) (List.mem_range.2 (by omega)))
  have : P.banked t ≤ P.banked s + new.length := by
    simp only [Products.banked, new]
    induction P.list <;> grind
  have room := Nat.mul_le_mul_left slope room
  simp only [List.length_map, Nat.mul_add] at bound room
  omega

theorem Path.segments {length base slope : Nat} (h : Reach B T U k t) (valid : B.Valid) (positive : 0 < length)
    (yield : Yield U length base slope) :
    ∃ done s k, Path B T U s k t ∧ Fits B T U s ∧ done * length ≤ s.transfers B T ∧ s.transfers B T ≤ t.transfers B T ∧
      t.transfers B T ≤ s.transfers B T + length ∧ P.banked s + slope * s.leaves B T ≤ done * (base + slope * U) := by
  have mono {s k t} (path : Path B T U s k t) : s.transfers B T ≤ t.transfers B T :=
    total_mono fun u _ => by have := path.later.counts u; grind
  induction h with
  | stay fits =>
    have none : P.banked (.start B T) = 0 := by
      simp only [Products.banked, List.countP_eq_zero, decide_eq_true_eq]
      intro p mem banked
      simpa [Tier.gives_eq_false ((P.factors p mem).2 p.left (by simp)).1] using banked.of_start
    exact ⟨0, _, _, .stay fits, fits, by simp, by simp, by simp, by
      rw [none, State.leaves, length_those, total_eq_zero (by simp [State.start])]; simp⟩
  | @step _ t u reach step fits ih =>
    obtain ⟨done, s, _, path, before, long, _, short, banked⟩ := ih
    have := step.transfers_le
    by_cases goesOn : u.transfers B T ≤ s.transfers B T + length
    · exact ⟨done, s, _, path.step step fits, before, long, mono (path.step step fits), goesOn, banked⟩
    · have := path.banked_le P valid before (Path.sound reach) yield short
      have next := (Path.stay reach.fits).step step fits
      exact ⟨done + 1, t, _, next, reach.fits, by rw [Nat.succ_mul]; omega, mono next, by omega, by rw [Nat.succ_mul]; omega⟩

/-- Each needed node that is no leaf is placed. -/
def placingCost (B : Board) (T : Tier) (needed : NeededTable B) : Nat :=
  (List.range B.n) |> weigh fun v => if needed.has v && !T.gives B v then B.cost v else 0

theorem CanWin.segments_le {c length base slope price : Nat} (h : CanWin B T U c) (trimmed : Trimmed B T)
    (redBlue : T.redBlue) (positive : 0 < length) (yield : Yield U length base slope)
    (cheapest : ∀ v ∈ List.range B.n, 0 < B.size v → price ≤ T.storeCost B v ∧ price ≤ T.loadCost B v) :
    placingCost B T B.needed + price * ((P.list.length - 1) / (base + slope * U) * length) ≤ c := by
  obtain ⟨_, t, reach, won, cost⟩ := h
  obtain ⟨done, s, _, path, fits, long, mono, short, banked⟩ := Path.segments P reach trimmed.valid positive yield
  have last := path.banked_le P trimmed.valid fits (Path.sound reach) yield short
  have all : P.banked t = P.list.length := by
    simp only [Products.banked, List.countP_eq_length, decide_eq_true_eq]
    intro p mem
    have ⟨counts, factors⟩ := P.factors p mem
    exact won.banked P trimmed.valid redBlue (Board.lt_of_has_child (factors p.left (by simp)).1) counts
  have many : (P.list.length - 1) / (base + slope * U) ≤ done := by
    obtain zero | positive := Nat.eq_zero_or_pos (base + slope * U)
    · simp [zero]
    · rw [Nat.div_le_iff_le_mul_add_pred positive, Nat.mul_comm _ done]
      omega
  have paid : placingCost B T B.needed + price * t.transfers B T ≤ t.cost B T := by
    simp only [placingCost, weigh_range, State.transfers, ← total_mul, ← total_add]
    refine total_mono fun v inside => ?_
    have placed : (if B.needed.has v && !T.gives B v then B.cost v else 0) ≤ if T.gives B v then 0 else B.cost v * t.made v := by
      have := fun has => Nat.mul_le_mul_left (B.cost v) (won.made (Path.sound reach) trimmed (B.needed.sound v has))
      grind [ConeTable.has]
    refine Nat.le_trans (Nat.add_le_add_right placed _) ?_
    unfold State.spent
    by_cases sized : 0 < B.size v
    · have ⟨store, load⟩ := cheapest v (List.mem_range.2 inside) sized
      have := Nat.mul_le_mul_right (t.saved v) store
      have := Nat.mul_le_mul_right (t.reloaded v) load
      have made := Nat.mul_le_mul_right (t.made v) load
      by_cases given : T.gives B v
      · rw [Tier.loadCost, if_pos given] at made
        simp only [sized, given, if_true, Nat.mul_add]
        omega
      · simp only [sized, given, if_true, Bool.false_eq_true, if_false, Nat.mul_add]
        omega
    · rw [if_neg sized]
      split <;> omega
  have := Nat.mul_le_mul_left price (Nat.le_trans (Nat.mul_le_mul_right length many) (Nat.le_trans long mono))
  omega

/-! ## The checker -/

/-- For each node, the parent that is listed last, and the target to which that leads. `B.n` stands for none. -/
def waysUp (B : Board) (nodes : Array Nat) : Array Nat × Array Nat := Id.run do
  let mut up := Array.range B.n
  for v in nodes do
    for child in B.children v do
      unless B.isTarget child do up := up.setIfInBounds child v
  let mut result := Array.replicate B.n B.n
  for v in nodes.reverse do
    result := result.setIfInBounds v (if B.isTarget v then v else result.getD (up.getD v v) B.n)
  return (up, result)

def readProducts (B : Board) (T : Tier) (nodes : Array Nat) : Reader (Products B T) := do
  let mut list := []
  let mut layers := Array.replicate B.n 0
  let mut lefts := Array.replicate B.n false
  while (← after? ["product"]).isSome do
    let [_, node, left, right, layer] := (← readWords).toList | unexpected "`product V LEFT RIGHT LAYER`"
    let read word := here (Fin.val <$> readNode (B := B) nodes word)
    let product : Product := ⟨← read node, ← read left, ← read right⟩
    let layer ← here layer.units
    layers := (layers.setIfInBounds product.left layer).setIfInBounds product.right layer
    lefts := lefts.setIfInBounds product.left true
    list := (product, layer) :: list
    advance
  unless (← line).is "end" do unexpected "`product` or `end`"
  let (ups, results) := waysUp B nodes
  let layer u := layers.getD u 0
  let isLeft u := lefts.getD u false
  let up v := ups.getD v v
  let result v := results.getD v B.n
  let counts v : Bool := result v < B.n
  let products := list.map (·.1)
  let _ ← here (require (∀ v ∈ nodes, 0 < B.size v) "a listed node has the size 0")
  let _ ← here (require (∀ entry ∈ list, layer entry.1.left = entry.2) "a factor is in two layers")
  let ⟨way⟩ ← confirm (∀ v ∈ List.range B.n, counts v → 0 < B.size v ∧ (B.isTarget v ∨ v ∈ B.children (up v)) ∧
    counts (up v) ∧ result (up v) = result v)
  let ⟨factors⟩ ← here <| require
    (∀ p ∈ products, counts p.node ∧ ∀ u ∈ [p.left, p.right], u ∈ B.children p.node ∧ T.gives B u ∧ 0 < B.size u)
    "a product leads to no target, or a factor is no leaf that it reads"
  let ⟨sides⟩ ← here <| require (∀ p ∈ products, isLeft p.left ∧ isLeft p.right = false ∧ layer p.right = layer p.left)
    "a factor is on two sides, or in two layers"
  let ⟨pairs⟩ ← here (requireDistinct (products.map fun p => p.left * B.n + p.right) "two products have the same factors")
  let ⟨sums⟩ ← here <| requireDistinct (products.map fun p => layer p.left * B.n + result p.node)
    "two products of one layer have the same result"
  return { list := products, layer, isLeft, up, result, counts, way, factors, sides, pairs, sums }

/-- Starts at the `proof` line, and ends after its `end`. -/
def checkSegments (trimmed : Trimmed B T) (U least : Nat) (node? : String → Option Nat) :
    Reader (PLift (∀ c, CanWin B T U c → least ≤ c)) := do
  let ⟨redBlue, _⟩ ← here (require (T.redBlue ∧ U ≤ B.n) "segments are for the red-blue game, within as many units as there are nodes")
  advance
  let (nodes, _) ← readNodes B node? mostNodes
  let [word, length, base, slope] := (← readWords).toList | unexpected "`segment LENGTH BASE SLOPE`"
  unless word.is "segment" do unexpected "`segment LENGTH BASE SLOPE`"
  let (length, base, slope) := (← here length.units, ← here base.units, ← here slope.units)
  let ⟨positive, yield⟩ ← here (require (0 < length ∧ Yield U length base slope) "a segment is empty, or can yield more products than that")
  advance
  let products ← readProducts B T nodes
  let price := min T.storing T.loading
  let ⟨cheapest⟩ ← confirm (∀ v ∈ List.range B.n, 0 < B.size v → price ≤ T.storeCost B v ∧ price ≤ T.loadCost B v)
  let bound := placingCost B T B.needed + price * ((products.list.length - 1) / (base + slope * U) * length)
  let ⟨le⟩ ← here (require (least ≤ bound) s!"these segments give {bound} units, but the claim is {least}")
  advance
  return ⟨fun _ win => Nat.le_trans le (win.segments_le products trimmed redBlue positive yield cheapest)⟩

end Pebbling.Spill
