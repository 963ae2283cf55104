import Pebbling.Units.Play

/-!
# Restriction

Leave out all moves on some nodes, and the play stays legal on the others, with no more pebbles and
no more cost. A symmetry is the special case that leaves nothing out.
-/

namespace Pebbling

/-- `φ` shows the board `S` to be a part of `B`, under the same moves. -/
structure Embedding (S B : Board) (φ : Nat → Nat) : Prop where
  kind : S.kind = B.kind
  parts : S.parts = B.parts
  slides : ∀ v < S.n, S.slides v = B.slides (φ v)
  recomputes : ∀ v < S.n, S.recomputes v = B.recomputes (φ v)
  lt : ∀ v < S.n, φ v < B.n
  injective : ∀ u < S.n, ∀ v < S.n, φ u = φ v → u = v
  edge : ∀ v, ∀ c ∈ S.children v, c < S.n ∧ φ c ∈ B.children (φ v)
  weights : ∀ v < S.n, S.size v = B.size (φ v) ∧ S.cost v = B.cost (φ v)

/-- Tests an embedding. `ψ` is to undo `φ`, which shows quickly that `φ` is injective. -/
def isEmbedding (S B : Board) (φ ψ : Nat → Nat) : Bool :=
  S.kind = B.kind && S.parts = B.parts &&
  (List.range S.n).all fun v =>
    φ v < B.n && ψ (φ v) = v && S.size v = B.size (φ v) && S.cost v = B.cost (φ v) &&
    S.slides v = B.slides (φ v) && S.recomputes v = B.recomputes (φ v) &&
    (S.children v).all fun c => c < S.n && φ c ∈ B.children (φ v)

variable {S B : Board} {φ : Nat → Nat} {U k c : Nat} {s t : State}

theorem embedding_of_isEmbedding {ψ : Nat → Nat} (h : isEmbedding S B φ ψ) : Embedding S B φ := by
  simp only [isEmbedding, Bool.and_eq_true, List.all_eq_true, List.mem_range,
    decide_eq_true_eq] at h
  have := @Board.lt_of_has_child S
  constructor <;> grind

/-- What a state of the whole shows of the part. -/
def State.restrict (s : State) (S : Board) (φ : Nat → Nat) : State where
  b v := if v < S.n then s.b (φ v) else 0
  w v := if v < S.n then s.w (φ v) else 0
  seen v := v < S.n ∧ s.seen (φ v)

@[simp] theorem State.restrict_empty : State.empty.restrict S φ = .empty := by
  simp [State.restrict, State.empty]

theorem Fits.restrict (fits : Fits B U s) (e : Embedding S B φ) : Fits S U (s.restrict S φ) := by
  refine ⟨Nat.le_trans ?_ fits.load, ?_, ?_, ?_⟩
  · refine Nat.le_trans (total_mono fun v hv => ?_) (total_comp_le e.lt e.injective)
    simp [State.restrict, hv, e.weights v hv]
  · have := fits.capacity
    grind [State.restrict, e.parts]
  · have := fits.no_white
    grind [State.restrict, e.kind]
  · grind [State.restrict]

theorem State.Ready.restrict {v : Nat} (ready : s.Ready B (φ v)) (e : Embedding S B φ)
    (hv : v < S.n) : (s.restrict S φ).Ready S v := by
  refine ⟨hv, fun c hc => ?_⟩
  obtain ⟨lt, edge⟩ := e.edge v c hc
  simpa [State.restrict, lt, e.parts] using ready.2 _ edge

theorem Step.restrict (step : Step B s t k c) (e : Embedding S B φ) (valid : B.Valid) :
    Step S (s.restrict S φ) (t.restrict S φ) k c := by
  have ⟨kind, parts, slide, recompute, _, injective, _, weights⟩ := e
  have no_slide := valid.no_slide
  cases step with
  | free => apply Step.free <;> grind [State.restrict]
  | place v ready =>
    by_cases inside : ∃ u < S.n, φ u = v
    · obtain ⟨u, hu, rfl⟩ := inside
      apply Step.place u (ready.restrict e hu) <;> grind [State.restrict]
    · apply Step.free <;> grind [State.restrict]
  | clear v _ ready =>
    by_cases inside : ∃ u < S.n, φ u = v
    · obtain ⟨u, hu, rfl⟩ := inside
      apply Step.clear u (by grind) (ready.restrict e hu) <;> grind [State.restrict]
    · apply Step.free <;> grind [State.restrict]
  | confirm v ready =>
    by_cases inside : ∃ u < S.n, φ u = v
    · obtain ⟨u, hu, rfl⟩ := inside
      apply Step.confirm u (ready.restrict e hu) <;> grind [State.restrict]
    · apply Step.free <;> grind [State.restrict]

theorem Reach.restrict (h : Reach B U s k c) (e : Embedding S B φ) (valid : B.Valid) :
    Reach S U (s.restrict S φ) k c := by
  induction h with
  | start => simpa using Reach.start _ _
  | step _ step fits ih => exact ih.step (step.restrict e valid) (fits.restrict e)

theorem Finish.restrict {goal goal' : State → Prop} (h : Finish B U goal s k c)
    (e : Embedding S B φ) (valid : B.Valid) (carries : ∀ t, goal t → goal' (t.restrict S φ)) :
    Finish S U goal' (s.restrict S φ) k c := by
  induction h with
  | done _ _ fits won => exact .done _ _ (fits.restrict e) (carries _ won)
  | step fits step _ ih => exact .step (fits.restrict e) (step.restrict e valid) ih

theorem Won.restrict (won : Won B s) (e : Embedding S B φ) (keep : S.keep = B.keep)
    (targets : ∀ v < S.n, S.isTarget v = B.isTarget (φ v)) : Won S (s.restrict S φ) := by
  have ⟨_, _, _, _⟩ := won
  have := @Board.lt_of_isTarget S
  constructor <;> grind [State.restrict, e.parts, e.kind]

/-- **Restriction.** -/
theorem CanWin.restrict (h : CanWin B U c) (e : Embedding S B φ) (valid : B.Valid)
    (keep : S.keep = B.keep) (targets : ∀ v < S.n, S.isTarget v = B.isTarget (φ v)) :
    CanWin S U c := by
  obtain ⟨k, finish⟩ := h
  exact ⟨k, by simpa using finish.restrict e valid fun _ won => won.restrict e keep targets⟩

open Classical in
/-- The state with nothing outside a set of nodes. -/
noncomputable def State.within (s : State) (inside : Nat → Prop) : State where
  b v := if inside v then s.b v else 0
  w v := if inside v then s.w v else 0
  seen v := inside v ∧ s.seen v

theorem Fits.within (fits : Fits B U s) (inside : Nat → Prop) : Fits B U (s.within inside) :=
  fits.of_le (by grind [State.within]) (by have := fits.no_white; grind [State.within])

theorem State.Ready.within {inside : Nat → Prop} {v : Nat} (ready : s.Ready B v)
    (closed : ∀ u ∈ B.children v, inside u) : (s.within inside).Ready B v :=
  ⟨ready.1, fun u hu => by simpa [State.within, closed u hu] using ready.2 u hu⟩

theorem Step.within (step : Step B s t k c) (valid : B.Valid) {inside : Nat → Prop}
    (closed : ∀ v, inside v → ∀ u ∈ B.children v, inside u) :
    Step B (s.within inside) (t.within inside) k c := by
  have no_slide := valid.no_slide
  cases step with
  | free => apply Step.free <;> grind [State.within]
  | place v ready =>
    by_cases hv : inside v
    · apply Step.place v (ready.within (closed v hv)) <;> grind [State.within]
    · apply Step.free <;> grind [State.within]
  | clear v kind ready =>
    by_cases hv : inside v
    · apply Step.clear v kind (ready.within (closed v hv)) <;> grind [State.within]
    · apply Step.free <;> grind [State.within]
  | confirm v ready =>
    by_cases hv : inside v
    · apply Step.confirm v (ready.within (closed v hv)) <;> grind [State.within]
    · apply Step.free <;> grind [State.within]

/-- Restriction to a set that is closed under children needs no other board. -/
theorem Reach.within (h : Reach B U s k c) (valid : B.Valid) {inside : Nat → Prop}
    (closed : ∀ v, inside v → ∀ u ∈ B.children v, inside u) : Reach B U (s.within inside) k c := by
  induction h with
  | start => simpa [State.within, State.empty] using Reach.start (B := B) (U := U) _ _
  | step _ step fits ih => exact ih.step (step.within valid closed) (fits.within _)

end Pebbling
