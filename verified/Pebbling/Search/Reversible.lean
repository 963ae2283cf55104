import Pebbling.Lemmas.BackwardPlay
import Pebbling.Search.Backward

/-! The search of the reversible game. A step pebbles or clears a node of the marked nodes' cone. -/

namespace Pebbling.Reversible

variable {B : Board} (M : Masks B) (U : Nat)

def toggled (P : Position) (v : Nat) (isPebbled : Bool) : Position :=
  { P with black := setMarks v (!isPebbled).toNat P.black, pending := clearMarks v P.pending }

def steps (P : Position) : List (Position × Nat) :=
  let size := P.size B
  if U < size then [] else
  let pebbled := M.ofList P.black
  let barred := neededAgain M P
  (members (M.cone P.marked) B.n).filterMap fun v =>
    let isPebbled := pebbled.testBit v
    let isAllowed := if isPebbled then !barred.testBit v else size + B.size v ≤ U
    if isAllowed && (B.children v).all pebbled.testBit then some (toggled P v isPebbled, v) else none

/-- A play reaches a state that has just the position's black within the marked nodes' cone. -/
def Winnable (B : Board) (U : Nat) (P : Position) (k c : Nat) : Prop :=
  ∃ s, Reach B U s k c ∧ P.Within B s ∧ ∀ v, Cone B.children (· ∈ P.marked) v → 0 < s.b v → v ∈ P.black

variable {M U} {P : Position} {k c : Nat}

theorem progress (valid : B.Valid) (kind : B.kind = .reversible) (h : Winnable B U P k c)
    (open_ : P.isBare = false) :
    ∃ step ∈ steps M U P, ∃ k' c', Winnable B U step.1 k' c' ∧ k' < k ∧ c' + B.cost step.2 ≤ c := by
  have whole : B.kind ≠ .white := by simp [kind]
  obtain ⟨s, reach, within, exact⟩ := h
  have marked {u} := within.marked reach valid whole (v := u)
  obtain ⟨v, p, k', c', cone, earlier, rank, cost, flips, ready, same, fresh⟩ :=
    reach.last_toggle valid kind (inside := Cone B.children (· ∈ P.marked))
      ((Position.exists_marked open_).imp fun _ mark => ⟨.seed mark, (marked mark).2⟩)
  have seed (u) (h : u ∈ P.black ∨ u ∈ P.pending) : Cone B.children (· ∈ P.marked) u :=
    .seed (by grind [Position.mem_marked])
  have black := within.black
  have pending := within.pending
  have mem (u) : u ∈ (toggled P v (decide (v ∈ P.black))).black ↔ if u = v then v ∉ P.black else u ∈ P.black := by
    by_cases hv : v ∈ P.black <;> simp [toggled, hv]
  have next : (toggled P v (decide (v ∈ P.black))).Within B p :=
    ⟨within.white, nodup_setMarks within.distinct (Bool.toNat_le _), by simp only [mem]; grind,
      by simp only [toggled, mem_clearMarks]; grind⟩
  refine ⟨(toggled P v (decide (v ∈ P.black)), v), ?_, k', c', ⟨p, earlier, next, fun u hu => ?_⟩, rank, cost⟩
  · have lt : v < B.n := cone.least (closed := (· < B.n)) (fun _ mark => (marked mark).1)
      fun _ _ _ => valid.child_lt_n
    have pebbled (u) : (M.ofList P.black).testBit u = decide (u ∈ P.black) := by
      simp [Bool.eq_iff_iff (b := decide _)]
    simp only [steps, if_neg (Nat.not_lt.2 (within.size_le reach.fits)), List.mem_filterMap]
    refine ⟨v, by simp [lt, cone], ?_⟩
    rw [pebbled]
    refine if_pos (Bool.and_eq_true_iff.2 ⟨?_, List.all_eq_true.2 fun u child => ?_⟩)
    · by_cases hv : v ∈ P.black
      · simpa [hv] using not_neededAgain M earlier valid whole
          (fun u mark other => (same u (.seed mark) other).2 (marked mark).2) (fresh · (black v hv))
      · have := earlier.fits.weigh_le (nodes := v :: P.black) (by simp [hv, within.distinct]) (by grind)
        simpa [hv, Position.size, within.white, Nat.add_comm] using this
    · have := cone.child child
      have := valid.no_loop v
      grind
  · have : Cone B.children (· ∈ P.marked) u := hu.mono fun x mark => by
      rw [Position.mem_marked, mem, next.white] at mark
      simp only [toggled, mem_clearMarks] at mark
      grind
    simp only [mem]
    grind

theorem left_le (valid : B.Valid) (kind : B.kind = .reversible) (h : Winnable B U P k c) :
    2 * weighSet B.cost (M.cone P.marked) B.n - weigh B.cost P.black ≤ c := by
  have whole : B.kind ≠ .white := by simp [kind]
  obtain ⟨s, reach, within, exact⟩ := h
  refine Nat.le_trans (Nat.sub_le_iff_le_add.2 ?_) (reach.spent_le valid whole)
  rw [weighSet_eq, weigh_eq_total fun v hv => reach.fits.lt_of_black (within.black v hv),
    Nat.add_zero, Nat.two_mul, ← total_add, ← total_add]
  refine total_mono fun v _ => ?_
  split
  next cone =>
    have cone := M.testBit_cone.1 cone
    rw [if_pos (reach.seen_cone valid whole (fun _ mark => (within.marked reach valid whole mark).2) cone),
      within.distinct.count]
    have := exact v cone
    grind [Board.spent]
  next => exact Nat.zero_le _

def search (M : Masks B) (U : Nat) (timed : Bool) (valid : B.Valid) (kind : B.kind = .reversible) :
    Search B U timed where
  start := backwardStart B
  isWon := Position.isBare
  steps := steps M U
  left P := 2 * weighSet B.cost (M.cone P.marked) B.n - weigh B.cost P.black
  tidied _ := none
  dropsBlack := false
  dropsWhite := false
  Winnable := Winnable B U
  start_winnable win :=
    have ⟨s, k, won, reach⟩ := win.reach
    ⟨k, s, reach, won.within_start valid, fun v _ black => by simp [backwardStart, won.cleared kind v black]⟩
  progress h open_ :=
    have ⟨step, mem, k', c', winnable, rank, cost⟩ := progress (M := M) valid kind h open_
    ⟨step, mem, k', c', winnable, rank, fun _ => cost⟩
  left_le _ := left_le valid kind
  tidied_winnable := by simp
  dropped_winnable := by
    intro P easier k c ⟨_, _, _, fewer⟩
    simp_all [Position.marks]
  image_winnable := by
    intro σ P k c ⟨s, reach, within, exact⟩
    refine ⟨_, σ.reach reach valid, within.image reach.fits σ, fun v cone black => ?_⟩
    refine σ.mem_map.2 (exact _ (σ.cone_source (cone.mono fun u mark => .seed ?_)) ?_)
    · simpa [Position.mem_marked, Position.map] using mark
    · rwa [← (σ.move_spec reach.fits v).1]

end Pebbling.Reversible
