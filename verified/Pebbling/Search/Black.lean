import Pebbling.Lemmas.BackwardPlay
import Pebbling.Lemmas.HarmlessPlacements
import Pebbling.Search.Backward

/-! The search of the black game. A step undoes the placement of a marked node. -/

namespace Pebbling.Black

variable {B : Board} (M : Masks B) (U : Nat)

/-- What is needed just before `v` is placed. -/
def before (B : Board) (P : Position) (v : Nat) : Position :=
  { P with
    black := (B.children v).foldl (fun marks c => setMarks c 1 marks) (clearMarks v P.black)
    pending := clearMarks v P.pending }

/-- The step that undoes the placement of `v`, if that placement fits. -/
def undo? (B : Board) (U : Nat) (P : Position) (v : Nat) : Option (Position × Nat) :=
  let next := before B P v
  let fits :=
    if B.slides v then next.size B ≤ U && { P with black := clearMarks v P.black }.size B + B.size v ≤ U
    else next.size B + B.size v ≤ U
  if fits then some (next, v) else none

def placements (P : Position) : List (Position × Nat) :=
  let barred := neededAgain M P
  P.marked.filterMap fun v => if barred.testBit v then none else undo? B U P v

/-- Without recomputing, the lowest harmless placement stands for all steps. -/
def steps (P : Position) : List (Position × Nat) :=
  if U < P.size B then [] else
  let all := placements M U P
  if B.recompute then all else
  let harmless := all.filter (·.1.size B ≤ P.size B)
  match harmless.find? fun step => harmless.all (step.2 ≤ ·.2) with
  | some step => [step]
  | none => all

def Winnable (B : Board) (U : Nat) (P : Position) (k c : Nat) : Prop :=
  ∃ s, Reach B U s k c ∧ P.Within B s

variable {M U} {P : Position} {u v k c : Nat}

theorem count_before : (before B P v).black.count u =
    if u ∈ B.children v then 1 else if u = v then 0 else P.black.count u := by
  rw [← count_clearMarks, before]
  generalize clearMarks v P.black = marks
  simp only
  induction B.children v generalizing marks with
  | nil => simp
  | cons c children ih => simp only [List.foldl_cons, ih, count_setMarks]; grind

theorem mem_before : u ∈ (before B P v).black ↔ u ∈ P.black ∧ u ≠ v ∨ u ∈ B.children v := by
  simp only [← List.count_pos_iff (l := Position.black _), count_before]
  grind

theorem nodup_before (h : P.black.Nodup) : (before B P v).black.Nodup := by
  simp only [List.nodup_iff_count, count_before] at h ⊢
  grind

theorem last_mem_placements (valid : B.Valid) (kind : B.kind = .black) (h : Winnable B U P k c)
    (open_ : P.isBare = false) :
    ∃ step ∈ placements M U P, ∃ k' c', Winnable B U step.1 k' c' ∧ k' < k ∧ c' + B.cost step.2 ≤ c := by
  have whole : B.kind ≠ .white := by simp [kind]
  obtain ⟨s, reach, within⟩ := h
  obtain ⟨v, p, t, k', c', mark, earlier, rank, cost, fits, held, seen, placed, fresh⟩ :=
    reach.last_placement valid kind (marked := (· ∈ P.marked)) (black := (· ∈ P.black))
      (Position.exists_marked open_) (fun _ hv => (within.marked reach valid whole hv).2)
      fun v hv => ⟨by simp [Position.mem_marked, hv], within.black v hv⟩
  have next : (before B P v).Within B p :=
    ⟨within.white, nodup_before within.distinct, fun u hu => held u (mem_before.1 hu), fun u hu =>
      have ⟨pending, other⟩ := mem_clearMarks.1 hu
      ⟨(within.pending u pending).1, seen u (by simp [Position.mem_marked, pending]) other⟩⟩
  refine ⟨(before B P v, v), List.mem_filterMap.2 ⟨v, mark, ?_⟩, k', c', ⟨p, earlier, next⟩, rank, cost⟩
  simp only [not_neededAgain M earlier valid whole seen fresh, undo?, Bool.false_eq_true, if_false]
  refine if_pos ?_
  cases slide : B.slides v
  · have := fits.weigh_le (nodes := v :: (before B P v).black)
      (by simp [mem_before, valid.no_loop, next.distinct])
      (by simp only [List.mem_cons, mem_before]; grind)
    simpa [Position.size, next.white, Nat.add_comm] using this
  · have := fits.weigh_le (nodes := v :: clearMarks v P.black)
      (by simp [nodup_clearMarks within.distinct])
      (by simp only [List.mem_cons, mem_clearMarks]; grind)
    simpa [next.size_le earlier.fits] using
      show Position.size _ B + _ ≤ U by simpa [Position.size, within.white, Nat.add_comm] using this

theorem harmless_winnable (valid : B.Valid) (kind : B.kind = .black) (once : B.recompute = false)
    (h : Winnable B U P k c) {step : Position × Nat} (mem : step ∈ placements M U P)
    (harmless : step.1.size B ≤ P.size B) :
    ∃ k' c', Winnable B U step.1 k' c' ∧ k' < k ∧ c' + B.cost step.2 ≤ c := by
  have whole : B.kind ≠ .white := by simp [kind]
  obtain ⟨s, reach, within⟩ := h
  obtain ⟨v, mark, free, rfl⟩ :
      ∃ v ∈ P.marked, (neededAgain M P).testBit v = false ∧ step = (before B P v, v) := by
    obtain ⟨v, mark, eq⟩ := List.mem_filterMap.1 mem
    simp only [undo?] at eq
    exact ⟨v, mark, by grind, by grind⟩
  have top (u) (hu : u ∈ P.marked) : ¬Cone B.children (· ∈ B.children u) v := fun below => by
    simp [(testBit_neededAgain M).2 ⟨M.testBit_below.2 ⟨u, hu, below⟩,
      (within.marked reach valid whole mark).1, Board.recomputes_eq_false once v⟩] at free
  have inside (u) (hu : u ∈ P.black) : u < B.n := reach.fits.lt_of_black (within.black u hu)
  have marked : ∀ u, u ∈ P.black ∨ u ∈ P.pending → u ∈ P.marked := by grind [Position.mem_marked]
  let low := fun u => Cone B.children (· ∈ P.marked) u ∧ u ≠ v
  have closed (u) (hu : low u ∨ u = v) (x) (child : x ∈ B.children u) : low x := by
    have cone : Cone B.children (· ∈ P.marked) u := hu.elim (·.1) fun same => same ▸ .seed mark
    refine ⟨cone.child child, fun same => ?_⟩
    obtain ⟨y, hy, rfl | below⟩ := Cone.unfold.1 cone
    · exact top y hy (same ▸ .seed child)
    · exact top y hy (same ▸ below.child child)
  obtain ⟨k', c', reach', rest⟩ := reach.postpone valid kind once (v := v) (low := low)
    (old := (P.black.count ·)) (new := ((before B P v).black.count ·)) closed (by simp [low])
    (by
      rw [← weigh_eq_total inside, ← weigh_eq_total fun u hu =>
        (mem_before.1 hu).elim (inside u ·.1) valid.child_lt_n]
      simpa [Position.size, before] using harmless)
    (by simp only [count_before]; grind) (within.marked reach valid whole mark).2
    (fun u _ => by have := within.black u; rw [within.distinct.count]; grind)
  refine ⟨k', c', ⟨_, reach', within.white, nodup_before within.distinct, fun u hu => ?_, fun u hu => ?_⟩, rest⟩
  · obtain ⟨black, other⟩ | child := mem_before.1 hu
    · have : low u := ⟨.seed (marked u (.inl black)), other⟩
      have := within.black u black
      grind [State.postponing]
    · simp [State.postponing, child]
  · have ⟨pending, other⟩ := mem_clearMarks.1 hu
    have ⟨lt, seen⟩ := within.pending u pending
    exact ⟨lt, ⟨.seed (marked u (.inr pending)), other⟩, seen⟩

def search (M : Masks B) (U : Nat) (timed : Bool) (valid : B.Valid) (kind : B.kind = .black) :
    Search B U timed where
  start := backwardStart B
  isWon := Position.isBare
  steps := steps M U
  left P := weighSet B.cost (M.cone P.marked) B.n
  tidied _ := none
  dropsBlack := B.recompute
  dropsWhite := false
  Winnable := Winnable B U
  start_winnable win :=
    have ⟨s, k, won, reach⟩ := win.reach
    ⟨k, s, reach, won.within_start valid⟩
  progress {P k c} h open_ := by
    suffices ∃ step ∈ steps M U P, ∃ k' c', Winnable B U step.1 k' c' ∧ k' < k ∧ c' + B.cost step.2 ≤ c from
      have ⟨step, mem, k', c', winnable, rank, cost⟩ := this
      ⟨step, mem, k', c', winnable, rank, fun _ => cost⟩
    have ⟨_, reach, within⟩ := h
    simp only [steps, if_neg (Nat.not_lt.2 (within.size_le reach.fits))]
    split
    · exact last_mem_placements valid kind h open_
    split
    next once _ step found =>
      have ⟨mem, harmless⟩ := List.mem_filter.1 (List.mem_of_find?_eq_some found)
      exact ⟨step, by simp, harmless_winnable valid kind (by simpa using once) h mem (by simpa using harmless)⟩
    next => exact last_mem_placements valid kind h open_
  left_le := by
    intro P k c _ ⟨s, reach, within⟩
    have whole : B.kind ≠ .white := by simp [kind]
    refine Nat.le_trans ?_ (reach.spent_le valid whole)
    rw [weighSet_eq]
    refine total_mono fun v _ => ?_
    split
    next cone =>
      simp [Board.spent, kind, reach.seen_cone valid whole
        (fun _ mark => (within.marked reach valid whole mark).2) (M.testBit_cone.1 cone)]
    next => exact Nat.zero_le _
  tidied_winnable := by simp
  dropped_winnable := by
    intro P easier k c ⟨black, white, pending, _⟩ ⟨s, reach, within⟩
    have black : easier.black.Sublist P.black := by split at black <;> simp [black]
    exact ⟨s, reach, by simp_all [within.white], black.nodup within.distinct,
      fun v hv => within.black v (black.subset hv), pending ▸ within.pending⟩
  image_winnable := fun σ _ _ _ ⟨_, reach, within⟩ => ⟨_, σ.reach reach valid, within.image reach.fits σ⟩

end Pebbling.Black
