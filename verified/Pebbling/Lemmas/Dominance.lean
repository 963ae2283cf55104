import Pebbling.Search.WhiteSteps
import Pebbling.Units.Play

/-!
# Dominance

Removals and guesses are free, so more black and less white is never worse. A position *dominates* a
state if it is at least as good on the nodes that still matter. Whatever step a play makes from the
state, the position still dominates the result, or has a step of its own to one that does.
-/

namespace Pebbling.White

variable {B : Board} {U : Nat} {timed : Bool} {P : Position} {s t : State} {u v : Nat}

/-- Under the ending keep a target may be shed and made again, so every node still matters. -/
def Matters (B : Board) (P : Position) (v : Nat) : Prop :=
  B.keep = true ∨ Cone B.children (· ∈ P.pending ++ P.white) v

theorem Matters.child (h : Matters B P v) (child : u ∈ B.children v) : Matters B P u :=
  h.imp id (·.child child)

theorem Matters.of_mark (h : v ∈ P.pending ∨ v ∈ P.white) : Matters B P v :=
  .inr (.seed (List.mem_append.2 h))

theorem Matters.mono {Q : Position} (h : Matters B Q v)
    (marks : ∀ u, u ∈ Q.pending ∨ u ∈ Q.white → Matters B P u) : Matters B P v :=
  h.elim .inl (·.least (fun u hu => marks u (List.mem_append.1 hu)) fun _ h _ => h.child)

structure Dominates (B : Board) (U : Nat) (timed : Bool) (P : Position) (s : State) : Prop where
  white : ∀ v, P.white.count v ≤ s.w v
  black : ∀ v, Matters B P v → isFree B timed v = false → s.b v ≤ P.black.count v
  pending : ∀ v ∈ P.pending, B.isTarget v ∧ B.keep = false ∧ ¬s.seen v ∧ P.black.count v < B.parts
  free : ∀ v, isFree B timed v → P.black.count v = 0 ∧ P.white.count v = 0
  marks : ∀ v, P.black.count v ≤ B.parts ∧ (0 < P.black.count v → v < B.n)
  size : P.black.length + P.white.length ≤ U

theorem count_guessed : (guessed B timed P v).count u =
    if u ∈ B.children v ∧ isFree B timed u = false then B.parts - P.black.count u else P.white.count u := by
  unfold guessed
  generalize P.white = marks
  induction B.children v generalizing marks with
  | nil => simp
  | cons c children ih =>
    rw [List.foldl_cons, ih]
    by_cases free : isFree B timed c
    · simp only [free, if_true]; grind
    · simp only [free, Bool.false_eq_true, if_false, count_setMarks, countMarks_eq]; grind

/-- What is known when the position is about to work on `v`, as the play does from `s`. -/
structure Working (B : Board) (U : Nat) (timed : Bool) (P : Position) (s : State) (v : Nat) : Prop where
  valid : B.Valid
  kind : B.kind = .white
  dominates : Dominates B U timed P s
  fits : Fits B U s
  ready : s.Ready B v
  matters : Matters B P v
  stored : isFree B timed v = false

namespace Working

theorem guessed_le (h : Working B U timed P s v) (u : Nat) : (guessed B timed P v).count u ≤ s.w u := by
  rw [count_guessed]
  split
  next child =>
    have := h.dominates.black u (h.matters.child child.1) child.2
    have := h.ready.2 u child.1
    omega
  next => exact h.dominates.white u

theorem matters_of_guessed (h : Working B U timed P s v) (white : u ∈ guessed B timed P v) : Matters B P u := by
  rw [← List.count_pos_iff, count_guessed] at white
  split at white
  next child => exact h.matters.child child.1
  next => exact .of_mark (.inr (List.count_pos_iff.1 white))

/-- A floor of black fits beside the guesses if it does so node by node, in some state that fits. -/
theorem floor_fits (h : Working B U timed P s v) (fits : Fits B U t) (floor : Nat → Nat) (leaves : Bool)
    (each : ∀ u, floor u + (guessed B timed P v).count u +
      (if leaves ∧ u ∈ B.children v ∧ isFree B timed u then B.parts else 0) ≤ t.b u + t.w u) :
    total B.n floor + (guessed B timed P v).length + (if leaves then freeUnits B timed v else 0) ≤ U := by
  have inside (u) (hu : u ∈ guessed B timed P v) : u < B.n := by
    have := List.count_pos_iff.2 hu
    have := h.guessed_le u
    have := h.fits.outside u
    omega
  have free : (if leaves then freeUnits B timed v else 0) ≤
      total B.n fun u => if leaves ∧ u ∈ B.children v ∧ isFree B timed u then B.parts else 0 := by
    split
    · exact weigh_le_total (h.valid.children_nodup v) fun u hu => ⟨h.valid.child_lt_n hu, by simp [*]⟩
    · exact Nat.zero_le _
  refine Nat.le_trans (Nat.add_le_add_left free _) (Nat.le_trans ?_ fits.load)
  rw [length_eq_total inside, ← total_add, ← total_add]
  exact total_mono fun u hu => by simpa only [((h.valid.plain h.kind).2 u hu).1, Nat.mul_one] using each u

/-- Room can be made without shedding any black that the state has. -/
theorem make_room (h : Working B U timed P s v) {marks : List Nat}
    (part : ∀ u, marks.count u ≤ P.black.count u) :
    ∃ way ∈ makeRoom B U timed v (guessed B timed P v).length marks,
      way.length + (guessed B timed P v).length + freeUnits B timed v ≤ U ∧
      ∀ u, min (marks.count u) (s.b u) ≤ way.count u ∧ way.count u ≤ marks.count u := by
  let floor u := if u ∈ B.children v then marks.count u else min (marks.count u) (s.b u)
  have fits := h.floor_fits h.fits floor true fun u => by
    have := h.dominates.free u
    have := h.dominates.white u
    have := (h.dominates.marks u).1
    have := h.ready.2 u
    have := part u
    simp only [floor, count_guessed]
    grind
  rw [if_pos rfl] at fits
  obtain ⟨way, mem, size, counts⟩ := exists_mem_shedTo (n := B.n) (marks := marks)
    (canGo := (!has · (B.children v))) (room := U - freeUnits B timed v)
    (others := (guessed B timed P v).length) floor
    (fun u hu => (h.dominates.marks u).2 (Nat.lt_of_lt_of_le (List.count_pos_iff.2 hu) (part u)))
    (by omega) (fun u => by have := @has_iff u (B.children v); grind)
  exact ⟨way, mem, by omega, fun u => by have := counts u; grind⟩

theorem free_fits (h : Working B U timed P s v) : ¬U < freeUnits B timed v := by
  obtain ⟨_, _, size, _⟩ := h.make_room fun _ => Nat.le_refl _
  omega

/-- The position's confirmation dominates any state that differs only in the white on `v`. -/
theorem confirm (h : Working B U timed P s v) (black : ∀ u, t.b u = s.b u)
    (white : ∀ u, u ≠ v → t.w u = s.w u) (seen : ∀ u, t.seen u ↔ s.seen u) :
    ∃ step ∈ confirmations B U timed P v (guessed B timed P v), step.2 = v ∧ Dominates B U timed step.1 t := by
  obtain ⟨way, mem, size, counts⟩ := h.make_room fun _ => Nat.le_refl _
  have old := h.dominates
  refine ⟨_, List.mem_map.2 ⟨way, mem, rfl⟩, rfl, fun u => ?_, fun u matters stored => ?_,
    fun u pending => ?_, fun u free => ?_, fun u => ?_, ?_⟩ <;> dsimp only
  · have := h.guessed_le u
    rw [count_clearMarks]
    grind
  · have := old.black u (matters.mono fun x mark => mark.elim (.of_mark ∘ .inl)
      fun white => h.matters_of_guessed (mem_clearMarks.1 white).1) stored
    have := counts u
    rw [black]
    omega
  · have := old.pending u pending
    have := counts u
    grind
  · have := old.free u free
    have := counts u
    rw [count_clearMarks, count_guessed]
    grind
  · have := old.marks u
    have := counts u
    omega
  · have := @length_clearMarks v (guessed B timed P v)
    omega

/-- Either the amount is the play's own, or it fits without shedding. -/
theorem place_amount (h : Working B U timed P s v) (fits : Fits B U t) (white : ∀ u, t.w u = s.w u)
    (stay : ∀ u, u ≠ v → B.slides v = false → t.b u = s.b u) {before : List Nat} {amount : Nat}
    (part : ∀ u, before.count u ≤ if u = v then 0 else P.black.count u)
    (chosen : amount = t.b v ∨
      before.length + amount + (guessed B timed P v).length ≤ roomAfter B U timed v) :
    ∃ way ∈ place B U timed v amount (guessed B timed P v).length before,
      way.length + (guessed B timed P v).length ≤ U ∧
      ∀ u, min ((addMarks v amount before).count u) (t.b u) ≤ way.count u ∧
        way.count u ≤ (addMarks v amount before).count u := by
  have inside (u) (hu : u ∈ addMarks v amount before) : u < B.n := by
    rw [← List.count_pos_iff, count_addMarks] at hu
    have := part u
    have := (h.dominates.marks u).2
    have := h.ready.1
    grind
  have room : roomAfter B U timed v ≤ U := by unfold roomAfter; split <;> omega
  have no_loop := h.valid.no_loop v
  suffices ∃ floor : Nat → Nat, total B.n floor + (guessed B timed P v).length ≤ roomAfter B U timed v ∧
      ∀ u, min ((addMarks v amount before).count u) (t.b u) ≤ floor u ∧
        floor u ≤ (addMarks v amount before).count u ∧ (floor u < (addMarks v amount before).count u →
          (if has u (B.children v) then B.slides v else u != v) = true) by
    obtain ⟨floor, fits, each⟩ := this
    obtain ⟨way, mem, size, counts⟩ := exists_mem_shedTo floor inside fits fun u => (each u).2
    exact ⟨way, mem, by omega, fun u => ⟨Nat.le_trans (each u).1 (counts u).1, (counts u).2⟩⟩
  obtain rfl | spare := chosen
  · let floor u := if u = v then t.b v
      else if u ∈ B.children v ∧ B.slides v = false then before.count u else min (before.count u) (t.b u)
    have := h.floor_fits fits floor (!B.slides v) fun u => by
      have := h.dominates.free u
      have := (h.dominates.marks u).1
      have := h.ready.2 u
      have := h.guessed_le u
      have := @count_guessed B timed P u v
      have := part u
      have := white u
      have := stay u
      simp only [floor]
      grind
    refine ⟨floor, by cases slide : B.slides v <;> simp [roomAfter, slide] at this ⊢ <;> omega, fun u => ?_⟩
    have := part u
    simp only [floor, count_addMarks, has_iff]
    grind
  · refine ⟨((addMarks v amount before).count ·), ?_, fun u => by simp only; omega⟩
    have : (addMarks v amount before).length = before.length + amount := by
      clear inside part spare
      induction amount generalizing before with
      | zero => rfl
      | succ _ ih => rw [addMarks, ih, addMark_perm.length_eq, List.length_cons]; omega
    rw [← length_eq_total inside]
    omega

/-- The position's placement of at least the play's amount dominates the play's result. -/
theorem place (h : Working B U timed P s v) (fits : Fits B U t) (rises : P.black.count v < t.b v)
    (black : ∀ u, u ≠ v → t.b u ≤ s.b u ∧ (B.slides v = false → t.b u = s.b u))
    (white : ∀ u, t.w u = s.w u) (seen : ∀ u, t.seen u ↔ s.seen u ∨ u = v ∧ t.b v = B.parts) :
    ∃ step ∈ placements B U timed P v (guessed B timed P v), step.2 = v ∧ Dominates B U timed step.1 t := by
  have old := h.dominates
  obtain ⟨before, mem, size, counts⟩ := h.make_room (marks := clearMarks v P.black) (by
    simp only [count_clearMarks]; grind)
  simp only [count_clearMarks] at counts
  have most : t.b v ≤ B.parts - P.white.count v := by
    have := fits.capacity v
    have := old.white v
    have := white v
    omega
  obtain ⟨amount, eq⟩ : ∃ amount, amount = max (t.b v) (min
    (roomAfter B U timed v - (before.length + (guessed B timed P v).length)) (B.parts - P.white.count v)) := ⟨_, rfl⟩
  obtain ⟨way, placed, size, after⟩ := h.place_amount (before := before) (amount := amount) fits white
    (fun u hu => (black u hu).2) (fun u => (counts u).2) (by omega)
  simp only [count_addMarks] at after
  have bounds : t.b v ≤ amount ∧ amount ≤ B.parts := by omega
  let pending := if amount = B.parts && B.isTarget v then clearMarks v P.pending else P.pending
  have still (u) (hu : u ∈ pending) : u ∈ P.pending ∧ (u = v → amount < B.parts) := by
    have := old.pending u
    simp only [pending] at hu
    split at hu
    · have := mem_clearMarks.1 hu; grind
    · grind
  refine ⟨(⟨way, guessed B timed P v, pending⟩, v), ?_, rfl, fun u => white u ▸ h.guessed_le u,
    fun u matters stored => ?_, fun u hu => ?_, fun u free => ?_, fun u => ?_, size⟩
  · simp only [placements, countMarks_eq, Nat.add_zero]
    rw [if_neg (by omega)]
    exact List.mem_flatMap.2 ⟨before, mem, List.mem_flatMap.2 ⟨amount, by rw [List.mem_range'_1]; omega,
      List.mem_map.2 ⟨way, placed, rfl⟩⟩⟩
  all_goals
    have := counts u
    have := after u
    clear eq size mem placed counts after most
    dsimp only
  · have := old.black u (matters.mono fun x mark => mark.elim
      (fun hx => .of_mark (.inl (still x hx).1)) h.matters_of_guessed) stored
    have := black u
    grind
  · have := still u hu
    have := old.pending u this.1
    have := seen u
    grind
  · have := old.free u free
    have := h.stored
    rw [count_guessed]
    grind
  · have := old.marks u
    have := h.ready.1
    grind

theorem mem_steps (h : Working B U timed P s v) (M : Masks B) {step : Position × Nat}
    (mem : step ∈ workOn B U timed P v) : step ∈ steps U timed M P := by
  rw [steps, if_neg (Nat.not_lt.2 h.dominates.size)]
  refine List.mem_flatMap.2 ⟨v, ?_, mem⟩
  split
  next => exact List.mem_range.2 h.ready.1
  next visit => exact mem_members.2 ⟨h.ready.1, M.testBit_cone.2 (h.matters.resolve_left visit)⟩

theorem confirmation_mem (h : Working B U timed P s v) (M : Masks B) (white : v ∈ P.white)
    {step : Position × Nat} (mem : step ∈ confirmations B U timed P v (guessed B timed P v)) :
    step ∈ steps U timed M P := by
  refine h.mem_steps M ?_
  simp only [workOn, h.stored, h.free_fits, has_iff.2 white, Bool.not_true, decide_false, Bool.or_self,
    Bool.false_eq_true, if_false]
  split <;> simp [mem]

theorem placement_mem (h : Working B U timed P s v) (M : Masks B) (allowed : v ∈ P.white → timed)
    {step : Position × Nat} (mem : step ∈ placements B U timed P v (guessed B timed P v)) :
    step ∈ steps U timed M P := by
  refine h.mem_steps M ?_
  simp only [workOn, h.stored, h.free_fits, decide_false, Bool.or_self, Bool.false_eq_true, if_false]
  split
  next => exact mem
  next white => rw [if_pos (allowed (by simpa using white))]; simp [mem]

end Working

/-- **Dominance.** A position that is not won has a step that keeps up with the play. -/
theorem Dominates.progress (h : Dominates B U timed P s) (M : Masks B) (valid : B.Valid)
    (kind : B.kind = .white) {k c : Nat} (finish : Finish B U (Won B) s k c)
    (unfinished : v ∈ P.pending ∨ v ∈ P.white ∨ B.keep = true ∧ B.isTarget v ∧ P.black.count v < B.parts) :
    ∃ step ∈ steps U timed M P, ∃ t k' c', Finish B U (Won B) t k' c' ∧ Dominates B U timed step.1 t ∧
      k' < k ∧ (timed → c' + B.cost step.2 ≤ c) := by
  induction finish with
  | done _ _ _ won =>
    have ⟨_, _, _, _⟩ := won
    have := h.pending v
    have := h.white v
    have := h.black v
    have := @List.count_pos_iff _ _ _ v P.white
    grind [Matters, isFree]
  | @step s t k c dk dc fits step rest ih =>
    by_cases still : Dominates B U timed P t
    · obtain ⟨step, mem, t, k', c', finish, next, _, _⟩ := ih still
      exact ⟨step, mem, t, k', c', finish, next, by omega, by grind⟩
    clear ih unfinished
    have ⟨whites, blacks, pendings, frees, marks, size⟩ := h
    have working {v} (ready : s.Ready B v) (white : v ∈ P.white) : Working B U timed P s v :=
      ⟨valid, kind, h, fits, ready, .of_mark (.inr white), by
        have := List.count_pos_iff.2 white; have := frees v; grind⟩
    cases step with
    | free => exact absurd ⟨by grind, by grind, by grind, frees, marks, size⟩ still
    | clear => grind
    | confirm v ready _ black white seen paid =>
      have hv : v ∈ P.white := Decidable.by_contra fun bare =>
        have := List.count_eq_zero.2 bare
        still ⟨by grind, by grind, by grind, frees, marks, size⟩
      obtain ⟨step, mem, rfl, next⟩ := (working ready hv).confirm black white seen
      exact ⟨step, (working ready hv).confirmation_mem M hv mem, t, k, c, rest, next, by omega, by omega⟩
    | place v ready rises black white fresh seen paid =>
      have ⟨matters, stored, behind⟩ : Matters B P v ∧ isFree B timed v = false ∧ P.black.count v < t.b v :=
        Classical.byContradiction fun ahead => still ⟨by grind, by grind, fun u pending => by
          have := Matters.of_mark (B := B) (.inl pending)
          have := pendings u pending
          grind [isFree], frees, marks, size⟩
      have work : Working B U timed P s v := ⟨valid, kind, h, fits, ready, matters, stored⟩
      by_cases direct : v ∈ P.white → timed
      · obtain ⟨step, mem, rfl, next⟩ := work.place rest.fits behind black white seen
        exact ⟨step, work.placement_mem M direct mem, t, k, c, rest, next, by omega, by omega⟩
      -- The play can confirm all of `v` first, then place it, and guess the white again.
      have ⟨hv, untimed⟩ := Decidable.not_imp_iff_and_not.1 direct
      let bare (s : State) : State := { s with w := fun u => if u = v then 0 else s.w u }
      have bare_fits {s} (fits : Fits B U s) : Fits B U (bare s) := fits.of_le (by grind) (by simp [kind])
      have guess : Step B (bare t) t 0 0 := .free (by simp [bare]) (by simp [bare]) (by grind) (by simp [bare])
      have placed : Step B (bare s) (bare t) 1 dc :=
        .place v ⟨ready.1, fun u hu => by have := ready.2 u hu; have := valid.no_loop v; grind⟩
          rises black (by simp [bare, white]) fresh seen (by simp [bare, paid.2.2])
      obtain ⟨step, mem, _, next⟩ := work.confirm (t := bare s) (by simp [bare])
        (by simp +contextual [bare]) (by simp [bare])
      refine ⟨step, work.confirmation_mem M hv mem, _, _, _,
        .step (bare_fits fits) placed (.step (bare_fits rest.fits) guess rest), next, ?_, (absurd · untimed)⟩
      have := List.count_pos_iff.2 hv
      have := whites v
      omega

end Pebbling.White
